/* A profile as a table of call sites. */
#include "cli/profile/report.h"

#include "cli/report/errors.h"
#include "cli/symbols/symbols.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* A caller is worth a line if this much of its call site's memory comes through it. */
static const double least_caller_share = 0.15;

static bool is_growth(const View *view)
{
    return view->kind == VIEW_GROWTH;
}

static Label bytes_cell(const View *view, double bytes)
{
    return label_format("%s%s", is_growth(view) && bytes > 0 ? "+" : "", label_bytes(bytes).text);
}

static Label blocks_cell(const View *view, double blocks)
{
    const char *sign = blocks <= -0.5 ? "-" : is_growth(view) && blocks >= 0.5 ? "+" : "";
    return label_format("%s%s", sign, label_count((uint64_t)fmin(fabs(blocks) + 0.5, 0x1p63)).text);
}

/* The sites that hold memory or grew, which come first. */
static size_t gaining_sites(const View *view, size_t most)
{
    size_t count = 0;
    while (count < size_min(most, view->root.caller_count) &&
           view->root.callers[count].amount.bytes >= 0.5)
        count++;
    return count;
}

static double bytes_of_sites(const View *view, size_t from, size_t to)
{
    double bytes = 0;
    for (size_t i = from; i < to; i++)
        bytes += view->root.callers[i].amount.bytes;
    return bytes;
}

typedef struct {
    FILE *out;
    RowVisitor *visit;
    const View *view;
    double least_bytes;
} Walk;

static void visit_callers(const Walk *walk, const Site *callee, unsigned indent, size_t levels)
{
    for (size_t i = 0; levels > 0 && i < callee->caller_count; i++) {
        const Site *caller = &callee->callers[i];
        if (i > 0 && caller->amount.bytes < walk->least_bytes)
            break;
        bool is_branch = callee->caller_count > 1;
        ReportRow row = {.site = caller, .indent = indent};
        if (fabs(caller->amount.bytes - callee->amount.bytes) >= 0.5)
            row.bytes = bytes_cell(walk->view, caller->amount.bytes);
        walk->visit(walk->out, &row);
        visit_callers(walk, caller, indent + is_branch, levels - 1);
    }
}

void report_visit_rows(FILE *out, const Report *report, const View *view, RowVisitor *visit)
{
    double whole = bytes_of_sites(view, 0, gaining_sites(view, SIZE_MAX));
    for (size_t i = 0, count = gaining_sites(view, report->most_sites); i < count; i++) {
        const Site *site = &view->root.callers[i];
        visit(out, &(ReportRow){.site = site,
                                .bytes = bytes_cell(view, site->amount.bytes),
                                .share = label_format("%.1f%%", 100 * site->amount.bytes / whole),
                                .blocks = blocks_cell(view, site->amount.blocks)});
        Walk walk = {out, visit, view, site->amount.bytes * least_caller_share};
        visit_callers(&walk, site, 1, report->most_callers);
    }
}

static const char *title_of(const View *view)
{
    if (view->kind != VIEW_EXIT)
        return view->kind == VIEW_PEAK ? "At the peak"
               : is_growth(view)       ? "Growth"
                                       : "Ever allocated";
    Circumstances known = circumstances_of(view, NAN);
    return known.exiting == view->part_count   ? "At exit"
           : known.running == view->part_count ? "While running"
                                               : "At exit or on request";
}

static const char *plural(double count)
{
    return fabs(round(count)) == 1 ? "" : "s";
}

void report_write_heading(FILE *out, const Report *report, const Chapter *chapter, const View *view)
{
    Amount total = view->total;
    fputs(title_of(view), out);
    if (chapter != report->chapters)
        fprintf(out, ", in process %" PRIu64, view->parts[0].profile->note.pid);
    else if (view->part_count < report->service->count)
        fprintf(out, ", in %zu of %zu processes", view->part_count, report->service->count);
    else if (view->part_count > 1)
        fprintf(out, ", summed over %zu processes", view->part_count);
    fputs(": ", out);
    if (is_growth(view))
        fprintf(out, "%s, from %s to %s", bytes_cell(view, view->root.amount.bytes).text,
                label_bytes(view->base_total.bytes).text, label_bytes(total.bytes).text);
    else if (total.samples == 0)
        fputs(view->kind == VIEW_ALLOCATED ? "no block was sampled" : "no sampled block is live",
              out);
    else
        fprintf(out, "%s in %s block%s, from %s sample%s", label_bytes(total.bytes).text,
                blocks_cell(view, total.blocks).text, plural(total.blocks),
                blocks_cell(view, total.samples).text, plural(total.samples));
}

void report_write_rest(FILE *out, const Report *report, const View *view)
{
    size_t shown = gaining_sites(view, report->most_sites), gaining = gaining_sites(view, SIZE_MAX);
    double lost = -bytes_of_sites(view, gaining, view->root.caller_count);
    if (gaining > shown)
        fprintf(out, "And %s at %zu more call site%s.\n",
                bytes_cell(view, bytes_of_sites(view, shown, gaining)).text, gaining - shown,
                plural((double)(gaining - shown)));
    if (is_growth(view) && gaining == 0)
        fputs("No call site grew.\n", out);
    if (lost >= 0.5)
        fprintf(out, "The call sites that shrank gave up %s.\n", label_bytes(lost).text);
}

void report_write_method(FILE *out, const Report *report)
{
    enum { FEW_SAMPLES = 25 }; /* a fifth either way is then one standard deviation */
    uint64_t rate = 0;
    double samples = 0;
    for (const View *view = report->chapters->views; view < report->chapters->views + VIEW_KINDS;
         view++) {
        for (size_t i = 0; i < view->part_count; i++)
            rate = size_max(rate, view->parts[i].profile->rate);
        samples = view->part_count ? view->total.samples : samples;
    }
    if (rate > 1)
        fprintf(out, "These are estimates, from one sample in %s allocated.\n",
                label_bytes((double)rate).text);
    if (rate > 1 && samples < FEW_SAMPLES)
        fputs("For a finer picture, profile again with a lower --rate, such as 4K or 1.\n", out);
    if (!symbols_are_supported)
        fputs("This fitalloc was built without libdw, so it shows modules and offsets.\n", out);
}

static void write_row(FILE *out, const ReportRow *row)
{
    const Frame *frame = row->site->frame;
    fprintf(out, "%11s %6s %11s  %*s%s", row->bytes.text, row->share.text, row->blocks.text,
            2 * (int)row->indent, "", row->indent ? "from " : "");
    if (frame->function)
        fprintf(out, "%s%s", frame->name, *frame->place ? "  " : "");
    fprintf(out, "%s%s", frame->place, frame->is_inlined ? " (inlined)" : "");
    if (row->site->via)
        fprintf(out, ", via %s", row->site->via->name);
    fputc('\n', out);
}

static void write_printable(FILE *out, const char *text)
{
    char *copy = frames_printable(must_format("%s", text));
    fputs(copy, out);
    free(copy);
}

static void write_chapter(FILE *out, const Report *report, const Chapter *chapter)
{
    for (const View *view = chapter->views; view < chapter->views + VIEW_KINDS; view++) {
        if (view->part_count == 0)
            continue;
        report_write_heading(out, report, chapter, view);
        fputc('\n', out);
        report_write_circumstances(out, report, view);
        if (gaining_sites(view, 1) > 0)
            fprintf(out, "%11s %6s %11s  call site\n", "bytes", "share", "blocks");
        report_visit_rows(out, report, view, write_row);
        report_write_rest(out, report, view);
        fputc('\n', out);
    }
}

void report_write_text(FILE *out, const Report *report)
{
    write_chapter(out, report, report->chapters);
    report_write_processes(out, report, write_printable);
    for (size_t i = 1; i < report->chapter_count && report->service->count > 1; i++)
        write_chapter(out, report, &report->chapters[i]);
    report_write_method(out, report);
}
