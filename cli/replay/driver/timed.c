/* Plays the tape on a student's allocator with no checks, to time it as a policy is timed. */
#include "cli/measure/clock.h"
#include "cli/replay/driver/run.h"
#include "cli/replay/driver/segment.h"
#include "cli/replay/play/batch.h"

#include <stdlib.h>

static void call_play(const Interface *interface, const Call *call, void **block)
{
    if (call->kind == CALL_FREE) {
        if (*block)
            interface->release(*block);
        *block = NULL;
    } else if (call->size > segment.capacity) {
        return;
    } else if (*block) {
        void *moved = interface->reallocate(*block, size_max(call->size, 1));
        *block = moved ? moved : *block;
    } else {
        *block = interface->allocate(call->size);
    }
}

void run_timed(Run *run, const Interface *interface)
{
    Tape *tape = run->player->tape;
    size_t slots = run->player->trace->slots;
    void **blocks = must_calloc(slots, sizeof *blocks);
    run_beat(run);
    interface_start(interface);
    run_beat(run);
    for (tape_rewind(tape); batch_load(tape);) {
        double start = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
        for (const Call *call = tape->batch; call < tape->batch + tape->count; call++) {
            run_beat(run);
            if (call->kind == CALL_EXEC) {
                memset(blocks, 0, slots * sizeof *blocks);
                interface_start(interface);
            } else if (call->kind != CALL_SKIPPED) {
                call_play(interface, call, &blocks[call->slot]);
            }
            run_beat(run);
        }
        run->board->seconds += clock_seconds(CLOCK_THREAD_CPUTIME_ID) - start;
    }
    free(blocks);
}
