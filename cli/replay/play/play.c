/* Nothing here calls allocator_tick(): it acts on the clock, and would make results vary. */
#include "cli/replay/play/play.h"

#include "cli/measure/clock.h"
#include "cli/replay/play/batch.h"
#include "cli/replay/play/steps.h"
#include "cli/replay/play/subject.h"
#include "cli/report/errors.h"
#include "cli/report/progress.h"

#include <stdlib.h>
#include <string.h>

enum { BATCHES_PER_PROGRESS = 256 };

/* Null and of size 0 if it is free, or the request failed. */
typedef struct {
    void *block;
    size_t size;
} Slot;

/* One playing of the tape. */
typedef struct {
    Subject subject;
    const Player *player;
    Outcome *outcome;
    Footprint *footprint; /* the outcome's arena, or its exact heap */
    Steps *steps;         /* may be NULL */
    Slot *slots;
    uint64_t calls, failed, live, blocks, allocated;
} Pass;

void play_show_progress(const Player *player, const Outcome *outcome, uint64_t calls)
{
    progress_show((double)(player->calls_played + calls) / (double)player->calls_to_play,
                  "replaying: %s", outcome->is_student ? "your allocator" : outcome->policy);
}

static void pass_open(Pass *pass)
{
    subject_open(&pass->subject, pass->outcome, pass->player->limit,
                 pass->footprint == &pass->outcome->exact);
    memset(pass->slots, 0, pass->player->trace->slots * sizeof *pass->slots);
    pass->live = pass->blocks = 0;
}

static inline void call_play(Pass *pass, const Call *call)
{
    if (UNLIKELY(call->kind == CALL_EXEC)) {
        subject_close(&pass->subject);
        pass_open(pass);
        return;
    }
    pass->calls++;
    if (call->kind == CALL_SKIPPED)
        return;
    Slot *slot = &pass->slots[call->slot];
    if (call->kind == CALL_FREE) {
        if (slot->block)
            subject_free(&pass->subject, slot->block);
        pass->blocks -= slot->block != NULL;
        pass->live -= slot->size;
        *slot = (Slot){0};
        return;
    }
    Slot old = call->kind == CALL_REALLOC ? *slot : (Slot){0};
    void *block = subject_serve(&pass->subject, call, pass->calls, old.block);
    /* Courses ask for a null pointer in answer to a size of 0. */
    pass->failed += !block && (call->size || !pass->outcome->is_student);
    pass->allocated += block ? call->size : 0;
    pass->blocks += block && !old.block;
    *slot = block ? (Slot){block, call->size} : old;
    pass->live += slot->size - old.size;
}

static size_t slot_offset(const Pass *pass, const Slot *slot)
{
    return slot && slot->block ? subject_offset(&pass->subject, slot->block) : ARENA_OUTSIDE;
}

static int lower_first(const void *one, const void *other)
{
    const Range *a = one, *b = other;
    return (a->start > b->start) - (a->start < b->start);
}

static Ranges in_address_order(Ranges ranges)
{
    if (ranges.count)
        qsort(ranges.at, ranges.count, sizeof *ranges.at, lower_first);
    return ranges;
}

/* In address order, and with room for one more. The caller frees them. */
static Ranges live_blocks(const Pass *pass)
{
    Ranges blocks = {.at = must_calloc(pass->blocks + 1, sizeof *blocks.at)};
    for (const Slot *slot = pass->slots; slot < pass->slots + pass->player->trace->slots; slot++) {
        size_t offset = slot_offset(pass, slot);
        if (slot->size)
            blocks.at[blocks.count++] = (Range){offset, offset + slot->size};
    }
    return in_address_order(blocks);
}

/* Where the batch ends, or the call in it that has the fault. */
static const Call *batch_end(const Pass *pass, const Tape *tape)
{
    const StudentFault *fault = &pass->outcome->fault;
    const Call *call = tape->batch, *end = call + tape->count;
    if (!fault->found)
        return end;
    for (uint64_t number = pass->calls + 1; call < end; number += call++->kind != CALL_EXEC)
        if (number == fault->number && (call->kind != CALL_EXEC || fault->call.kind == CALL_EXEC))
            break;
    return call;
}

typedef void BatchPlayer(Pass *pass, const Call *call, const Call *end);

static BatchPlayer batch_draw;

static void tape_play(Player *player, Outcome *outcome, Footprint *footprint,
                      BatchPlayer *batch_play, Steps *steps)
{
    Tape *tape = player->tape;
    Pass pass = {.player = player,
                 .outcome = outcome,
                 .footprint = footprint,
                 .steps = steps,
                 .slots = must_calloc(player->trace->slots, sizeof *pass.slots)};
    pass_open(&pass);
    tape_rewind(tape);
    bool at_fault = false;
    for (uint64_t batch = 1; !at_fault && batch_load(tape); batch++) {
        const Call *end = batch_end(&pass, tape);
        at_fault = end < tape->batch + tape->count;
        batch_play(&pass, tape->batch, end);
        if (batch % BATCHES_PER_PROGRESS == 0)
            play_show_progress(player, outcome, pass.calls);
    }
    if (at_fault && batch_play == batch_draw)
        outcome->at_fault = live_blocks(&pass);
    player->calls_played += player->trace->calls;
    footprint->failed = pass.failed;
    footprint->end_blocks = pass.blocks;
    footprint->allocated = pass.allocated;
    footprint->end_bytes = pass.live;
    subject_close(&pass.subject);
    free(pass.slots);
}

/* The slot that a call leaves filled, or NULL. */
static const Slot *slot_filled(const Pass *pass, const Call *call)
{
    return call->kind < CALL_FREE ? &pass->slots[call->slot] : NULL;
}

static size_t heap_size(const Pass *pass)
{
    return subject_size(&pass->subject, pass->calls);
}

/* The first pass finds the peak, so that the heap need be walked only once, in the second. */
static void batch_survey(Pass *pass, const Call *call, const Call *end)
{
    Footprint *footprint = pass->footprint;
    for (; call < end; call++) {
        call_play(pass, call);
        size_t size = heap_size(pass);
        footprint->size_sum += (double)size;
        if (call->kind >= CALL_FREE && size <= footprint->peak)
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
    Usage usage = subject_usage(&pass->subject, pass->blocks);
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
    if (outcome->is_student) {
        outcome->arena = outcome->exact;
        return;
    }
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

/* What lies between a student's blocks. The caller frees them. */
static Ranges gaps(const Pass *pass)
{
    Ranges runs = live_blocks(pass);
    size_t blocks = runs.count, start = 0;
    runs.at[blocks] = (Range){heap_size(pass), 0};
    runs.count = 0;
    for (size_t i = 0; i <= blocks; i++) {
        Range block = runs.at[i];
        if (start < block.start)
            runs.at[runs.count++] = (Range){start, block.start};
        start = block.end;
    }
    return runs;
}

static void step_add(Pass *pass, const Slot *filled)
{
    bool is_student = pass->outcome->is_student;
    size_t offset = slot_offset(pass, filled);
    Range block = {offset, offset};
    if (offset != ARENA_OUTSIDE)
        block.end += is_student ? filled->size : subject_usable(&pass->subject, filled->block);
    steps_add(pass->steps, heap_size(pass), offset == ARENA_OUTSIDE ? NULL : &block,
              is_student ? gaps(pass) : in_address_order(subject_holes(&pass->subject)));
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
            step_add(pass, filled);
        if (filled && pass->calls == pass->footprint->peak_call && !pass->outcome->is_student)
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
