#include "cli/compare/selection.h"

#include "cli/measure/launch/elf_file.h"
#include "cli/report/errors.h"
#include "policies/policy.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A name of these needs no escaping in a table, a page or JSON. */
static const char name_characters[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.@";
enum { LONGEST_NAME = 24 };

void selection_add_names(Selection *selection, const char *list)
{
    char *earlier = selection->names;
    selection->names = must_format("%s,%s", earlier ? earlier : "", list);
    free(earlier);
}

/* "snmalloc" for lib/libsnmalloc.so.1 */
static char *name_of_file(const char *path)
{
    const char *file = basename(path);
    if (strncmp(file, "lib", 3) == 0 && file[3] && file[3] != '.')
        file += 3;
    const char *suffix = *file ? strstr(file + 1, ".so") : NULL;
    size_t length = suffix ? (size_t)(suffix - file) : strlen(file);
    char *name = must_format("%.*s", (int)size_min(length, LONGEST_NAME), file);
    for (char *odd = name; *(odd += strspn(odd, name_characters));)
        *odd = '_';
    return name;
}

/* The loader would take a library that has no malloc, and its row would measure glibc's. */
static char *checked_path(const char *path)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    char *absolute = fd < 0 ? NULL : realpath(path, NULL);
    if (!absolute)
        die("cannot read the library %s: %s", path, strerror(errno));
    ElfFacts facts = elf_examine(fd);
    close(fd);
    if (facts.is_foreign)
        die("the library %s is built for another architecture", path);
    if (!facts.has_own_malloc)
        die("%s is not a shared library that defines malloc", path);
    return absolute;
}

void selection_add_library(Selection *selection, const char *text)
{
    if (selection->library_count == CONTENDERS_MAX)
        die_usage("compare", "at most %d allocators can be compared", CONTENDERS_MAX);
    size_t length = strcspn(text, "=/");
    bool is_named = text[length] == '=' && access(text, F_OK) != 0;
    if (is_named &&
        (length == 0 || length > LONGEST_NAME || strspn(text, name_characters) < length))
        die_usage("compare", "a library's name is 1 to %d letters, digits or _-+.@, not '%.*s'",
                  LONGEST_NAME, (int)length, text);
    selection->libraries[selection->library_count++] = (Contender){
        .name = is_named ? must_format("%.*s", (int)length, text) : name_of_file(text),
        .kind = CONTENDER_PEER,
        .library = checked_path(is_named ? text + length + 1 : text),
    };
}

/* `count` if there is none. */
static size_t index_of(const Contender *contenders, size_t count, const char *name)
{
    size_t index = 0;
    while (index < count && strcasecmp(contenders[index].name, name) != 0)
        index++;
    return index;
}

static _Noreturn void refuse_name(const char *name)
{
    if (contenders_is_peer(name))
        die("%s is not installed; install it, or give its path with --library", name);
    if (strchr(name, '/') || strstr(name, ".so"))
        die_usage("compare", "--allocators takes names; give the file %s with --library", name);
    Text policy_names = {0};
    policy_list(&policy_names);
    die_usage("compare",
              "unknown allocator '%s'; choose from glibc, %s, jemalloc, mimalloc, tcmalloc", name,
              policy_names.bytes);
}

static void mark_named(const Selection *selection, const Contender *found, size_t count,
                       bool is_wanted[CONTENDERS_MAX])
{
    char *names = must_format("%s", selection->names), *rest = names;
    for (const char *name; (name = strsep(&rest, ", "));) {
        if (!*name) /* which policy_find would take for the default */
            continue;
        const Policy *policy =
            strcasecmp(name, "fitalloc") == 0 ? POLICY_DEFAULT : policy_find(name);
        size_t index = index_of(found, count, policy ? policy->name : name);
        if (index < count)
            is_wanted[index] = true;
        else if (index_of(selection->libraries, selection->library_count, name) ==
                 selection->library_count)
            refuse_name(name);
    }
    free(names);
}

size_t selection_resolve(const Selection *selection, const char *fitalloc_library,
                         Contender chosen[CONTENDERS_MAX])
{
    Contender found[CONTENDERS_MAX];
    size_t found_count = contenders_find(found, fitalloc_library), count = 0;
    bool is_wanted[CONTENDERS_MAX] = {0};
    if (selection->names)
        mark_named(selection, found, found_count, is_wanted);
    for (size_t i = 0; i < found_count; i++) {
        /* A user's own build of a peer takes the place of the installed one. */
        bool is_replaced = found[i].kind == CONTENDER_PEER &&
                           index_of(selection->libraries, selection->library_count, found[i].name) <
                               selection->library_count;
        if (found[i].kind == CONTENDER_GLIBC ||
            ((is_wanted[i] || !selection->names) && !is_replaced))
            chosen[count++] = found[i];
    }
    for (size_t i = 0; i < selection->library_count; i++) {
        const Contender *library = &selection->libraries[i];
        if (index_of(chosen, count, library->name) < count)
            die_usage("compare", "two allocators are called %s; name one with --library NAME=FILE",
                      library->name);
        if (count == CONTENDERS_MAX)
            die_usage("compare", "at most %d allocators can be compared; choose with --allocators",
                      CONTENDERS_MAX);
        chosen[count++] = *library;
    }
    return count;
}
