#include "cli/measure/launch/preload.h"

#include "cli/report/errors.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The loader splits or expands these, and has no way to escape them. */
#define SPECIAL_IN_PRELOAD " :$"
#define SPECIAL_IN_SEARCH_PATH ":;$"

static uint64_t hash_of(const char *text)
{
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    return hash;
}

/* Whoever can write to the directory chooses the code that the user's programs load. */
static bool make_own_directory(const char *path)
{
    struct stat status;
    mkdir(path, 0755);
    return lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           !(status.st_mode & (S_IWGRP | S_IWOTH));
}

static bool make_link(const char *link, const char *target)
{
    char held[PATH_MAX] = "";
    if (symlink(target, link) == 0)
        return true;
    return readlink(link, held, sizeof held - 1) > 0 && strcmp(held, target) == 0;
}

/* The link stays, because the command's descendants may outlive it. */
static char *link_with_plain_path(const char *library)
{
    const char *parents[] = {getenv("XDG_RUNTIME_DIR"), getenv("TMPDIR"), "/tmp"};
    const char *file = basename(library);
    for (size_t i = 0; i < COUNT_OF(parents); i++) {
        if (!parents[i] || parents[i][0] != '/' || strpbrk(parents[i], SPECIAL_IN_PRELOAD))
            continue;
        char *directory = must_format("%s/fitalloc-%u", parents[i], geteuid());
        char *link = must_format("%s/%016" PRIx64 "-%.*s", directory, hash_of(library),
                                 (int)strcspn(file, SPECIAL_IN_PRELOAD), file);
        bool made = make_own_directory(directory) && make_link(link, library);
        free(directory);
        if (made)
            return link;
        free(link);
    }
    die("the loader cannot take the path %s, and no link to it can be made in TMPDIR", library);
}

static char *list_entry(const char *name, const char *first, int first_length, const char *rest)
{
    rest = rest ? rest : "";
    return must_format("%s=%.*s%s%s", name, first_length, first, *first && *rest ? ":" : "", rest);
}

Preload preload_of(const char *library, const char *others)
{
    Preload result = {0};
    const char *name = library ? library : "";
    char *link = NULL;
    if (strpbrk(name, SPECIAL_IN_PRELOAD)) {
        const char *file = basename(name);
        if (strpbrk(name, SPECIAL_IN_SEARCH_PATH) || strpbrk(file, SPECIAL_IN_PRELOAD)) {
            name = link = link_with_plain_path(name);
        } else {
            result.search_path = list_entry("LD_LIBRARY_PATH", name, (int)(file - name - 1),
                                            getenv("LD_LIBRARY_PATH"));
            name = file;
        }
    }
    result.preload = list_entry("LD_PRELOAD", name, (int)strlen(name), others);
    free(link);
    return result;
}
