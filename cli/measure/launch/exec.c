#include "cli/measure/launch/exec.h"

#include "cli/report/errors.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_executable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

bool exec_find(const char *name, char path[PATH_MAX])
{
    if (strchr(name, '/'))
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX && is_executable(path);
    const char *directory = getenv("PATH");
    for (directory = directory ? directory : "/bin:/usr/bin";; directory++) {
        int length = (int)strcspn(directory, ":");
        int needed =
            snprintf(path, PATH_MAX, "%.*s%s%s", length, directory, length ? "/" : "", name);
        if (needed < PATH_MAX && is_executable(path))
            return true;
        directory += length;
        if (*directory == '\0')
            return false;
    }
}

void exec_read_head(const char *path, char *head, size_t size)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return;
    if (read(fd, head, size) < 0)
        head[0] = '\0';
    close(fd);
}

int exec_command(const char *const *argv)
{
    char path[PATH_MAX], magic[SELFMAG] = "";
    if (exec_find(argv[0], path))
        exec_read_head(path, magic, sizeof magic);
    /* execvp would hand a binary that the kernel refuses to sh, as a script. */
    if (memcmp(magic, ELFMAG, SELFMAG) == 0)
        execv(path, (char *const *)argv);
    else
        execvp(argv[0], (char *const *)argv);
    return errno;
}

int exec_exit_status(int error)
{
    return error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
}

const char *exec_own_directory(void)
{
    static char path[PATH_MAX];
    if (!realpath("/proc/self/exe", path))
        die("cannot find its own files without /proc/self/exe: %s", strerror(errno));
    *strrchr(path, '/') = '\0';
    return path;
}
