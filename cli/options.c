#include "cli/options.h"

#include "cli/report/errors.h"
#include "cli/report/label.h"
#include "policies/policy.h"
#include "src/text/settings.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int option_next(int argc, char **argv, const char *letters, const struct option *options)
{
    const char *word = argv[optind];
    int letter = getopt_long(argc, argv, label_format("+:%s", letters).text, options, NULL);
    if (letter == '?')
        die_usage(argv[0], "unknown option '%s'", word);
    if (letter == ':' || (letter != -1 && optarg && (!*optarg || strcmp(optarg, "--") == 0)))
        die_usage(argv[0], "option '%s' needs a value", word);
    return letter;
}

const char *const *option_command(int argc, char **argv)
{
    if (optind >= argc)
        die_usage(argv[0], "no command given");
    return (const char *const *)argv + optind;
}

const char *option_policy(const char *subcommand, const char *text)
{
    const Policy *policy = policy_find(text);
    if (!policy) {
        Text names = {0};
        policy_list(&names);
        die_usage(subcommand, "unknown policy '%s'; the policies are %s", text, names.bytes);
    }
    return policy->name;
}

size_t option_size(const char *subcommand, const char *option, const char *text)
{
    size_t bytes;
    if (!settings_parse_size(text, &bytes))
        die_usage(subcommand, "%s takes a size such as 512M, not '%s'", option, text);
    return bytes;
}

size_t option_limit(const char *subcommand, const char *text)
{
    return option_size(subcommand, "--limit", text);
}

size_t option_count(const char *subcommand, const char *option, const char *text, long least,
                    long most)
{
    char *end;
    long count = strtol(text, &end, 10);
    if (*end || count < least || count > most)
        die_usage(subcommand, "%s takes a whole number from %ld to %ld, not '%s'", option, least,
                  most, text);
    return (size_t)count;
}

const char *option_sysroot(const char *path)
{
    int directory = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0)
        die("cannot use %s as --sysroot: %s", path, strerror(errno));
    close(directory);
    /* libdw needs it absolute. Not realpath, which would turn /proc/PID/root into /. */
    char working[PATH_MAX];
    bool is_relative = path[0] != '/' && getcwd(working, sizeof working);
    return must_format("%s%s%s", is_relative ? working : "", is_relative ? "/" : "", path);
}
