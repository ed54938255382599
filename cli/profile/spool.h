/* The directory in which a command's processes write their profiles. */
#ifndef FITALLOC_CLI_SPOOL_H
#define FITALLOC_CLI_SPOOL_H

#include "cli/profile/service.h"

#include <sys/types.h>

typedef struct {
    char *directory;       /* each process writes PID, PID.peak and PID.NUMBER.heap here */
    const char *keep_path; /* where to save the profiles; or NULL */
    pid_t command;
    bool has_failed; /* to keep a profile */
} Spool;

/* Any user who knows the directory's name may write there, as a server's workers must. */
Spool spool_open(const char *keep_path);
/* Keeps the files of the series that have come, and leaves only each process's first and last. */
void spool_take_series(Spool *spool);
/* Reads and keeps all that is there, and removes the directory. */
void spool_close(Spool *spool, Service *service);

#endif
