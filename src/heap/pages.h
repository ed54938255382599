/*
 * The state of each page of an arena.
 *
 *     fresh ---> used <---> dirty ---> purging ---> purged
 *                 ^                                    |
 *                 +------------------------------------+
 *
 * A page is in use exactly while a block overlaps it. The heap's lock guards everything here.
 */
#ifndef FITALLOC_HEAP_PAGES_H
#define FITALLOC_HEAP_PAGES_H

#include "src/os/table.h"

#include <string.h>

/* Only PAGE_USED is odd, so that two pages can be tested at once. */
typedef enum {
    PAGE_FRESH = 0,   /* never handed out, so zero */
    PAGE_USED = 1,    /* under a block */
    PAGE_DIRTY = 2,   /* free, and resident */
    PAGE_PURGING = 4, /* offered to the system; it stays in this state if that refuses it */
    PAGE_PURGED = 6,  /* given back, so zero */
    PAGE_STATES,
} PageState;

/* The table of states is this many bytes longer than there are pages. */
#define PAGES_SLACK 8

typedef struct {
    Table states; /* a byte for each page */
    unsigned shift;
    size_t dirty_end;          /* no page from this one on is dirty */
    size_t bytes[PAGE_STATES]; /* in each state but the first */
} Pages;

/* In the calls below, a Range is offsets that are multiples of the page size. */

/* Whether every page of a range is fresh or purged. */
bool pages_are_zero(const Pages *pages, Range range);
/* Changes the state of a run of pages that share one. */
void pages_set_run(Pages *pages, Range run, PageState state);
/* Changes those pages of a range that are in one state. Returns their bytes. */
size_t pages_change(Pages *pages, Range range, PageState from, PageState to);
/* The highest run of dirty pages, or its top `most` bytes. There must be one. */
Range pages_highest_dirty(Pages *pages, size_t most);

INLINE size_t pages_size(const Pages *pages)
{
    return (size_t)1 << pages->shift;
}

INLINE PageState pages_state(const Pages *pages, size_t offset)
{
    return ((const uint8_t *)pages->states.at)[offset >> pages->shift];
}

/* The pages at the start of a range that share one state. It reads up to PAGES_SLACK beyond. */
INLINE Range pages_run(const Pages *pages, Range range)
{
    const uint8_t *states = pages->states.at;
    size_t page = range.start >> pages->shift, end = range.end >> pages->shift;
    uint64_t same = states[page] * (UINT64_MAX / UINT8_MAX), eight;
    for (; page < end; page += sizeof eight) {
        memcpy(&eight, states + page, sizeof eight);
        if (eight != same) {
            bool is_little = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
            page += (is_little ? bit_lowest(eight ^ same) : 63 - bit_highest(eight ^ same)) / 8;
            break;
        }
    }
    return (Range){range.start, size_min(page, end) << pages->shift};
}

INLINE bool page_is_zero(PageState state)
{
    return state == PAGE_FRESH || state == PAGE_PURGED;
}

/* The whole pages that any range of offsets overlaps. */
INLINE Range pages_around(const Pages *pages, Range range)
{
    return (Range){align_down(range.start, pages_size(pages)),
                   align_up(range.end, pages_size(pages))};
}

/* The quick way to see that a small block lies on pages that are in use already. */
INLINE bool pages_in_use(const Pages *pages, size_t offset, size_t bytes)
{
    const uint8_t *states = pages->states.at;
    size_t first = offset >> pages->shift, last = (offset + bytes - 1) >> pages->shift;
    return last - first <= 1 && states[first] & states[last] & PAGE_USED;
}

#endif
