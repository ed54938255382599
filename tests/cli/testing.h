/* cmocka, and a stream whose text a test can read. */
#ifndef FITALLOC_TESTS_CLI_TESTING_H
#define FITALLOC_TESTS_CLI_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

typedef struct {
    FILE *out;
    char *text;
    size_t size;
} Capture;

static inline FILE *capture_begin(Capture *capture)
{
    return capture->out = open_memstream(&capture->text, &capture->size);
}

/* The caller frees the result. */
static inline char *capture_end(Capture *capture)
{
    assert_int_equal(fclose(capture->out), 0);
    return capture->text;
}

static inline void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

#endif
