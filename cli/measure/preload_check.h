/* Looks at a running command, to see that it is on the allocator that it was given. A wrapper
 * script may have dropped LD_PRELOAD, or executed a program that preloading cannot reach. */
#ifndef FITALLOC_CLI_LOOKOUT_H
#define FITALLOC_CLI_LOOKOUT_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    pid_t pid;
    char *library_name; /* NULL when glibc's malloc should serve with nothing preloaded */
    bool is_astray;     /* at the last look that could tell */
    int executable;     /* as of the last look, or -1 */
} Lookout;

Lookout lookout_begin(pid_t pid, const char *library);
/* Costs tens of microseconds. */
void lookout_look(Lookout *lookout);
/* NULL, or how a sentence about the command goes on: "is statically linked". */
const char *lookout_end(Lookout *lookout);

#endif
