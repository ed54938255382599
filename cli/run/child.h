/* `fitalloc run` in a child process, for the subcommands that report once the command has ended. */
#ifndef FITALLOC_CLI_CHILD_H
#define FITALLOC_CLI_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

/*
 * Runs the command with `setting`, a NAME=VALUE, and stores the status from waitpid. With
 * `diverts_stdout`, its output goes to standard error.
 */
pid_t child_run(const char *const *command, char *setting, bool diverts_stdout, int *status);
/* The exit status that a shell would give for that. */
int child_exit_status(int status);

#endif
