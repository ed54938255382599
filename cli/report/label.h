/* Short texts, and numbers as people read them. */
#ifndef FITALLOC_CLI_LABEL_H
#define FITALLOC_CLI_LABEL_H

#include "src/base.h"

/* Returned by value, so that `printf("%s", label_bytes(n).text)` needs no buffer. */
typedef struct {
    char text[48];
} Label;

PRINTF_LIKE(1) Label label_format(const char *format, ...);
Label label_bytes(double bytes);     /* "512 B", "1.50 KiB", "23.4 MiB" */
Label label_seconds(double seconds); /* "35.0 ns", "12.3 ms", "1.20 s" */
Label label_count(uint64_t count);   /* "1,234,567" */

#endif
