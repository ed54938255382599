/* What each page of the arena holds: data, or zeros that cost no memory. */
#ifndef FITALLOC_PAGES_H
#define FITALLOC_PAGES_H

#include "src/os/table.h"

/* One bit each, so that two states can be tested at once. Only a hole has pages not in use. */
enum {
    PAGE_FRESH = 0,  /* never handed out */
    PAGE_USED = 1,   /* handed out since the last sweep, or still */
    PAGE_IDLE = 2,   /* the last sweep found it free */
    PAGE_PURGED = 4, /* given back */
};

typedef struct {
    Table states; /* a byte for each page */
    unsigned shift;
    size_t resident;  /* bytes that are used or idle; also read without the lock */
    size_t refaulted; /* bytes purged and then needed again; the reader resets it */
} Pages;

INLINE size_t pages_size(const Pages *pages)
{
    return (size_t)1 << pages->shift;
}

/* The quick way to see that pages_use has nothing to do. */
INLINE bool pages_in_use(const Pages *pages, size_t offset, size_t bytes)
{
    const uint8_t *states = pages->states.at;
    size_t first = offset >> pages->shift, last = (offset + bytes - 1) >> pages->shift;
    return last - first <= 1 && (states[first] & states[last] & PAGE_USED);
}

/* Marks a range as handed out. Returns the longest part of it that is known to be zero. */
Range pages_use(Pages *pages, Range range);

/*
 * Purges the idle pages of a free range at `address`, and the used ones too unless `aging`,
 * which makes those idle. The range is whole pages. Returns the bytes purged.
 */
size_t pages_sweep(Pages *pages, Range range, char *address, bool aging);

#endif
