/* Text as lines of plain ASCII, whatever its encoding and line ends. */
#ifndef FITALLOC_TEXT_LINES_H
#define FITALLOC_TEXT_LINES_H

#include "src/text/source.h"

enum { LINE_MAX_CHARACTERS = 65536 };

typedef enum { LINE_READ, LINE_END, LINE_TOO_LONG, LINE_NOT_TEXT } LineStatus;

typedef struct {
    Source *source;
    unsigned width; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian, tolerant;
    bool after_return;
    bool terminated; /* whether `text` had a line end */
    bool cut_short;  /* whether it went on past the limit */
    uint64_t number; /* of `text`, from 1 */
    /* Trimmed. Every kind of space is ' ', and anything else outside printable ASCII is '?'. */
    char text[LINE_MAX_CHARACTERS + 1];
} Lines;

/* If `tolerant`, a NUL is one more strange character, and a line that is too long is cut. */
void lines_init(Lines *lines, Source *source, bool tolerant);
/* Reads the next line that is neither blank nor a # comment. */
LineStatus lines_next(Lines *lines);

#endif
