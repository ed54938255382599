/* What the command line asks of a replay. */
#ifndef FITALLOC_CLI_REPLAY_REQUEST_H
#define FITALLOC_CLI_REPLAY_REQUEST_H

#include "cli/replay/driver/driver.h"

typedef struct {
    const char **paths, **policies, **student_paths;
    size_t path_count, policy_count, student_count;
    size_t limit;
    Shape shape;
    Demands demands;
    const char *html_path;
    bool wants_json, wants_help;
} Request;

extern const char request_help[];

/* Ends the program on a mistake. */
Request request_parse(int argc, char **argv);
void request_free(Request *request);

#endif
