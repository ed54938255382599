#include "cli/replay/play/steps.h"

#include "cli/report/errors.h"

#include <errno.h>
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

static void hole_add(void *context, Hole hole)
{
    HoleRanges *holes = context;
    if (holes->count == holes->capacity) {
        holes->capacity = 2 * holes->capacity + 16;
        holes->at = reallocarray(holes->at, holes->capacity, sizeof *holes->at);
        if (!holes->at)
            die("out of memory");
    }
    holes->at[holes->count++] = (Range){hole.start, hole.end};
}

static int lower_first(const void *one, const void *other)
{
    const Range *a = one, *b = other;
    return (a->start > b->start) - (a->start < b->start);
}

static bool is_same(Range one, Range other)
{
    return one.start == other.start && one.end == other.end;
}

static void holes_change_write(FILE *out, const HoleRanges *old, const HoleRanges *now)
{
    size_t first = 0, old_end = old->count, now_end = now->count;
    while (first < old_end && first < now_end && is_same(old->at[first], now->at[first]))
        first++;
    while (first < old_end && first < now_end &&
           is_same(old->at[old_end - 1], now->at[now_end - 1]))
        old_end--, now_end--;
    fprintf(out, ",%zu,%zu", first, old_end - first);
    for (size_t i = first; i < now_end; i++)
        fprintf(out, ",%zu,%zu", now->at[i].start << BLOCK_SHIFT, now->at[i].end << BLOCK_SHIFT);
}

void steps_add(Steps *steps, Allocator *allocator, void *block)
{
    size_t offset = block ? allocator_offset(allocator, block) : ARENA_OUTSIDE;
    entry_begin(steps);
    fprintf(steps->out, "%zu,", allocator_high_water(allocator));
    if (offset == ARENA_OUTSIDE)
        fputs("null,0", steps->out);
    else
        fprintf(steps->out, "%zu,%zu", offset, allocator_usable(allocator, block));

    HoleRanges holes = {0};
    holes_each(&allocator->heap.holes, 1, hole_add, &holes);
    if (holes.count)
        qsort(holes.at, holes.count, sizeof *holes.at, lower_first);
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
    size_t number = 0;
    bool readable = tape_rewind(tape);
    while (readable && (readable = tape_advance(tape)) && tape->count) {
        for (const Call *call = tape->batch; call < tape->batch + tape->count; call++) {
            entry_begin(&steps);
            fprintf(steps.out, "\"%s\",%" PRIu32 ",%" PRIu64, kinds[call->kind], call->slot,
                    call->size);
            if (trace->has_ids)
                fprintf(steps.out, ",\"%" PRIu64 "\"]", trace->first_ids[number++]);
            else
                fputs(",null]", steps.out);
        }
    }
    if (!readable)
        die("cannot read a temporary file: %s", strerror(errno));
    return steps_close(&steps);
}
