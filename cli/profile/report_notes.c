/* What the terminal and the page say beside the call sites. */
#include "cli/profile/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static Label age_label(double seconds)
{
    enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };
    return seconds >= 2 * DAY      ? label_format("%.0f days", seconds / DAY)
           : seconds >= 2 * HOUR   ? label_format("%.0f hours", seconds / HOUR)
           : seconds >= 2 * MINUTE ? label_format("%.0f minutes", seconds / MINUTE)
                                   : label_format("%.2f s", seconds);
}

static void write_age(FILE *out, const Report *report, const View *view, Circumstances known)
{
    if (view->part_count > 1)
        fprintf(out, "%zu of these processes had not reached exit. The oldest profile was written",
                known.running);
    else
        fputs("The process had not reached exit. This profile was written", out);
    if (isnan(known.age))
        fputs(" while it ran.\n", out);
    else
        fprintf(out, " %s %s.\n", age_label(known.age).text,
                report->command ? "before the command ended" : "ago");
}

static bool was_told_to_use_malloc(const Report *report)
{
    const char *setting = report->command ? getenv("PYTHONMALLOC") : NULL;
    return setting && strncmp(setting, "malloc", strlen("malloc")) == 0;
}

void report_write_circumstances(FILE *out, const Report *report, const View *view)
{
    Circumstances known = circumstances_of(view, report->now);
    if (known.rss > 0)
        fprintf(out,
                "RSS%s %s: %s in blocks, %s kept by the allocator, %s outside malloc, %s of "
                "files\n",
                view->part_count > 1 ? " in all" : "", label_bytes(known.rss).text,
                label_bytes(known.blocks).text, label_bytes(known.kept).text,
                label_bytes(known.outside).text, label_bytes(known.files).text);
    if (known.rss > 0 && known.suspects_python && !was_told_to_use_malloc(report))
        fputs("Python keeps its small objects outside malloc. To see them, run it with "
              "PYTHONMALLOC=malloc.\n",
              out);
    if (known.refused && view->kind == VIEW_PEAK)
        fprintf(out, "An allocation of %s failed.\n", label_bytes((double)known.refused).text);
    if (known.running && view->kind != VIEW_GROWTH)
        write_age(out, report, view, known);
}

static Label total_cell(const HeapProfile *profile)
{
    return profile->path ? label_bytes(profile->total.bytes) : label_format("-");
}

void report_write_processes(FILE *out, const Report *report, TextWriter *write_text)
{
    const Service *service = report->service;
    if (service->count < 2)
        return;
    size_t shown =
        report->chapter_count > 1 ? service->count : size_min(service->count, report->most_sites);
    fprintf(out, "%11s %11s %11s %8s  program\n", "peak", "peak RSS", "at exit", "process");
    for (const ProfiledProcess *each = service->processes; each < service->processes + shown;
         each++) {
        uint64_t rss = each->at_peak.note.memory.rss;
        fprintf(out, "%11s %11s %11s %8" PRIu64 "  ", total_cell(&each->at_peak).text,
                rss ? label_bytes((double)rss).text : "-", total_cell(&each->at_exit).text,
                process_largest(each)->note.pid);
        write_text(out, process_program(each));
        fputc('\n', out);
    }
    if (shown < service->count)
        fprintf(out, "And %zu more.\n", service->count - shown);
    if (report->chapter_count == 1)
        fputs("Add --each for the call sites of each process.\n", out);
    fputc('\n', out);
}
