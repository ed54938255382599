#include "src/heap/pages.h"

bool pages_are_zero(const Pages *pages, Range range)
{
    while (range.start < range.end && page_is_zero(pages_state(pages, range.start)))
        range.start = pages_run(pages, range).end;
    return range.start >= range.end;
}

void pages_set_run(Pages *pages, Range run, PageState state)
{
    uint8_t *states = pages->states.at;
    size_t first = run.start >> pages->shift, end = run.end >> pages->shift;
    PageState old = states[first];
    ASSERT(first < end && pages_run(pages, run).end == run.end);
    pages->bytes[old] -= run.end - run.start;
    pages->bytes[state] += run.end - run.start;
    memset(states + first, (int)state, end - first);
    if (state == PAGE_DIRTY)
        pages->dirty_end = size_max(pages->dirty_end, end);
}

size_t pages_change(Pages *pages, Range range, PageState from, PageState to)
{
    size_t changed = 0;
    for (Range run; range.start < range.end; range.start = run.end) {
        run = pages_run(pages, range);
        if (pages_state(pages, run.start) == from) {
            pages_set_run(pages, run, to);
            changed += run.end - run.start;
        }
    }
    return changed;
}

Range pages_highest_dirty(Pages *pages, size_t most)
{
    ASSERT(pages->bytes[PAGE_DIRTY]);
    const uint8_t *states = pages->states.at;
    size_t end =
        (size_t)((const uint8_t *)memrchr(states, PAGE_DIRTY, pages->dirty_end) - states) + 1;
    size_t first = end - 1;
    while (first && states[first - 1] == PAGE_DIRTY && (end - first) << pages->shift < most)
        first--;
    pages->dirty_end = end;
    return (Range){first << pages->shift, end << pages->shift};
}
