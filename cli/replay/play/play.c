/* Nothing here calls allocator_tick(): it acts on the clock, and would make results vary. */
#include "cli/replay/play/play.h"

#include "cli/measure/clock.h"
#include "cli/replay/play/steps.h"
#include "cli/report/errors.h"
#include "cli/report/progress.h"
#include "policies/allocator.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { BATCHES_PER_PROGRESS = 256 };

/* Null and of size 0 if the request failed. */
typedef struct {
    void *block;
    size_t size;
} Slot;

/* One playing of the tape. */
typedef struct {
    Allocator allocator;
    Outcome *outcome;
    Footprint *footprint; /* the outcome's arena, or its exact heap */
    Steps *steps;         /* may be NULL */
    Slot *slots;
    HeapOptions options;
    uint64_t calls, failed, live, blocks, allocated;
} Pass;

static void pass_open(Pass *pass)
{
    allocator_open(&pass->allocator, policy_find(pass->outcome->policy), pass->options);
    pass->live = pass->blocks = 0;
}

static inline void *request_serve(Allocator *allocator, const Call *call, void *old)
{
    size_t alignment = call->kind == CALL_ALIGNED ? bit_at(call->alignment_log2) : 0;
    if (!old)
        return allocator_serve(allocator, call->size, alignment, call->kind == CALL_CALLOC);
    /* The library frees on a realloc to size 0, so a trace with one got a block from elsewhere. */
    return allocator_reallocate(allocator, old, call->size ? call->size : 1);
}

static inline void call_play(Pass *pass, const Call *call)
{
    if (UNLIKELY(call->kind == CALL_EXEC)) {
        allocator_close(&pass->allocator);
        pass_open(pass);
        return;
    }
    pass->calls++;
    if (call->kind == CALL_SKIPPED)
        return;
    Slot *slot = &pass->slots[call->slot];
    if (call->kind == CALL_FREE) {
        if (slot->block)
            allocator_free(&pass->allocator, slot->block);
        pass->blocks -= slot->block != NULL;
        pass->live -= slot->size;
        return;
    }
    Slot old = call->kind == CALL_REALLOC ? *slot : (Slot){0};
    void *block = request_serve(&pass->allocator, call, old.block);
    pass->failed += !block;
    pass->allocated += block ? call->size : 0;
    pass->blocks += block && !old.block;
    *slot = block ? (Slot){block, call->size} : old;
    pass->live += slot->size - old.size;
}

typedef void BatchPlayer(Pass *pass, const Call *call, const Call *end);

static void tape_play(Player *player, Outcome *outcome, Footprint *footprint,
                      BatchPlayer *batch_play, Steps *steps)
{
    Tape *tape = player->tape;
    Pass pass = {.outcome = outcome,
                 .footprint = footprint,
                 .steps = steps,
                 .slots = must_calloc(player->trace->slots, sizeof *pass.slots),
                 .options = {.limit = player->limit, .exact = footprint == &outcome->exact}};
    pass_open(&pass);
    bool readable = tape_rewind(tape);
    for (uint64_t batch = 1; readable && (readable = tape_advance(tape)) && tape->count; batch++) {
        batch_play(&pass, tape->batch, tape->batch + tape->count);
        if (batch % BATCHES_PER_PROGRESS == 0)
            progress_show((double)(player->calls_played + pass.calls) /
                              (double)player->calls_to_play,
                          "replaying: %s", outcome->policy);
    }
    if (!readable)
        die("cannot read a temporary file: %s", strerror(errno));
    player->calls_played += pass.calls;
    footprint->failed = pass.failed;
    footprint->end_blocks = pass.blocks;
    footprint->allocated = pass.allocated;
    footprint->end_bytes = pass.live;
    allocator_close(&pass.allocator);
    free(pass.slots);
}

/* The slot that a call leaves filled, or NULL. */
static const Slot *slot_filled(const Pass *pass, const Call *call)
{
    return call->kind < CALL_FREE ? &pass->slots[call->slot] : NULL;
}

static size_t slot_offset(const Pass *pass, const Slot *slot)
{
    return slot && slot->block ? allocator_offset(&pass->allocator, slot->block) : ARENA_OUTSIDE;
}

static size_t heap_size(const Pass *pass)
{
    return pass->options.exact ? allocator_high_water(&pass->allocator)
                               : allocator_footprint(&pass->allocator);
}

/* The first pass finds the peak, so that the heap need be walked only once, in the second. */
static void batch_survey(Pass *pass, const Call *call, const Call *end)
{
    Footprint *footprint = pass->footprint;
    for (; call < end; call++) {
        call_play(pass, call);
        size_t size = heap_size(pass);
        footprint->size_sum += (double)size;
        if (call->kind >= CALL_FREE)
            continue;
        if (pass->live > footprint->peak_live) {
            footprint->peak_live = pass->live;
            footprint->peak_live_call = pass->calls;
        }
        if (size > footprint->peak ||
            (size == footprint->peak && pass->live > footprint->parts[PART_LIVE])) {
            footprint->peak = size;
            footprint->parts[PART_LIVE] = pass->live;
            footprint->peak_call = pass->calls;
        }
    }
}

/* Returns the size of the index, which is left out of the parts. */
static size_t peak_split(Pass *pass)
{
    uint64_t *parts = pass->footprint->parts;
    Usage usage = allocator_usage(&pass->allocator);
    parts[PART_OVERHEAD] = usage.headers;
    parts[PART_CACHED] = usage.cached;
    parts[PART_HOLES] = usage.holes;
    parts[PART_ROUNDING] =
        heap_size(pass) - pass->live - usage.headers - usage.cached - usage.holes;
    return usage.index;
}

/* CPU time, which other work on the machine disturbs less than it does the clock. */
static void batch_time(Pass *pass, const Call *call, const Call *end)
{
    Outcome *outcome = pass->outcome;
    while (call < end) {
        uint64_t pause =
            pass->calls < outcome->arena.peak_call ? outcome->arena.peak_call : UINT64_MAX;
        double start = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
        for (; call < end && pass->calls != pause; call++)
            call_play(pass, call);
        outcome->seconds += clock_seconds(CLOCK_THREAD_CPUTIME_ID) - start;
        if (pass->calls == pause)
            outcome->index = peak_split(pass);
    }
}

void play_measure(Player *player, Outcome *outcome)
{
    tape_play(player, outcome, &outcome->exact, batch_survey, NULL);
    tape_play(player, outcome, &outcome->arena, batch_survey, NULL);
    tape_play(player, outcome, &outcome->arena, batch_time, NULL);
    outcome->arena.peak += outcome->index;
    outcome->arena.parts[PART_OVERHEAD] += outcome->index;
}

static void slot_mark(Pass *pass, const Slot *slot, bool live)
{
    size_t offset = slot_offset(pass, slot);
    if (offset != ARENA_OUTSIDE)
        picture_mark(&pass->outcome->picture, offset, slot->size, live);
}

static void batch_draw(Pass *pass, const Call *call, const Call *end)
{
    Picture *picture = &pass->outcome->picture;
    for (; call < end; call++) {
        if (call->kind == CALL_REALLOC || call->kind == CALL_FREE)
            slot_mark(pass, &pass->slots[call->slot], false);
        call_play(pass, call);
        const Slot *filled = slot_filled(pass, call);
        slot_mark(pass, filled, true);
        if (pass->steps)
            steps_add(pass->steps, &pass->allocator, filled ? filled->block : NULL);
        if (filled && pass->calls == pass->footprint->peak_call)
            peak_split(pass);
        if (call->kind == CALL_EXEC)
            picture_unmark_all(picture);
        else
            picture_advance(picture, picture->timeline.in_bytes ? pass->allocated : pass->calls,
                            (Column){pass->live, heap_size(pass)});
    }
}

void play_draw(Player *player, Outcome *outcome, bool with_steps)
{
    Steps steps;
    if (with_steps)
        steps_open(&steps);
    tape_play(player, outcome, &outcome->exact, batch_draw, with_steps ? &steps : NULL);
    if (with_steps)
        outcome->steps = steps_close(&steps);
}
