/* compare's command line. */
#ifndef FITALLOC_CLI_COMPARE_REQUEST_H
#define FITALLOC_CLI_COMPARE_REQUEST_H

#include "cli/compare/selection.h"

typedef struct {
    const char *const *argv;
    const char *ready, *client; /* lines for the shell, or NULL; a client makes argv a server */
    double idle_seconds, timeout;
    Selection selection;
    size_t runs;
    const char *html_path;
    bool is_together, wants_json, wants_help;
} Request;

/* Ends the program on a mistake. */
Request compare_request_parse(int argc, char **argv);

extern const char compare_help[];

#endif
