/* One run of a server under an allocator: started, loaded by a client, left idle, and stopped. */
#ifndef FITALLOC_CLI_SERVICE_H
#define FITALLOC_CLI_SERVICE_H

#include "cli/measure/run/run.h"

typedef struct {
    Command server;           /* its timeout is the time that it has to get ready */
    const char *const *ready; /* repeated until it succeeds; optional */
    Command client;           /* like `ready`, it runs with no allocator preloaded */
    double idle_seconds;
} Service;

/* The time and the output are the client's. The CPU time is the server's with all its descendants,
 * from start to end. So is the memory (see rss_of_all), from when it is ready until it is stopped.
 */
RunResult service_run(const Service *service, const Contender *contender);

#endif
