/* Reads UTF-8, UTF-16, UTF-32 or a code page, with any line ends, as lines of plain ASCII. */
#ifndef FITALLOC_TEXT_LINES_H
#define FITALLOC_TEXT_LINES_H

#include "src/text/source.h"

enum { LINE_MAX_CHARACTERS = 65536 };

typedef enum { LINE_READ, LINE_END, LINE_TOO_LONG, LINE_NOT_TEXT } LineStatus;

typedef struct {
    Source *source;
    unsigned width; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian, tolerant;
    bool after_return; /* whether the last line ended in CR, so that an LF next is no new line */
    bool terminated;   /* whether `text` had a line end */
    bool cut_short;    /* whether the line had more than `text` has room for */
    uint64_t number;   /* the line number of `text`, counted from 1 */
    /* The line without its outer spaces. Every kind of space has become ' ', and any other
     * character outside printable ASCII has become '?'. */
    char text[LINE_MAX_CHARACTERS + 1];
} Lines;

/* A NUL or a line that is too long is an error. If `tolerant`, they become '?' and a cut line. */
void lines_init(Lines *lines, Source *source, bool tolerant);
/* Reads the next line that is neither blank nor a # comment. */
LineStatus lines_next(Lines *lines);

#endif
