/* `fitalloc run` in a child process, for the subcommands that report once the command has ended. */
#ifndef FITALLOC_CLI_CHILD_H
#define FITALLOC_CLI_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    const char *const *command;
    char *setting;       /* a NAME=VALUE for its environment */
    bool diverts_stdout; /* to standard error */
    /* May be NULL. It is called about once a second while the command runs. */
    void (*meanwhile)(pid_t command, void *context);
    void *context;
} Child;

/* Stores the status from waitpid. */
pid_t child_run(const Child *child, int *status);
/* The exit status that a shell would give for that. */
int child_exit_status(int status);

#endif
