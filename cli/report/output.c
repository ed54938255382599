#include "cli/report/output.h"

#include "cli/report/errors.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void output_check(const char *path)
{
    struct stat status;
    char *copy = must_format("%s", path);
    bool exists = stat(path, &status) == 0;
    if (exists ? S_ISDIR(status.st_mode) : !*path || path[strlen(path) - 1] == '/')
        die("cannot write %s: %s", path, strerror(EISDIR));
    if ((!exists && errno != ENOENT) || access(exists ? path : dirname(copy), W_OK) != 0)
        die("cannot write %s: %s", path, strerror(errno));
    free(copy);
}

FILE *output_open(const char *path)
{
    FILE *out = fopen(path, "w");
    if (!out)
        complain("cannot write %s: %s", path, strerror(errno));
    return out;
}

bool output_close(FILE *out, const char *name)
{
    bool failed_earlier = ferror(out);
    if (fclose(out) == 0 && !failed_earlier)
        return true;
    complain("cannot write %s: %s", name, strerror(errno));
    return false;
}
