#include "cli/replay/play/subject.h"

#include "cli/report/errors.h"

#include <stdlib.h>

bool subject_takes_shape(const char *policy)
{
    return policy_find(policy) != &policy_quick && policy_find(policy) != &policy_pool;
}

void subject_open(Subject *subject, const Outcome *outcome, size_t limit, bool is_exact)
{
    subject->placements = outcome->placements;
    if (subject->placements)
        return;
    const Policy *policy = policy_find(outcome->policy);
    Shape shape = is_exact ? outcome->shape : SHAPE_OF_LIBRARY;
    /* The two tags take one granule, and their heap starts with one of its own. */
    size_t tags = policy == &policy_boundary_tag ? shape.alignment : 0;
    subject->is_exact = is_exact;
    subject->scale = BLOCK_ALIGNMENT / shape.alignment;
    subject->header = size_max(shape.header, tags) - tags;
    subject->lead = align_up(subject->header, shape.alignment) - subject->header;
    limit = size_min(limit, REQUEST_MAX) * subject->scale;
    allocator_open(&subject->allocator, policy,
                   (HeapOptions){.limit = limit, .high_water = is_exact});
}

void subject_close(Subject *subject)
{
    if (!subject->placements)
        allocator_close(&subject->allocator);
}

static size_t position_of(const Subject *subject, size_t offset)
{
    return offset / subject->scale + subject->lead;
}

size_t subject_size(const Subject *subject, uint64_t number)
{
    if (subject->placements)
        return subject->placements[number].heap_bytes;
    if (!subject->is_exact)
        return allocator_footprint(&subject->allocator);
    size_t bytes = allocator_high_water(&subject->allocator);
    return bytes ? position_of(subject, bytes) : 0;
}

size_t subject_offset(const Subject *subject, const void *block)
{
    if (subject->placements)
        return (size_t)block - 1;
    size_t offset = allocator_offset(&subject->allocator, block);
    return offset == ARENA_OUTSIDE ? offset : position_of(subject, offset) + subject->header;
}

size_t subject_usable(Subject *subject, void *block)
{
    return allocator_usable(&subject->allocator, block) / subject->scale - subject->header;
}

static void hole_add(void *context, Hole hole)
{
    Ranges *holes = context;
    holes->at = must_grow(holes->at, holes->count, sizeof *holes->at);
    holes->at[holes->count++] = (Range){hole.start, hole.end};
}

Ranges subject_holes(const Subject *subject)
{
    Ranges holes = {0};
    holes_each(&subject->allocator.heap.holes, 1, hole_add, &holes);
    for (size_t i = 0; i < holes.count; i++)
        holes.at[i] = (Range){position_of(subject, holes.at[i].start << BLOCK_SHIFT),
                              position_of(subject, holes.at[i].end << BLOCK_SHIFT)};
    return holes;
}

/* The library would also count the rest of the arena's last step, which an exact heap never sees.
 */
static size_t exact_hole_bytes(const Subject *subject)
{
    Ranges holes = subject_holes(subject);
    size_t bytes = 0;
    for (size_t i = 0; i < holes.count; i++)
        bytes += holes.at[i].end - holes.at[i].start;
    free(holes.at);
    return bytes;
}

Usage subject_usage(Subject *subject, uint64_t live_blocks)
{
    Usage usage = allocator_usage(&subject->allocator);
    return (Usage){
        .headers = position_of(subject, usage.headers) + live_blocks * subject->header,
        .cached = usage.cached / subject->scale,
        .holes = subject->is_exact ? exact_hole_bytes(subject) : usage.holes,
        .index = usage.index,
    };
}
