#include "cli/measure/watch/preload_check.h"

#include "cli/measure/launch/contenders.h"
#include "cli/measure/launch/program.h"
#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

PreloadCheck preload_check_begin(pid_t pid, const char *library)
{
    char real[PATH_MAX];
    PreloadCheck check = {.suspects[SUSPECT_OWN].pid = pid};
    for (size_t i = 0; i < SUSPECTS; i++)
        check.suspects[i].executable = -1;
    if (library)
        check.library_name = must_format("/%s", basename(realpath(library, real) ? real : library));
    return check;
}

/* False if the process's mappings cannot tell just now. */
static bool maps_judge(PreloadCheck *check, pid_t pid, bool *is_wrong)
{
    FILE *maps = fopen(label_format("/proc/%d/maps", pid).text, "re");
    if (!maps)
        return false;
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
    fclose(maps);
    check->saw_contender |= has_contender && !check->library_name;
    *is_wrong = check->library_name ? !has_library : has_contender;
    /* Preloads are mapped before libc. A list without the stack was cut short by exit or exec. */
    return has_libc && has_stack;
}

/* Takes a new look at the suspect, or puts this process in its place if it outweighs it.
 * `is_wrong` is NULL if the mappings did not tell. */
static void suspect_update(Suspect *suspect, pid_t pid, double weight, const bool *is_wrong)
{
    if (pid != suspect->pid && weight <= suspect->weight)
        return;
    int executable = open(label_format("/proc/%d/exe", pid).text, O_RDONLY | O_CLOEXEC);
    if (executable < 0)
        return;
    if (suspect->executable >= 0)
        close(suspect->executable);
    *suspect =
        (Suspect){.pid = pid,
                  .name = process_name(pid),
                  .weight = fmax(weight, suspect->weight),
                  .is_wrong = is_wrong ? *is_wrong : pid == suspect->pid && suspect->is_wrong,
                  .executable = executable};
}

void preload_check_sample(PreloadCheck *check, Processes processes)
{
    for (size_t i = 0; i < processes.count; i++) {
        pid_t pid = processes.pids[i];
        bool is_wrong;
        const bool *verdict = maps_judge(check, pid, &is_wrong) ? &is_wrong : NULL;
        suspect_update(&check->suspects[SUSPECT_OWN], pid, 0, verdict);
        suspect_update(&check->suspects[SUSPECT_LARGEST], pid, process_rss(pid), verdict);
        suspect_update(&check->suspects[SUSPECT_BUSIEST], pid, process_cpu_seconds(pid), verdict);
    }
}

char *preload_check_end(PreloadCheck *check)
{
    char *problem = NULL;
    for (const Suspect *next = check->suspects; next < check->suspects + SUSPECTS; next++) {
        if (next->executable < 0)
            continue;
        const char *obstacle = program_obstacle(elf_examine(next->executable));
        close(next->executable);
        if (!obstacle && next->is_wrong)
            obstacle = check->library_name ? "ran without the library" : "loaded another allocator";
        if (obstacle && !problem && next->pid == check->suspects[SUSPECT_OWN].pid)
            problem = must_format("the program %s", obstacle);
        else if (obstacle && !problem)
            problem = must_format("its process %s %s", next->name.text, obstacle);
    }
    free(check->library_name);
    return problem;
}
