/* Numbers and command lines as people read them. */
#ifndef FITALLOC_CLI_TEXT_H
#define FITALLOC_CLI_TEXT_H

#include <stdint.h>

/* Returned by value, so that `printf("%s", text_bytes(n).text)` needs no buffer. */
typedef struct {
    char text[48];
} Label;

__attribute__((format(printf, 1, 2))) Label text_format(const char *format, ...);
Label text_bytes(double bytes);     /* "512 B", "1.50 KiB", "23.4 MiB" */
Label text_seconds(double seconds); /* "35.0 ns", "12.3 ms", "1.20 s" */
Label text_count(uint64_t count);   /* "1,234,567" */

/* The words, quoted so that a shell would read them back. The caller frees the result. */
char *text_command_line(const char *const *argv);

#endif
