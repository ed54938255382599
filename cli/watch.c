#include "cli/watch.h"

#include "cli/contenders.h"
#include "cli/program.h"
#include "cli/text.h"
#include "cli/util.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

Lookout watch_begin(pid_t pid, const char *library)
{
    char real[PATH_MAX];
    Lookout watch = {.pid = pid, .executable = -1};
    if (library)
        watch.library_name = must_format("/%s", basename(realpath(library, real) ? real : library));
    return watch;
}

static void read_maps(Lookout *watch, FILE *maps)
{
    bool has_libc = false, has_library = false, has_contender = false, has_stack = false;
    char line[PATH_MAX + 128];
    while (fgets(line, sizeof line, maps)) {
        const char *name = strrchr(line, '/');
        has_stack |= strstr(line, "[stack]") != NULL;
        if (!name)
            continue;
        has_libc |= strstr(name, "/libc.so") != NULL;
        has_library |= watch->library_name && strstr(name, watch->library_name);
        has_contender |= contenders_include(name);
    }
    /* Preloads are mapped before libc. A list without the stack was cut short by exit or exec. */
    if (has_libc && has_stack)
        watch->is_astray = watch->library_name ? !has_library : has_contender;
}

void watch_look(Lookout *watch)
{
    int executable = open(text_format("/proc/%d/exe", watch->pid).text, O_RDONLY | O_CLOEXEC);
    if (executable < 0)
        return;
    if (watch->executable >= 0)
        close(watch->executable);
    watch->executable = executable;

    FILE *maps = fopen(text_format("/proc/%d/maps", watch->pid).text, "re");
    if (maps) {
        read_maps(watch, maps);
        fclose(maps);
    }
}

const char *watch_end(Lookout *watch)
{
    const char *obstacle = NULL;
    if (watch->executable >= 0) {
        obstacle = program_obstacle(elf_examine(watch->executable));
        close(watch->executable);
    }
    if (!obstacle && watch->is_astray)
        obstacle = watch->library_name ? "ran without the library" : "loaded another allocator";
    free(watch->library_name);
    return obstacle;
}
