/* Reading a subcommand's arguments. Each of these ends the program on a mistake. */
#ifndef FITALLOC_CLI_OPTIONS_H
#define FITALLOC_CLI_OPTIONS_H

#include <getopt.h>
#include <stddef.h>

/* getopt_long for a subcommand whose options end where its COMMAND begins. */
int option_next(int argc, char **argv, const char *letters, const struct option *options);

/* The words after the options. */
const char *const *option_command(int argc, char **argv);

/* The value of --policy, as the policy's own name. */
const char *option_policy(const char *subcommand, const char *text);
/* The value of `option`: a size in bytes, or a whole number within bounds. */
size_t option_size(const char *subcommand, const char *option, const char *text);
size_t option_count(const char *subcommand, const char *option, const char *text, long least,
                    long most);
/* The value of --limit, in bytes. */
size_t option_limit(const char *subcommand, const char *text);
/* The value of --sysroot, as an absolute path. */
const char *option_sysroot(const char *path);

#endif
