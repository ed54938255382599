/* Looks at a running command, to see that it is on the allocator that it was given. A wrapper
 * script may have dropped LD_PRELOAD, or executed a program that preloading cannot reach. */
#ifndef FITALLOC_CLI_WATCH_H
#define FITALLOC_CLI_WATCH_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    pid_t pid;
    char *library_name; /* NULL when glibc's malloc should serve with nothing preloaded */
    bool is_astray;     /* at the last look that could tell */
    int executable;     /* as of the last look, or -1 */
} Lookout;

Lookout watch_begin(pid_t pid, const char *library);
/* Costs tens of microseconds. */
void watch_look(Lookout *watch);
/* NULL, or how a sentence about the command goes on: "is statically linked". */
const char *watch_end(Lookout *watch);

#endif
