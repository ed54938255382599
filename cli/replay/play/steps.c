#include "cli/replay/play/steps.h"

#include "cli/replay/play/batch.h"
#include "cli/report/errors.h"

#include <inttypes.h>
#include <stdlib.h>

void steps_open(Steps *steps)
{
    *steps = (Steps){0};
    steps->out = open_memstream(&steps->text, &steps->length);
    if (!steps->out)
        die("out of memory");
    fputc('[', steps->out);
}

static void entry_begin(Steps *steps)
{
    fputs(ftell(steps->out) > 1 ? ",[" : "[", steps->out);
}

char *steps_close(Steps *steps)
{
    fputc(']', steps->out);
    if (fclose(steps->out) != 0)
        die("out of memory");
    free(steps->holes.at);
    return steps->text;
}

static bool is_same(Range one, Range other)
{
    return one.start == other.start && one.end == other.end;
}

static void holes_change_write(FILE *out, const Ranges *old, const Ranges *now)
{
    size_t first = 0, old_end = old->count, now_end = now->count;
    while (first < old_end && first < now_end && is_same(old->at[first], now->at[first]))
        first++;
    while (first < old_end && first < now_end &&
           is_same(old->at[old_end - 1], now->at[now_end - 1]))
        old_end--, now_end--;
    fprintf(out, ",%zu,%zu", first, old_end - first);
    for (size_t i = first; i < now_end; i++)
        fprintf(out, ",%zu,%zu", now->at[i].start, now->at[i].end);
}

void steps_add(Steps *steps, size_t heap_bytes, const Range *block, Ranges holes)
{
    entry_begin(steps);
    if (block)
        fprintf(steps->out, "%zu,%zu,%zu", heap_bytes, block->start, block->end - block->start);
    else
        fprintf(steps->out, "%zu,null,0", heap_bytes);
    holes_change_write(steps->out, &steps->holes, &holes);
    fputc(']', steps->out);
    free(steps->holes.at);
    steps->holes = holes;
}

char *steps_of_calls(Tape *tape, const Trace *trace)
{
    static const char *const kinds[] = {
        [CALL_MALLOC] = "malloc",   [CALL_CALLOC] = "calloc", [CALL_ALIGNED] = "memalign",
        [CALL_REALLOC] = "realloc", [CALL_FREE] = "free",     [CALL_SKIPPED] = "skip",
        [CALL_EXEC] = "exec"};
    Steps steps;
    steps_open(&steps);
    for (tape_rewind(tape); batch_load(tape);) {
        for (const Call *call = tape->batch; call < tape->batch + tape->count; call++) {
            entry_begin(&steps);
            fprintf(steps.out, "\"%s\",%" PRIu32 ",%" PRIu64, kinds[call->kind], call->slot,
                    call->size);
            if (trace->has_ids)
                fprintf(steps.out, ",\"%" PRIu64 "\"]", call->id);
            else
                fputs(",null]", steps.out);
        }
    }
    return steps_close(&steps);
}
