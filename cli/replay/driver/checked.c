/*
 * Plays the tape on a student's allocator, and checks each call. A function here that returns bool
 * returns false once it has put a fault on the board.
 */
#include "cli/replay/driver/pattern.h"
#include "cli/replay/driver/run.h"
#include "cli/replay/driver/segment.h"
#include "cli/replay/play/batch.h"

#include <stdlib.h>

/* No block starts inside a unit, so two blocks that share one overlap. */
enum { UNIT = 8, WORD_BITS = 64 };

typedef struct {
    FaultBlock facts; /* its `call` is 0 while the block is a null pointer */
    uint64_t seed;
} Held;

typedef struct {
    Run *run;
    const Interface *interface;
    StudentFault *fault;
    Held *slots, *slots_end;
    uint64_t *taken;     /* a bit for each unit of the segment */
    const Held *watched; /* the block of the run's suspicion, once it is placed */
    uint64_t calls, blocks_named;
} Checker;

static bool find(Checker *checker, Found found, uint64_t detail)
{
    checker->fault->found = found;
    checker->fault->detail = detail;
    return false;
}

static char *address_of(const FaultBlock *block)
{
    return segment.start + block->offset;
}

/* Flips the bits of a block's units, and returns whether any was set. */
static bool units_flip(Checker *checker, const FaultBlock *block)
{
    size_t unit = (size_t)block->offset / UNIT, end = unit + align_up(block->size, UNIT) / UNIT;
    uint64_t were_set = 0;
    while (unit < end) {
        size_t count = size_min(end - unit, WORD_BITS - unit % WORD_BITS);
        uint64_t bits = UINT64_MAX >> (WORD_BITS - count) << unit % WORD_BITS;
        were_set |= checker->taken[unit / WORD_BITS] & bits;
        checker->taken[unit / WORD_BITS] ^= bits;
        unit += count;
    }
    return were_set;
}

static bool contents_check(Checker *checker, const Held *held, Range range)
{
    size_t byte = pattern_compare(address_of(&held->facts), held->seed, range);
    if (byte == range.end)
        return true;
    checker->fault->blocks[ROLE_OTHER] = held->facts;
    return find(checker, FOUND_OVERWRITTEN, byte);
}

static bool block_check(Checker *checker, const Held *held)
{
    return !held->facts.call || contents_check(checker, held, (Range){0, held->facts.size});
}

static bool all_check(Checker *checker)
{
    for (const Held *held = checker->slots; held < checker->slots_end; held++)
        if (!block_check(checker, held))
            return false;
    return true;
}

static bool watched_check(Checker *checker)
{
    const StudentFault *suspicion = checker->run->suspicion;
    const Held *held = checker->watched;
    return !held || held->facts.call != suspicion->blocks[ROLE_OTHER].call ||
           contents_check(checker, held, (Range){suspicion->detail, suspicion->detail + 1});
}

static bool place_check(Checker *checker, const FaultBlock *block)
{
    size_t alignment = checker->run->alignment, start = (size_t)block->offset;
    bool is_whole = checker->interface->has_whole_segment;
    size_t heap_bytes = is_whole ? segment.capacity : segment.used;
    if (start > heap_bytes || block->size > heap_bytes - start)
        return find(checker, FOUND_OUTSIDE, (uintptr_t)segment.start + start);
    /* As CS107 counts it: up to the end of the highest block. */
    if (is_whole)
        checker->fault->heap_bytes = segment.used =
            size_max(segment.used, align_up(start + block->size, alignment));
    if (start % alignment)
        return find(checker, FOUND_MISALIGNED, alignment);
    if (!units_flip(checker, block))
        return true;
    for (const Held *held = checker->slots; held < checker->slots_end; held++)
        if (held->facts.call && held->facts.size &&
            held != &checker->slots[checker->fault->call.slot] &&
            (size_t)held->facts.offset < start + block->size &&
            start < (size_t)held->facts.offset + held->facts.size)
            checker->fault->blocks[ROLE_OTHER] = held->facts;
    return find(checker, FOUND_OVERLAP, 0);
}

/* Puts the call on the board, where it stays if the student's code never returns. */
static void call_announce(Checker *checker, const Call *call, Entry entry, const Held *held)
{
    StudentFault *fault = checker->fault;
    *fault = (StudentFault){.number = checker->calls + (entry == ENTRY_INIT),
                            .call = *call,
                            .heap_bytes = segment.used};
    strncpy(fault->function, checker->interface->names[entry], sizeof fault->function - 1);
    if (held) {
        fault->name = held->facts.name;
        fault->blocks[ROLE_GIVEN] = held->facts;
    }
}

static void call_return(Checker *checker)
{
    run_beat(checker->run);
    checker->fault->heap_bytes = segment.used;
}

static bool heap_start(Checker *checker)
{
    for (Held *held = checker->slots; held < checker->slots_end; held++) {
        if (held->facts.call)
            units_flip(checker, &held->facts);
        held->facts.call = 0;
    }
    segment.used = 0;
    call_announce(checker, &(Call){.kind = CALL_EXEC}, ENTRY_INIT, NULL);
    run_beat(checker->run);
    bool has_started = interface_start(checker->interface);
    call_return(checker);
    return has_started || find(checker, FOUND_REFUSAL, 0);
}

static bool free_play(Checker *checker, const Call *call, Held *held)
{
    call_announce(checker, call, ENTRY_FREE, held);
    if (!block_check(checker, held))
        return false;
    run_beat(checker->run);
    checker->interface->release(address_of(&held->facts));
    call_return(checker);
    units_flip(checker, &held->facts);
    held->facts.call = 0;
    return true;
}

static bool block_accept(Checker *checker, const Call *call, Held *held, char *address)
{
    FaultBlock *block = &checker->fault->blocks[ROLE_RETURNED];
    *block = (FaultBlock){.name = held->facts.name,
                          .call = checker->calls,
                          .line = call->line,
                          .offset = (int64_t)((uintptr_t)address - (uintptr_t)segment.start),
                          .size = call->size};
    size_t kept = held->facts.call ? size_min(held->facts.size, call->size) : 0;
    if (held->facts.call)
        units_flip(checker, &held->facts);
    if (!place_check(checker, block))
        return false;
    size_t byte = pattern_compare(address, held->seed, (Range){0, kept});
    if (byte < kept)
        return find(checker, FOUND_NOT_COPIED, byte);
    pattern_fill(address, held->seed, (Range){kept, call->size});
    held->facts = *block;
    const StudentFault *suspicion = checker->run->suspicion;
    if (suspicion && suspicion->blocks[ROLE_OTHER].call == block->call)
        checker->watched = held;
    checker->run->outcome->placements[block->call].offset = (uint32_t)block->offset;
    return true;
}

/* As with the policies, a realloc to size 0 asks for one byte, and a failed one keeps its block. */
static bool request_play(Checker *checker, const Call *call, Held *held)
{
    const Interface *interface = checker->interface;
    if (call->kind != CALL_REALLOC) {
        bool has_ids = checker->run->player->trace->has_ids;
        *held = (Held){.facts.name = has_ids ? call->id : checker->blocks_named++,
                       .seed = bits_mix(checker->calls)};
    }
    call_announce(checker, call, held->facts.call ? ENTRY_REALLOC : ENTRY_MALLOC, held);
    /* No such request can succeed, and few files would add a header to it without overflow. */
    if (call->size > segment.capacity)
        return true;
    if (!block_check(checker, held))
        return false;
    run_beat(checker->run);
    char *address = held->facts.call
                        ? interface->reallocate(address_of(&held->facts), size_max(call->size, 1))
                        : interface->allocate(call->size);
    call_return(checker);
    return address ? block_accept(checker, call, held, address) : block_check(checker, held);
}

static bool call_play(Checker *checker, const Call *call)
{
    if (call->kind == CALL_EXEC)
        return all_check(checker) && heap_start(checker);
    Placement *placement = &checker->run->outcome->placements[++checker->calls];
    Held *held = &checker->slots[call->slot];
    bool is_sound = true;
    placement->offset = NOT_PLACED;
    if (call->kind < CALL_FREE)
        is_sound = request_play(checker, call, held);
    else if (call->kind == CALL_FREE && held->facts.call)
        is_sound = free_play(checker, call, held);
    placement->heap_bytes = (uint32_t)segment.used;
    return is_sound && watched_check(checker);
}

void run_checked(Run *run, const Interface *interface)
{
    Tape *tape = run->player->tape;
    size_t slots = run->player->trace->slots;
    Checker checker = {
        .run = run,
        .interface = interface,
        .fault = &run->board->fault,
        .slots = must_calloc(slots, sizeof *checker.slots),
        .taken = must_calloc(segment.capacity / UNIT / WORD_BITS + 1, sizeof *checker.taken),
    };
    checker.slots_end = checker.slots + slots;
    bool is_sound = heap_start(&checker);
    for (tape_rewind(tape); is_sound && batch_load(tape);)
        for (size_t i = 0; is_sound && i < tape->count; i++)
            is_sound = call_play(&checker, &tape->batch[i]);
    if (is_sound)
        all_check(&checker);
    free(checker.slots);
    free(checker.taken);
}
