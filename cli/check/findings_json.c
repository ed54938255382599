/* docs/guard.md lists the keys. */
#include "cli/check/findings.h"

#include "cli/report/json.h"
#include "cli/report/label.h"
#include "cli/run/child.h"

#include <inttypes.h>
#include <math.h>

static void write_stack(FILE *out, const ThreadStack *stack)
{
    if (!stack->verb) {
        fputs("null", out);
        return;
    }
    json_count_member(out, "{", "thread", stack->thread);
    fputs(", \"frames\": [", out);
    for (size_t i = 0; i < stack->list.depth; i++) {
        const Frame *frame = stack->list.frames[i];
        json_string_member(out, i ? ",\n        {" : "\n        {", "function", frame->function);
        json_string_member(out, ", ", "file", frame->file);
        json_number_member(out, ", ", "line", frame->file ? (double)frame->line : NAN);
        json_string_member(out, ", ", "module", frame->module);
        json_count_member(out, ", ", "offset", frame->offset);
        fprintf(out, ", \"inlined\": %s}", frame->is_inlined ? "true" : "false");
    }
    fputs("]}", out);
}

static void write_address(FILE *out, const char *key, uint64_t address)
{
    json_string_member(out, ", ", key, address ? label_format("0x%" PRIx64, address).text : NULL);
}

static void write_finding(FILE *out, const Finding *finding)
{
    static const char *const keys[] = {
        [STACK_ACCESS] = "access", [STACK_FREE] = "free", [STACK_ALLOCATION] = "allocation"};
    json_string_member(out, "{", "kind", finding->kind);
    json_string_member(out, ", ", "summary", finding->summary);
    json_count_member(out, ",\n      ", "pid", finding->process);
    write_address(out, "address", finding->address);
    write_address(out, "block", finding->block);
    json_number_member(out, ", ", "size", finding->block ? (double)finding->size : NAN);
    fprintf(out, ", \"complete\": %s", finding_is_whole(finding) ? "true" : "false");
    for (StackKind kind = 0; kind < STACK_KINDS; kind++) {
        json_key(out, ",\n      ", keys[kind]);
        write_stack(out, &finding->stacks[kind]);
    }
    fputc('}', out);
}

void findings_write_json(FILE *out, const Findings *findings)
{
    json_key(out, "{\n  ", "command");
    json_strings(out, findings->command);
    if (findings->command) {
        json_number_member(out, ",\n  ", "status", child_exit_status(findings->status));
        json_count_member(out, ", ", "programs", findings->programs);
        json_count_member(out, ", ", "allocations", findings->allocations);
        json_count_member(out, ", ", "guarded", findings->guarded);
    }
    json_count_member(out, ",\n  ", "mistakes", findings->count + findings->unread);
    fputs(",\n  \"reports\": [", out);
    for (size_t i = 0; i < findings->count; i++) {
        fputs(i ? ",\n    " : "\n    ", out);
        write_finding(out, &findings->all[i]);
    }
    fputs("]\n}\n", out);
}
