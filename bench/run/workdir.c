#include "bench/run/workdir.h"

#include "cli/measure/launch/exec.h"
#include "cli/report/errors.h"
#include "cli/report/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char directory[PATH_MAX];
static int origin;
static pid_t owner; /* the children that make runs side by side must leave it in place */
static volatile sig_atomic_t interruption;

static int entry_remove(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void workdir_remove(void)
{
    enum { OPEN_DIRECTORIES = 8 };
    if (getpid() == owner &&
        nftw(directory, entry_remove, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS) != 0)
        complain("cannot remove %s: %s", directory, strerror(errno));
}

static void interruption_note(int number)
{
    interruption = number;
}

void workdir_enter(void)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    char *pattern = must_format("%s/fitalloc-bench-XXXXXX", parent);
    if (mkdtemp(pattern) == NULL || realpath(pattern, directory) == NULL)
        die("cannot make a directory in %s: %s", parent, strerror(errno));
    free(pattern);
    owner = getpid();
    atexit(workdir_remove);
    struct sigaction action = {.sa_handler = interruption_note,
                               .sa_flags = SA_RESTART | SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);

    origin = open(".", O_PATH | O_CLOEXEC);
    if (chdir(directory) != 0 || symlink(exec_own_directory(), "bench") != 0)
        die("cannot set up %s: %s", directory, strerror(errno));
}

void workdir_leave(void)
{
    if (fchdir(origin) != 0)
        die("cannot return to the starting directory: %s", strerror(errno));
}

void workdir_resume(void)
{
    if (chdir(directory) != 0)
        die("cannot return to %s: %s", directory, strerror(errno));
}

char *workdir_path(const char *name)
{
    return must_format("%s/%s", directory, name);
}

char *workdir_read(const char *name)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = fopen(name, "r");
    bool is_read = file && getdelim(&text, &size, '\0', file) > 0;
    if (file)
        fclose(file);
    if (is_read)
        return text;
    free(text);
    return must_calloc(1, 1);
}

void workdir_exit_if_interrupted(void)
{
    if (interruption == 0)
        return;
    progress_clear();
    workdir_remove();
    raise(interruption);
}
