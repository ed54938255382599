#include "cli/measure/watch/preload_check.h"

#include "cli/measure/launch/contenders.h"
#include "cli/measure/launch/program.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

PreloadCheck preload_check_begin(pid_t pid, const char *library)
{
    char real[PATH_MAX];
    PreloadCheck check = {.pid = pid, .executable = -1};
    if (library)
        check.library_name = must_format("/%s", basename(realpath(library, real) ? real : library));
    return check;
}

static void read_maps(PreloadCheck *check, FILE *maps)
{
    bool has_libc = false, has_library = false, has_contender = false, has_stack = false;
    char line[PATH_MAX + 128];
    while (fgets(line, sizeof line, maps)) {
        const char *name = strrchr(line, '/');
        has_stack |= strstr(line, "[stack]") != NULL;
        if (!name)
            continue;
        has_libc |= strstr(name, "/libc.so") != NULL;
        has_library |= check->library_name && strstr(name, check->library_name);
        has_contender |= contenders_include(name);
    }
    /* Preloads are mapped before libc. A list without the stack was cut short by exit or exec. */
    if (has_libc && has_stack)
        check->is_wrong = check->library_name ? !has_library : has_contender;
}

void preload_check_sample(PreloadCheck *check)
{
    int executable = open(label_format("/proc/%d/exe", check->pid).text, O_RDONLY | O_CLOEXEC);
    if (executable < 0)
        return;
    if (check->executable >= 0)
        close(check->executable);
    check->executable = executable;

    FILE *maps = fopen(label_format("/proc/%d/maps", check->pid).text, "re");
    if (maps) {
        read_maps(check, maps);
        fclose(maps);
    }
}

const char *preload_check_end(PreloadCheck *check)
{
    const char *obstacle = NULL;
    if (check->executable >= 0) {
        obstacle = program_obstacle(elf_examine(check->executable));
        close(check->executable);
    }
    if (!obstacle && check->is_wrong)
        obstacle = check->library_name ? "ran without the library" : "loaded another allocator";
    free(check->library_name);
    return obstacle;
}
