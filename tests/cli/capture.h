/* A stream whose text a test can read. */
#ifndef FITALLOC_TESTS_CLI_CAPTURE_H
#define FITALLOC_TESTS_CLI_CAPTURE_H

#include "tests/check.h"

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

#endif
