/* Looks at a running command, to see that it is on the allocator that it was given. A wrapper
 * script may have dropped LD_PRELOAD, or executed a program that preloading cannot reach. */
#ifndef FITALLOC_CLI_PRELOAD_CHECK_H
#define FITALLOC_CLI_PRELOAD_CHECK_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    pid_t pid;
    char *library_name; /* NULL when glibc's malloc should serve with nothing preloaded */
    bool is_wrong;      /* at the last sample that could tell */
    int executable;     /* as of the last sample, or -1 */
} PreloadCheck;

PreloadCheck preload_check_begin(pid_t pid, const char *library);
/* Costs tens of microseconds. */
void preload_check_sample(PreloadCheck *check);
/* NULL, or how a sentence about the command goes on: "is statically linked". */
const char *preload_check_end(PreloadCheck *check);

#endif
