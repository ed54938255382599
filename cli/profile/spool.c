#include "cli/profile/spool.h"

#include "cli/report/errors.h"
#include "cli/report/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char *make_directory(const char *parent, const char *name, mode_t mode)
{
    char *directory = must_format("%s/%sXXXXXX", parent, name);
    if (!mkdtemp(directory) || chmod(directory, mode) != 0)
        die("cannot make a directory in %s: %s", parent, strerror(errno));
    return directory;
}

/* Nobody else can list the outer directory, so the inner one's name is a secret. */
Spool spool_open(const char *keep_path)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || parent[0] != '/' || strchr(parent, '%'))
        parent = "/tmp";
    char *outer = make_directory(parent, "fitalloc-profile.", S_IRWXU | S_IXGRP | S_IXOTH);
    char *inner = make_directory(outer, "", S_IRWXU | S_IWGRP | S_IXGRP | S_IWOTH | S_IXOTH);
    free(outer);
    return (Spool){.directory = inner, .keep_path = keep_path};
}

typedef void FileVisitor(Spool *spool, const char *path, void *context);

/* In the order of their numbers. A link is no profile, and may lead to a file that is private. */
static void visit_files(Spool *spool, FileVisitor *visit, void *context)
{
    struct dirent **entries = NULL;
    int count = scandir(spool->directory, &entries, NULL, versionsort);
    for (int i = 0; i < count; i++) {
        struct stat status;
        char *path = must_format("%s/%s", spool->directory, entries[i]->d_name);
        if (entries[i]->d_name[0] != '.' && lstat(path, &status) == 0 && S_ISREG(status.st_mode))
            visit(spool, path, context);
        free(path);
        free(entries[i]);
    }
    free(entries);
}

/* The copy has the same time, which is the profile's age. */
static bool copy_file(const char *from, const char *to)
{
    struct stat status;
    int file = open(from, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0) {
        complain("cannot read %s: %s", from, strerror(errno));
        return false;
    }
    FILE *out = output_open(to);
    char buffer[BUFSIZ];
    for (ssize_t size; out && (size = read(file, buffer, sizeof buffer)) > 0;)
        fwrite(buffer, 1, (size_t)size, out);
    bool is_copied = out && output_close(out, to);
    if (is_copied && stat(to, &status) == 0 && S_ISREG(status.st_mode) && fstat(file, &status) == 0)
        utimensat(AT_FDCWD, to, (struct timespec[]){status.st_atim, status.st_mtim}, 0);
    close(file);
    return is_copied;
}

/* The part of a file's name after its process id. */
static const char *suffix_of(const char *path, pid_t *pid)
{
    char *suffix;
    *pid = (pid_t)strtol(basename(path), &suffix, 10);
    return suffix;
}

/* The files of process `chief` are kept as FILE and so on, and the others' as FILE.PID. */
static void keep(Spool *spool, const char *path, pid_t chief)
{
    if (!spool->keep_path || spool->has_failed)
        return;
    pid_t pid;
    const char *suffix = suffix_of(path, &pid);
    char *kept = pid == chief ? must_format("%s%s", spool->keep_path, suffix)
                              : must_format("%s.%d%s", spool->keep_path, pid, suffix);
    spool->has_failed = !copy_file(path, kept);
    free(kept);
}

static void take_if_in_series(Spool *spool, const char *path, void *context)
{
    (void)context;
    if (strcmp(strrchr(path, '.'), PROFILE_SERIES_SUFFIX) != 0)
        return;
    pid_t pid;
    bool is_first = strtol(suffix_of(path, &pid) + 1, NULL, 10) == 1;
    keep(spool, path, spool->command);
    char *taken = must_format("%s/%d.%s", spool->directory, pid, is_first ? "first" : "last");
    rename(path, taken);
    free(taken);
}

void spool_take_series(Spool *spool)
{
    visit_files(spool, take_if_in_series, NULL);
}

static void read_file(Spool *spool, const char *path, void *service)
{
    (void)spool;
    service_read_file(service, path);
}

static void keep_if_in_pair(Spool *spool, const char *path, void *chief)
{
    pid_t pid;
    const char *suffix = suffix_of(path, &pid);
    if (!*suffix || strcmp(suffix, PROFILE_PEAK_SUFFIX) == 0)
        keep(spool, path, *(pid_t *)chief);
}

/* The command may be a wrapper, such as a script or a compiler's driver. But a forked child starts
 * with all of its parent's heap, so it has to hold clearly more to be the chief. */
static pid_t chief_process(const Service *service, pid_t command)
{
    pid_t chief = command;
    double most = -1;
    for (size_t i = 0; i < service->count; i++) {
        const HeapProfile *profile = process_largest(&service->processes[i]);
        pid_t pid = (pid_t)profile->note.pid;
        double weight = pid == command ? 2 * profile->total.bytes + 1 : profile->total.bytes;
        if (weight > most) {
            most = weight;
            chief = pid;
        }
    }
    return chief;
}

/* What an earlier run left there would be taken for part of this one's pair. */
static void remove_stale_exit(const Spool *spool, pid_t chief)
{
    struct stat status;
    char *path = must_format("%s/%d", spool->directory, chief);
    if (access(path, F_OK) != 0 && lstat(spool->keep_path, &status) == 0 && S_ISREG(status.st_mode))
        unlink(spool->keep_path);
    free(path);
}

static void remove_directories(char *directory)
{
    DIR *entries = opendir(directory);
    for (struct dirent *entry; entries && (entry = readdir(entries));)
        unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries)
        closedir(entries);
    rmdir(directory);
    *strrchr(directory, '/') = '\0';
    rmdir(directory);
}

void spool_close(Spool *spool, Service *service)
{
    spool_take_series(spool);
    visit_files(spool, read_file, service);
    pid_t chief = chief_process(service, spool->command);
    visit_files(spool, keep_if_in_pair, &chief);
    if (spool->keep_path && !spool->has_failed && service->count > 0) {
        remove_stale_exit(spool, chief);
        if (service->count > 1)
            complain("note: process %d is in %s, and each other in %s.PID; --sum adds them up",
                     chief, spool->keep_path, spool->keep_path);
    }
    remove_directories(spool->directory);
    free(spool->directory);
}
