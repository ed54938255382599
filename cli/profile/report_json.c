/* A profile as JSON, which the page's script reads too. docs/profiling.md lists the keys. */
#include "cli/profile/report.h"

#include "cli/report/json.h"

#include <math.h>

static void write_amount(FILE *out, const char *before, Amount amount)
{
    /* Adding zero turns -0 into 0. */
    json_number_member(out, before, "bytes", round(amount.bytes) + 0.0);
    json_number_member(out, ", ", "blocks", round(amount.blocks) + 0.0);
    json_number_member(out, ", ", "samples", amount.samples);
}

static void write_frame(FILE *out, const char *before, const Frame *frame)
{
    json_string_member(out, before, "function", frame->function);
    json_string_member(out, ", ", "file", frame->file);
    json_number_member(out, ", ", "line", frame->file ? (double)frame->line : NAN);
    json_string_member(out, ", ", "module", frame->module);
    json_count_member(out, ", ", "offset", frame->offset);
    fprintf(out, ", \"inlined\": %s", frame->is_inlined ? "true" : "false");
}

static void write_view(FILE *out, const Report *report, const View *view)
{
    write_amount(out, "{", view->root.amount);
    json_count_member(out, ", ", "rate", view->profile->rate);
    json_string_member(out, ", ", "path", report->command ? NULL : view->profile->path);
    if (view->base)
        json_string_member(out, ", ", "base_path", view->base->path);
    fputs(",\n    \"sites\": [", out);
    for (size_t i = 0; i < view->root.caller_count; i++) {
        write_amount(out, i ? ",\n      {" : "\n      {", view->root.callers[i].amount);
        write_frame(out, ", ", view->root.callers[i].frame);
        fputc('}', out);
    }
    fputs("],\n    \"stacks\": [", out);
    for (size_t i = 0; i < view->stack_count; i++) {
        const Stack *stack = &view->stacks[i];
        write_amount(out, i ? ",\n      {" : "\n      {", stack->amount);
        fputs(", \"frames\": [", out);
        for (size_t j = 0; j < stack->list.depth; j++)
            fprintf(out, "%s%zu", j ? "," : "", stack->list.frames[j]->index);
        fputs("]}", out);
    }
    fputs("]}", out);
}

void report_write_json(FILE *out, const Report *report)
{
    static const char *const keys[] = {
        [VIEW_PEAK] = "peak", [VIEW_EXIT] = "exit", [VIEW_GROWTH] = "growth"};
    json_key(out, "{\n  ", "command");
    json_strings(out, report->command);
    const View *view = report->views, *end = view + report->view_count;
    for (size_t kind = 0; kind < COUNT_OF(keys); kind++) {
        json_key(out, ",\n  ", keys[kind]);
        if (view < end && view->kind == kind)
            write_view(out, report, view++);
        else
            fputs("null", out);
    }
    fputs(",\n  \"frames\": [", out);
    for (size_t i = 0; i < report->frames.frame_count; i++) {
        const Frame *frame = report->frames.frames[i];
        write_frame(out, i ? ",\n    {" : "\n    {", frame);
        json_string_member(out, ", ", "name", frame->name);
        json_string_member(out, ", ", "place", frame->place);
        fprintf(out, ", \"runtime\": %s}", frame->is_runtime ? "true" : "false");
    }
    fputs("]\n}\n", out);
}
