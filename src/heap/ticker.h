/* Work that goes by the clock. Threads count their allocations to know when to look at it. */
#ifndef FITALLOC_HEAP_TICKER_H
#define FITALLOC_HEAP_TICKER_H

#include "src/heap/heap.h"

/* For a thread whose countdown has run out. Restarts it, and does a little of what is due. */
void ticker_tick(HeapSet *set);
/* Does a little of what is due. False if there is no more until the next interval ends. */
bool ticker_work(HeapSet *set, uint64_t now_ms);

#endif
