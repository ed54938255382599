#include "cli/profile/circumstances.h"

#include <math.h>
#include <string.h>

/* Stacks, globals and the profiler's tables lie outside malloc in any program. */
static const double least_suspect_bytes = 8 * MIB, least_suspect_share = 0.2;

static bool runs_python(const HeapProfile *profile)
{
    for (size_t i = 0; i < profile->mapping_count; i++) {
        const char *name = basename(profile->mappings[i].path);
        if (strncmp(name, "python", strlen("python")) == 0 ||
            strncmp(name, "libpython", strlen("libpython")) == 0)
            return true;
    }
    return false;
}

/* Takes as much of `wanted` as is left. */
static double take(double *left, uint64_t wanted)
{
    double taken = fmin(*left, (double)wanted);
    *left -= taken;
    return taken;
}

/* The blocks come last, as only they may be far from resident. */
static void add_memory(Circumstances *sum, const HeapProfile *profile)
{
    const Residence *memory = &profile->note.memory;
    double rss = (double)memory->rss, left = rss;
    sum->rss += rss;
    sum->files += take(&left, memory->files);
    sum->kept += take(&left, memory->kept);
    sum->blocks += take(&left, memory->live);
    sum->outside += left;
    sum->suspects_python |=
        left >= fmax(least_suspect_bytes, rss * least_suspect_share) && runs_python(profile);
}

Circumstances circumstances_of(const View *view, double now)
{
    Circumstances sum = {.age = NAN};
    bool knows_rss = (view->kind == VIEW_PEAK || view->kind == VIEW_EXIT) && !view->spans_time;
    for (size_t i = 0; i < view->part_count; i++) {
        const HeapProfile *profile = view->parts[i].profile;
        add_memory(&sum, profile);
        knows_rss &= profile->note.memory.rss > 0;
        sum.refused = size_max(sum.refused, profile->note.refused);
        if (profile->note.is_exiting) {
            sum.exiting++;
        } else if (profile->note.pid) {
            sum.running++;
            sum.age = fmax(sum.age, fdim(now, profile->written));
        }
    }
    sum.rss *= knows_rss;
    return sum;
}
