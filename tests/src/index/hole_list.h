/* The textbook's free list, in address order: the model that the index and the policies match. */
#ifndef FITALLOC_TESTS_HOLE_LIST_H
#define FITALLOC_TESTS_HOLE_LIST_H

#include "src/index/holes.h"

#include <string.h>

typedef struct {
    size_t count;
    size_t rover; /* where next fit's last search ended */
    Range holes[8192];
} HoleList;

static inline size_t length_of(Range range)
{
    return range.end - range.start;
}

/* An empty range if no hole is large enough. */
static inline Range list_choose(const HoleList *list, Order order, size_t size)
{
    Range chosen = {0, 0};
    for (const Range *hole = list->holes; hole < list->holes + list->count; hole++)
        if (length_of(*hole) >= size &&
            (!chosen.end || order == ORDER_HIGHEST ||
             (order == ORDER_NEXT && chosen.start < list->rover && hole->start >= list->rover) ||
             (order == ORDER_SMALLEST && length_of(*hole) < length_of(chosen)) ||
             (order == ORDER_LARGEST && length_of(*hole) > length_of(chosen))))
            chosen = *hole;
    return chosen;
}

/* The same, for a search whose choice will be used. */
static inline Range list_search(HoleList *list, Order order, size_t size)
{
    Range chosen = list_choose(list, order, size);
    if (chosen.end)
        list->rover = chosen.start;
    return chosen;
}

/* Takes the hole that holds a position off the list; an empty range there if none does. */
static inline Range list_remove(HoleList *list, size_t position)
{
    for (size_t i = 0; i < list->count; i++) {
        Range hole = list->holes[i];
        if (hole.start <= position && position < hole.end) {
            memmove(&list->holes[i], &list->holes[i + 1], (--list->count - i) * sizeof hole);
            return hole;
        }
    }
    return (Range){position, position};
}

static inline void list_free(HoleList *list, Range range)
{
    if (!length_of(range))
        return;
    range.start -= length_of(list_remove(list, range.start - 1));
    range.end += length_of(list_remove(list, range.end));
    if (range.start < list->rover && list->rover < range.end)
        list->rover = range.start;
    size_t i = list->count++;
    for (; i && list->holes[i - 1].start > range.start; i--)
        list->holes[i] = list->holes[i - 1];
    list->holes[i] = range;
}

/* False, with nothing changed, unless the range lies in one hole. */
static inline bool list_take(HoleList *list, Range range)
{
    Range hole = list_remove(list, range.start);
    bool fits = range.end <= hole.end;
    list_free(list, fits ? (Range){hole.start, range.start} : hole);
    if (fits)
        list_free(list, (Range){range.end, hole.end});
    return fits;
}

#endif
