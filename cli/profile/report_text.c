/* A profile as a table of call sites. */
#include "cli/profile/report.h"

#include "cli/symbols/symbols.h"

#include <math.h>

/* A caller is worth a line if this much of its call site's memory comes through it. */
static const double least_caller_share = 0.15;

static Label bytes_cell(const View *view, double bytes)
{
    return label_format("%s%s", view->base && bytes > 0 ? "+" : "", label_bytes(bytes).text);
}

static Label blocks_cell(const View *view, double blocks)
{
    const char *sign = blocks <= -0.5 ? "-" : view->base && blocks >= 0.5 ? "+" : "";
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

const char *report_view_title(const Report *report, const View *view)
{
    static const char *const titles[] = {
        [VIEW_PEAK] = "At the peak", [VIEW_EXIT] = "At exit", [VIEW_GROWTH] = "Growth"};
    /* A saved file does not say whether a signal or a call asked for it. */
    if (view->kind == VIEW_EXIT && !report->command)
        return "At exit or on request";
    return titles[view->kind];
}

static const char *plural(double count)
{
    return fabs(round(count)) == 1 ? "" : "s";
}

void report_write_total(FILE *out, const View *view)
{
    Amount total = view->profile->total;
    if (view->base)
        fprintf(out, "%s, from %s to %s", bytes_cell(view, view->root.amount.bytes).text,
                label_bytes(view->base->total.bytes).text, label_bytes(total.bytes).text);
    else if (total.samples == 0)
        fputs("no sampled block is live", out);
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
    if (view->base && gaining == 0)
        fputs("No call site grew.\n", out);
    if (lost >= 0.5)
        fprintf(out, "The call sites that shrank gave up %s.\n", label_bytes(lost).text);
}

void report_write_method(FILE *out, const Report *report)
{
    enum { FEW_SAMPLES = 25 }; /* a fifth either way is then one standard deviation */
    const HeapProfile *profile = report->views[report->view_count - 1].profile;
    if (profile->rate > 1)
        fprintf(out, "These are estimates, from one sample in %s allocated.\n",
                label_bytes((double)profile->rate).text);
    if (profile->rate > 1 && profile->total.samples < FEW_SAMPLES)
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
        fprintf(out, "%s  ", frame->name);
    fprintf(out, "%s%s", frame->place, frame->is_inlined ? " (inlined)" : "");
    if (row->site->via)
        fprintf(out, ", via %s", row->site->via->name);
    fputc('\n', out);
}

void report_write_text(FILE *out, const Report *report)
{
    for (const View *view = report->views; view < report->views + report->view_count; view++) {
        fprintf(out, "%s: ", report_view_title(report, view));
        report_write_total(out, view);
        fputc('\n', out);
        if (gaining_sites(view, 1) > 0)
            fprintf(out, "%11s %6s %11s  call site\n", "bytes", "share", "blocks");
        report_visit_rows(out, report, view, write_row);
        report_write_rest(out, report, view);
        fputc('\n', out);
    }
    report_write_method(out, report);
}
