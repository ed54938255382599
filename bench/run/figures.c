#include "bench/run/figures.h"

#include "bench/run/workdir.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The rest of the line that starts with `key` and a space; NULL if there is none. */
static const char *text_after(const char *text, const char *key)
{
    size_t length = strlen(key);
    for (const char *line = text; *line; line += strspn(line, "\n")) {
        if (strncmp(line, key, length) == 0 && line[length] == ' ')
            return line + length;
        line += strcspn(line, "\n");
    }
    return NULL;
}

static double value_after(const char *text, const char *key)
{
    const char *value = text_after(text, key);
    return value ? strtod(value, NULL) : NAN;
}

static double dump_take(const char *name)
{
    char *text = workdir_read(name);
    double instructions = value_after(text, "totals:");
    free(text);
    unlink(name);
    return instructions;
}

/* In the order of the catalogue's list. */
static void server_figures(const RunResult *run, double figures[FIGURES_MAX])
{
    double all[FIGURES_MAX];
    series_figures_of(run, all);
    *figures++ = all[FIGURE_MEAN_RSS] / MIB;
    *figures++ = all[FIGURE_RSS] / MIB;
    *figures++ = all[FIGURE_FINAL_RSS] / MIB;
    *figures++ = value_after(run->output, "p99_9_ms");
    *figures = all[FIGURE_CPU_TIME];
}

void figures_read(const Workload *workload, RunResult *run, double figures[FIGURES_MAX])
{
    if (workload_is_timed(workload))
        series_figures_of(run, figures);
    else if (workload->method == METHOD_SERVED)
        server_figures(run, figures);
    else if (workload->method == METHOD_COUNTED)
        figures[0] =
            (dump_take("counts.2") - dump_take("counts.1")) / value_after(run->output, "pairs");
    else
        for (size_t f = 0; workload->figures[f].key; f++)
            figures[f] = value_after(run->output, workload->figures[f].key);
    for (size_t f = 0; f < FIGURES_MAX; f++)
        if (isnan(figures[f]))
            result_fail(run, RUN_WRONG_OUTPUT, "a figure is missing from its output");
}
