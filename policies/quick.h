/* Quick fit's lists: unmerged free blocks of one size, linked through themselves, newest first. */
#ifndef FITALLOC_QUICK_H
#define FITALLOC_QUICK_H

#include "src/os/message.h"

/* The first 16 bytes of a listed block. */
typedef struct __attribute__((may_alias)) QuickLink {
    struct QuickLink *next;
    uint64_t mark; /* made from the heap's key, the address and the link, so it vouches for both */
} QuickLink;

typedef struct {
    QuickLink *first;
    ptrdiff_t room; /* for so many more blocks, if the list has a limit */
} QuickList;

INLINE uint64_t quick_mark(const QuickLink *block, uint64_t key)
{
    return (key ^ (uintptr_t)block) + (uintptr_t)block->next;
}

INLINE bool quick_is_listed(const void *block, uint64_t key)
{
    return ((const QuickLink *)block)->mark == quick_mark(block, key);
}

INLINE void quick_put(QuickList *list, void *block, uint64_t key)
{
    QuickLink *link = block;
    link->next = list->first;
    link->mark = quick_mark(link, key);
    COMPILER_BARRIER(); /* a fork can copy the list between any two stores */
    list->first = link;
}

/* NULL if the list is empty. A link that was overwritten is reported, never followed. */
INLINE void *quick_take(QuickList *list, uint64_t key)
{
    QuickLink *link = list->first;
    if (!link)
        return NULL;
    if (UNLIKELY(!quick_is_listed(link, key)))
        message_abort(FAULT_CORRUPTION, link);
    list->first = link->next;
    list->room++;
    COMPILER_BARRIER();
    link->mark = 0;
    return link;
}

#endif
