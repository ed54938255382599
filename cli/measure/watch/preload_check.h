/* Looks at a running command, to see that it is on the allocator that it was given. A wrapper
 * script may have dropped LD_PRELOAD, or started a program that preloading cannot reach. */
#ifndef FITALLOC_CLI_PRELOAD_CHECK_H
#define FITALLOC_CLI_PRELOAD_CHECK_H

#include "cli/measure/watch/processes.h"

/* A process, as of the last sample that could tell. */
typedef struct {
    pid_t pid;
    Label name;
    double weight; /* by which it was picked */
    bool is_wrong;
    int executable; /* or -1 */
} Suspect;

/* The command's own process, and those that do its work. The rest are not judged, since a script
 * may well run some small static tool on the side. */
enum { SUSPECT_OWN, SUSPECT_LARGEST, SUSPECT_BUSIEST, SUSPECTS };

typedef struct {
    char *library_name; /* NULL when glibc's malloc should serve with nothing preloaded */
    Suspect suspects[SUSPECTS];
    bool saw_contender; /* mapped in any process at all, though nothing was preloaded */
} PreloadCheck;

PreloadCheck preload_check_begin(pid_t pid, const char *library);
/* Costs tens of microseconds a process. */
void preload_check_sample(PreloadCheck *check, Processes processes);
/* NULL, or what is wrong, which the caller frees: "the program is statically linked". */
char *preload_check_end(PreloadCheck *check);

#endif
