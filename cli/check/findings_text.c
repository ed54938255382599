#include "cli/check/findings.h"

#include "cli/report/label.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/wait.h>

enum { NAME_WIDTH_MAX = 48 };

/* What lies beyond main is the same in every program. */
static size_t depth_shown(const FrameList *list)
{
    for (size_t i = 0; i < list->depth; i++)
        if (strcmp(list->frames[i]->name, "main") == 0)
            return i + 1;
    return list->depth;
}

static int name_width(const Finding *finding)
{
    size_t width = 0;
    for (const ThreadStack *stack = finding->stacks; stack < finding->stacks + STACK_KINDS; stack++)
        for (size_t i = 0; i < depth_shown(&stack->list); i++)
            width = size_max(width, strlen(stack->list.frames[i]->name));
    return (int)size_min(width, NAME_WIDTH_MAX);
}

/* The program's own innermost frame of the access, which may have been in memcpy. */
static const Frame *culprit(const Finding *finding)
{
    const FrameList *list = &finding->stacks[STACK_ACCESS].list;
    for (size_t i = 0; i < list->depth; i++)
        if (!list->frames[i]->is_runtime)
            return list->frames[i];
    return NULL;
}

static void write_finding(FILE *out, const Finding *finding)
{
    const Frame *frame = culprit(finding);
    if (frame)
        fprintf(out, "%s: ", frame->place);
    if (finding->kind)
        fprintf(out, "%s: %s\n", finding->kind, finding->summary);
    else
        fputs("a report whose first line is missing\n", out);
    fprintf(out, "  in process %" PRIu64, finding->process);
    if (finding->address)
        fprintf(out, ", at 0x%" PRIx64, finding->address);
    fputc('\n', out);
    int width = name_width(finding);
    for (const ThreadStack *stack = finding->stacks; stack < finding->stacks + STACK_KINDS;
         stack++) {
        if (stack->verb)
            fprintf(out, "  %s by thread %" PRIu64 ":\n", stack->verb, stack->thread);
        for (size_t i = 0; i < depth_shown(&stack->list); i++)
            fprintf(out, "    %-*s  %s\n", width, stack->list.frames[i]->name,
                    stack->list.frames[i]->place);
    }
    if (!finding->has_ended)
        fputs("  The report is cut short.\n", out);
    else if (finding->kind && !finding->stacks[STACK_ACCESS].verb)
        fprintf(out,
                "  The write did not reach a guard. To stop at its line, use 'fitalloc check "
                "--place %s'.\n",
                finding->address < finding->block ? "below" : "tight");
    fputc('\n', out);
}

/* Rounded down, so that 100% means every one. */
static void write_share(FILE *out, const Findings *findings)
{
    double share = (double)findings->guarded / (double)size_max(findings->allocations, 1);
    fprintf(out, "; guarded %s of %s allocations", label_count(findings->guarded).text,
            label_count(findings->allocations).text);
    if (findings->allocations)
        fprintf(out, " (%g%%)", floor(share * 10000) / 100);
    if (findings->programs > 1)
        fprintf(out, " in %s programs", label_count(findings->programs).text);
}

void findings_write_text(FILE *out, const Findings *findings)
{
    for (size_t i = 0; i < findings->count; i++)
        write_finding(out, &findings->all[i]);
    uint64_t count = findings->count + findings->unread;
    if (count)
        fprintf(out, "fitalloc: %s mistake%s found", label_count(count).text, count > 1 ? "s" : "");
    else
        fputs(findings->command ? "fitalloc: no mistake found" : "fitalloc: no report found", out);
    if (findings->unread)
        fprintf(out, ", %s of them left on standard error", label_count(findings->unread).text);
    if (findings->command)
        write_share(out, findings);
    if (!count && WIFSIGNALED(findings->status))
        fprintf(out, "; the command was killed by signal %d (%s), at no guard",
                WTERMSIG(findings->status), strsignal(WTERMSIG(findings->status)));
    fputc('\n', out);
}
