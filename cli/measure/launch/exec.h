/* Finding and starting executables, as a shell does. */
#ifndef FITALLOC_CLI_EXEC_H
#define FITALLOC_CLI_EXEC_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

enum { EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127 };

/* The same file as execvp would choose. */
bool exec_find(const char *name, char path[PATH_MAX]);
/* Its first bytes, which say how it is started. `head` must be all zeros. */
void exec_read_head(const char *path, char *head, size_t size);
/* Returns only on failure, with an errno value. */
int exec_command(const char *const *argv);
/* The exit status that a shell gives for that failure. */
int exec_exit_status(int error);

/* Of the running program. Dies if that cannot be known. */
const char *exec_own_directory(void);

#endif
