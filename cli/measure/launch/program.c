#include "cli/measure/launch/program.h"

#include "cli/measure/launch/exec.h"

#include <fcntl.h>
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
    program->links_jemalloc = facts.links_jemalloc;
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
    if (steps == MOST_STEPS || !exec_find(argv[0], program->path) ||
        stat(program->path, &status) != 0) {
        program->path[0] = '\0';
        return;
    }
    char line[SCRIPT_LINE_BYTES + 1] = "";
    exec_read_head(program->path, line, SCRIPT_LINE_BYTES);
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
