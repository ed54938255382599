/*
 * The heap that a pass plays on: a private one of the library's, or the record of where a student's
 * allocator put each block.
 *
 * The library's blocks have no header, and its granule is 16 bytes. So a header is added to each
 * request, and for an alignment of 8 all sizes are doubled on the way in and halved on the way out.
 */
#ifndef FITALLOC_CLI_REPLAY_SUBJECT_H
#define FITALLOC_CLI_REPLAY_SUBJECT_H

#include "cli/replay/play/outcome.h"
#include "policies/allocator.h"

typedef struct {
    Allocator allocator;
    const Placement *placements; /* a student's; there is then no allocator */
    bool is_exact;
    size_t scale;  /* the library's bytes for one of the shape's */
    size_t header; /* what a block needs beyond the policy's own tags */
    size_t lead;   /* unused at the start of the heap, so that the first block is aligned */
} Subject;

/* Whether a shape applies to a policy: it does not if that keeps blocks by their size. */
bool subject_takes_shape(const char *policy);

void subject_open(Subject *subject, const Outcome *outcome, size_t limit, bool is_exact);
void subject_close(Subject *subject);

/* The size after the call of this number. */
size_t subject_size(const Subject *subject, uint64_t number);
/* Where a block's data starts, or ARENA_OUTSIDE. */
size_t subject_offset(const Subject *subject, const void *block);

/* These three are not for a student's. The caller frees the holes, which are in no order. */
size_t subject_usable(Subject *subject, void *block);
Ranges subject_holes(const Subject *subject);
Usage subject_usage(Subject *subject, uint64_t live_blocks);

/* A student's block is its offset plus one, so that it is never null. */
static inline void *subject_serve(Subject *subject, const Call *call, uint64_t number, void *old)
{
    if (UNLIKELY(subject->placements)) {
        size_t offset = subject->placements[number].offset;
        return offset == NOT_PLACED ? NULL : (void *)(offset + 1);
    }
    /* The library frees on a realloc to size 0, so a trace with one got a block from elsewhere. */
    size_t size =
        (size_min(size_max(call->size, 1), REQUEST_MAX) + subject->header) * subject->scale;
    if (old)
        return allocator_reallocate(&subject->allocator, old, size);
    size_t alignment = call->kind == CALL_ALIGNED ? bit_at(call->alignment_log2) : 0;
    return allocator_serve(&subject->allocator, size,
                           size_min(alignment, REQUEST_MAX) * subject->scale,
                           call->kind == CALL_CALLOC);
}

static inline void subject_free(Subject *subject, void *block)
{
    if (LIKELY(!subject->placements))
        allocator_free(&subject->allocator, block);
}

#endif
