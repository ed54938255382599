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

static void write_circumstances(FILE *out, const Report *report, const View *view)
{
    Circumstances known = circumstances_of(view, report->now);
    json_count_member(out, ",\n    ", "processes", view->part_count);
    json_count_member(out, ", ", "running", known.running);
    json_number_member(out, ", ", "age_seconds", known.age);
    json_number_member(out, ", ", "refused_bytes", known.refused ? (double)known.refused : NAN);
    json_key(out, ", ", "rss");
    if (known.rss == 0) {
        fputs("null", out);
        return;
    }
    json_number_member(out, "{", "bytes", known.rss);
    json_number_member(out, ", ", "in_blocks", known.blocks);
    json_number_member(out, ", ", "kept_by_allocator", known.kept);
    json_number_member(out, ", ", "outside_malloc", known.outside);
    json_number_member(out, ", ", "files", known.files);
    fputc('}', out);
}

static void write_view(FILE *out, const Report *report, const View *view)
{
    const ViewPart *first = view->parts;
    bool has_path = !report->command && view->part_count == 1;
    write_amount(out, "{", view->root.amount);
    json_count_member(out, ", ", "rate", first->profile->rate);
    json_string_member(out, ", ", "path", has_path ? first->profile->path : NULL);
    if (first->base)
        json_string_member(out, ", ", "base_path", has_path ? first->base->path : NULL);
    write_circumstances(out, report, view);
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

static void write_chapter(FILE *out, const Report *report, const Chapter *chapter)
{
    static const char *const keys[] = {[VIEW_PEAK] = "peak",
                                       [VIEW_EXIT] = "exit",
                                       [VIEW_GROWTH] = "growth",
                                       [VIEW_ALLOCATED] = "allocated"};
    for (size_t kind = 0; kind < VIEW_KINDS; kind++) {
        json_key(out, ",\n  ", keys[kind]);
        if (chapter->views[kind].part_count > 0)
            write_view(out, report, &chapter->views[kind]);
        else
            fputs("null", out);
    }
}

static double bytes_of(const HeapProfile *profile)
{
    return profile->path ? round(profile->total.bytes) : NAN;
}

static void write_processes(FILE *out, const Report *report)
{
    fputs(",\n  \"processes\": [", out);
    for (size_t i = 0; i < report->service->count; i++) {
        const ProfiledProcess *process = &report->service->processes[i];
        uint64_t pid = process_largest(process)->note.pid;
        json_number_member(out, i ? ",\n    {" : "\n    {", "pid", pid ? (double)pid : NAN);
        json_string_member(out, ", ", "program", process_program(process));
        json_number_member(out, ", ", "peak_bytes", bytes_of(&process->at_peak));
        json_number_member(out, ", ", "exit_bytes", bytes_of(&process->at_exit));
        if (report->chapter_count > 1)
            write_chapter(out, report, &report->chapters[i + 1]);
        fputc('}', out);
    }
    fputc(']', out);
}

void report_write_json(FILE *out, const Report *report)
{
    json_key(out, "{\n  ", "command");
    json_strings(out, report->command);
    write_chapter(out, report, report->chapters);
    write_processes(out, report);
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
