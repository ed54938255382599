#include "cli/program.h"

#include "cli/util.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { SCRIPT_LINE_BYTES = 256 /* the kernel reads no more */, MOST_STEPS = 8 };

const char *program_obstacle(ElfFacts facts)
{
    if (facts.is_foreign)
        return "is built for another architecture";
    if (facts.is_static)
        return "is statically linked";
    if (facts.has_other_libc)
        return "is built for another C library";
    return facts.has_own_malloc ? "brings its own malloc" : NULL;
}

static bool is_executable(const char *path, struct stat *status)
{
    return stat(path, status) == 0 && S_ISREG(status->st_mode) && access(path, X_OK) == 0;
}

/* The same file as execvp would choose. */
static bool find_in_path(const char *name, char path[PATH_MAX], struct stat *status)
{
    if (strchr(name, '/'))
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX && is_executable(path, status);
    const char *directory = getenv("PATH");
    for (directory = directory ? directory : "/bin:/usr/bin";; directory++) {
        int length = (int)strcspn(directory, ":");
        int needed =
            snprintf(path, PATH_MAX, "%.*s%s%s", length, directory, length ? "/" : "", name);
        if (needed < PATH_MAX && is_executable(path, status))
            return true;
        directory += length;
        if (*directory == '\0')
            return false;
    }
}

static void read_head(const char *path, char *head, size_t size)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return;
    if (read(fd, head, size) < 0)
        head[0] = '\0';
    close(fd);
}

int program_exec(const char *const *argv)
{
    char path[PATH_MAX], magic[SELFMAG] = "";
    struct stat status;
    if (find_in_path(argv[0], path, &status))
        read_head(path, magic, sizeof magic);
    /* execvp would hand a binary that the kernel refuses to sh, as a script. */
    if (memcmp(magic, ELFMAG, SELFMAG) == 0)
        execv(path, (char *const *)argv);
    else
        execvp(argv[0], (char *const *)argv);
    return errno;
}

/* The loader ignores LD_PRELOAD in a process that exec gave other rights. */
static void examine_rights(Program *program, const struct stat *status)
{
    bool sets_user = status->st_mode & S_ISUID;
    bool sets_group = (status->st_mode & S_ISGID) && (status->st_mode & S_IXGRP);
    struct statvfs mount;
    if (statvfs(program->path, &mount) == 0 && (mount.f_flag & ST_NOSUID))
        return;
    if (sets_user && status->st_uid != getuid())
        program->obstacle = "is set-uid";
    else if (sets_group && status->st_gid != getgid())
        program->obstacle = "is set-gid";
    else if (getuid() != 0 && getxattr(program->path, "security.capability", NULL, 0) > 0)
        program->obstacle = "has file capabilities";
    else
        program->has_idle_set_id = sets_user || sets_group;
}

static void examine_binary(Program *program)
{
    int fd = open(program->path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return;
    ElfFacts facts = elf_examine(fd);
    program->obstacle = program_obstacle(facts);
    program->links_contender = facts.links_contender;
    close(fd);
}

static void examine(Program *program, const char *const *argv, int steps);

/* Leaves env itself as the program where an option could change which file it runs. */
static void follow_env(Program *program, const char *const *words, int steps)
{
    for (; *words; words++) {
        if (strcmp(*words, "-i") == 0 || strcmp(*words, "--ignore-environment") == 0) {
            program->obstacle = "is told to clear the environment";
            return;
        }
        if (strcmp(*words, "-S") == 0 || strcmp(*words, "--") == 0)
            continue;
        if (**words == '-' || strncmp(*words, "PATH=", strlen("PATH=")) == 0)
            return;
        if (!strchr(*words, '=')) {
            examine(program, words, steps);
            return;
        }
    }
}

static void follow_script(Program *program, char *line, int steps)
{
    const char *words[SCRIPT_LINE_BYTES / 2 + 1] = {0};
    line[strcspn(line, "\n")] = '\0';
    size_t count = 0;
    for (char *word; (word = strsep(&line, " \t"));) {
        if (*word)
            words[count++] = word;
    }
    if (count > 0)
        examine(program, words, steps);
}

static void examine(Program *program, const char *const *argv, int steps)
{
    struct stat status;
    *program = (Program){0};
    if (steps == MOST_STEPS || !find_in_path(argv[0], program->path, &status)) {
        program->path[0] = '\0';
        return;
    }
    char line[SCRIPT_LINE_BYTES + 1] = "";
    read_head(program->path, line, SCRIPT_LINE_BYTES);
    if (line[0] == '#' && line[1] == '!') {
        follow_script(program, line + 2, steps + 1);
    } else if (strcmp(basename(program->path), "env") == 0) {
        follow_env(program, argv + 1, steps + 1);
    } else {
        examine_binary(program);
        examine_rights(program, &status);
    }
}

Program program_examine(const char *const *argv)
{
    Program program;
    examine(&program, argv, 0);
    return program;
}
