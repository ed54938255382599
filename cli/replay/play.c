/* Nothing here calls allocator_tick(): it acts on the clock, and would make results vary. */
#include "cli/replay/play.h"

#include "cli/measure/clock.h"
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
    Slot *slots;
    size_t limit;
    uint64_t calls, failed, live;
    uint64_t peak_footprint, live_at_peak;
} Pass;

static void pass_open(Pass *pass)
{
    allocator_open(&pass->allocator, policy_find(pass->outcome->policy),
                   (HeapOptions){.limit = pass->limit});
    pass->live = 0;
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
        pass->live -= slot->size;
        return;
    }
    Slot old = call->kind == CALL_REALLOC ? *slot : (Slot){0};
    void *block = request_serve(&pass->allocator, call, old.block);
    pass->failed += !block;
    *slot = block ? (Slot){block, call->size} : old;
    pass->live += slot->size - old.size;
}

typedef void BatchPlayer(Pass *pass, const Call *call, const Call *end);

static void tape_play(Player *player, Outcome *outcome, BatchPlayer *batch_play)
{
    Tape *tape = player->tape;
    Pass pass = {.outcome = outcome,
                 .slots = must_calloc(player->trace->slots, sizeof *pass.slots),
                 .limit = player->limit};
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
    outcome->failed = pass.failed;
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

/* The first pass finds the peak, so that the heap need be walked only once, in the second. */
static void batch_survey(Pass *pass, const Call *call, const Call *end)
{
    Outcome *outcome = pass->outcome;
    for (; call < end; call++) {
        call_play(pass, call);
        const Slot *slot = slot_filled(pass, call);
        if (!slot)
            continue;
        size_t offset = slot_offset(pass, slot), footprint = allocator_footprint(&pass->allocator);
        if (offset != ARENA_OUTSIDE)
            outcome->extent = size_max(outcome->extent, offset + slot->size);
        outcome->peak_live = size_max(outcome->peak_live, pass->live);
        if (footprint > pass->peak_footprint ||
            (footprint == pass->peak_footprint && pass->live > pass->live_at_peak)) {
            pass->peak_footprint = footprint;
            pass->live_at_peak = pass->live;
            outcome->peak_call = pass->calls;
        }
    }
}

static void peak_split(Pass *pass)
{
    Outcome *outcome = pass->outcome;
    Usage usage = allocator_usage(&pass->allocator);
    outcome->index = usage.index;
    outcome->peak_arena = usage.arena + usage.mapped + usage.index;
    outcome->parts[PART_LIVE] = pass->live;
    outcome->parts[PART_ROUNDING] = usage.live - pass->live;
    outcome->parts[PART_OVERHEAD] = usage.headers + usage.index;
    outcome->parts[PART_CACHED] = usage.cached;
    outcome->parts[PART_HOLES] = usage.holes;
}

/* CPU time, which other work on the machine disturbs less than it does the clock. */
static void batch_time(Pass *pass, const Call *call, const Call *end)
{
    Outcome *outcome = pass->outcome;
    while (call < end) {
        uint64_t pause = pass->calls < outcome->peak_call ? outcome->peak_call : UINT64_MAX;
        double start = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
        for (; call < end && pass->calls != pause; call++)
            call_play(pass, call);
        outcome->seconds += clock_seconds(CLOCK_THREAD_CPUTIME_ID) - start;
        if (pass->calls == pause)
            peak_split(pass);
    }
}

void play_measure(Player *player, Outcome *outcome)
{
    tape_play(player, outcome, batch_survey);
    tape_play(player, outcome, batch_time);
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
        slot_mark(pass, slot_filled(pass, call), true);
        if (call->kind == CALL_EXEC) {
            picture_unmark_all(picture);
        } else if (picture_note(picture, pass->calls, pass->live,
                                allocator_footprint(&pass->allocator))) {
            picture_draw_column(picture, arena_end(&pass->allocator.heap.arena));
        }
    }
}

void play_draw(Player *player, Outcome *outcome)
{
    tape_play(player, outcome, batch_draw);
}
