/* A command as one line of shell. */
#ifndef FITALLOC_CLI_SHELL_H
#define FITALLOC_CLI_SHELL_H

/* The words, quoted so that a shell would read them back. The caller frees the result. */
char *shell_line(const char *const *argv);

#endif
