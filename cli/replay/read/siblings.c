#include "cli/replay/read/siblings.h"

#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

/* The traces of one recording are named PREFIX, a process id, and SUFFIX. */
typedef struct {
    char *prefix; /* with the directory */
    const char *suffix;
    uint64_t since; /* older traces are left over from earlier recordings */
    const char *const *given;
    size_t given_count;
    Siblings found;
} Search;

/* Opens only regular files, as a pipe would block. */
static bool sibling_read(Sibling *sibling, const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return false;
    TracePreamble preamble;
    size_t count = fread(&preamble, 1, sizeof preamble, file);
    fclose(file);
    sibling->bytes = (uint64_t)status.st_size;
    return process_parse(&sibling->process, &preamble, count);
}

static bool is_given(const Search *search, const char *path)
{
    for (size_t i = 0; i < search->given_count; i++)
        if (strcmp(search->given[i], path) == 0)
            return true;
    return false;
}

static void sibling_add(Search *search, const char *path)
{
    Siblings *found = &search->found;
    Sibling sibling;
    if (is_given(search, path) || !sibling_read(&sibling, path) ||
        sibling.process.origin.created < search->since)
        return;
    sibling.path = must_format("%s", path);
    found->all = reallocarray(found->all, found->count + 1, sizeof sibling);
    if (!found->all)
        die("out of memory");
    found->all[found->count++] = sibling;
}

static const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static void directory_search(Search *search)
{
    const char *name_prefix = file_name(search->prefix);
    size_t length = strlen(name_prefix);
    char *directory = must_format("%.*s.", (int)(name_prefix - search->prefix), search->prefix);
    DIR *listing = opendir(directory);
    free(directory);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (strncmp(entry->d_name, name_prefix, length) != 0)
            continue;
        const char *id = entry->d_name + length;
        size_t digits = strspn(id, "0123456789");
        if (digits == 0 || strcmp(id + digits, search->suffix) != 0)
            continue;
        char *path = must_format("%s%s", search->prefix, id);
        sibling_add(search, path);
        free(path);
    }
    closedir(listing);
}

/* Where the process's id stands as a whole number in the file's name, or NULL. */
static const char *id_in(const char *path, const char *id)
{
    for (const char *at = file_name(path); *at;) {
        size_t digits = strspn(at, "0123456789");
        if (digits == strlen(id) && strncmp(at, id, digits) == 0)
            return at;
        at += size_max(digits, 1);
    }
    return NULL;
}

/* FILE.PID belongs to the recording that FILE began, if it is no older. */
static void first_add(Search *search, const Process *process)
{
    size_t length = strlen(search->prefix);
    if (*search->suffix || length == 0 || search->prefix[length - 1] != '.')
        return;
    char *path = must_format("%.*s", (int)length - 1, search->prefix);
    Sibling first;
    if (sibling_read(&first, path) && first.process.origin.created <= process->origin.created) {
        search->since = first.process.origin.created;
        sibling_add(search, path);
    }
    free(path);
}

static int larger_first(const void *one, const void *other)
{
    const Sibling *a = one, *b = other;
    return a->bytes != b->bytes ? (a->bytes < b->bytes) - (a->bytes > b->bytes)
                                : strcmp(a->path, b->path);
}

Siblings siblings_find(const char *path, const Process *process, const char *const *given,
                       size_t given_count)
{
    Search search = {.suffix = "", .given = given, .given_count = given_count};
    Label id = label_format("%" PRIu32, process->pid);
    const char *place = id_in(path, id.text);
    if (place) {
        search.prefix = must_format("%.*s", (int)(place - path), path);
        search.suffix = place + strlen(id.text);
        first_add(&search, process);
    } else {
        search.prefix = must_format("%s.", path);
        search.since = process->origin.created;
    }
    directory_search(&search);
    free(search.prefix);
    if (search.found.count)
        qsort(search.found.all, search.found.count, sizeof(Sibling), larger_first);
    return search.found;
}

void siblings_free(Siblings *siblings)
{
    for (size_t i = 0; i < siblings->count; i++)
        free(siblings->all[i].path);
    free(siblings->all);
}
