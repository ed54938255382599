#include "cli/measure/preload_check.h"

#include "cli/measure/contenders.h"
#include "cli/measure/program.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

Lookout lookout_begin(pid_t pid, const char *library)
{
    char real[PATH_MAX];
    Lookout lookout = {.pid = pid, .executable = -1};
    if (library)
        lookout.library_name =
            must_format("/%s", basename(realpath(library, real) ? real : library));
    return lookout;
}

static void read_maps(Lookout *lookout, FILE *maps)
{
    bool has_libc = false, has_library = false, has_contender = false, has_stack = false;
    char line[PATH_MAX + 128];
    while (fgets(line, sizeof line, maps)) {
        const char *name = strrchr(line, '/');
        has_stack |= strstr(line, "[stack]") != NULL;
        if (!name)
            continue;
        has_libc |= strstr(name, "/libc.so") != NULL;
        has_library |= lookout->library_name && strstr(name, lookout->library_name);
        has_contender |= contenders_include(name);
    }
    /* Preloads are mapped before libc. A list without the stack was cut short by exit or exec. */
    if (has_libc && has_stack)
        lookout->is_astray = lookout->library_name ? !has_library : has_contender;
}

void lookout_look(Lookout *lookout)
{
    int executable = open(label_format("/proc/%d/exe", lookout->pid).text, O_RDONLY | O_CLOEXEC);
    if (executable < 0)
        return;
    if (lookout->executable >= 0)
        close(lookout->executable);
    lookout->executable = executable;

    FILE *maps = fopen(label_format("/proc/%d/maps", lookout->pid).text, "re");
    if (maps) {
        read_maps(lookout, maps);
        fclose(maps);
    }
}

const char *lookout_end(Lookout *lookout)
{
    const char *obstacle = NULL;
    if (lookout->executable >= 0) {
        obstacle = program_obstacle(elf_examine(lookout->executable));
        close(lookout->executable);
    }
    if (!obstacle && lookout->is_astray)
        obstacle = lookout->library_name ? "ran without the library" : "loaded another allocator";
    free(lookout->library_name);
    return obstacle;
}
