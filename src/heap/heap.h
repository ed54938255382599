/* A heap: an arena, the index of its holes and the state of its pages, under one lock. */
#ifndef FITALLOC_HEAP_H
#define FITALLOC_HEAP_H

#include "src/heap/arena.h"
#include "src/heap/huge.h"
#include "src/heap/pages.h"
#include "src/heap/threads.h"
#include "src/heap/ticker.h"
#include "src/index/holes.h"
#include "src/os/message.h"

/* Smaller holes keep their pages, except on a trim: the system call is not worth it. */
#define SWEEP_HOLE_MIN (32 * KIB)

typedef struct Heap Heap;

/* How a policy wants its heap laid out. */
typedef struct {
    Order order;
    unsigned shift; /* of the granule */
    /*
     * For a policy that writes into its holes. Each region then starts with a granule that is
     * never handed out, a hole's last granule keeps its contents, and this is called whenever
     * the heap has made or moved the top hole.
     */
    void (*top_moved)(Heap *heap, Hole top);
    const ThreadKind *thread_kind; /* for a policy with state per thread */
    bool shared_index;             /* its threads read the leaves without the lock */
} Layout;

typedef struct {
    size_t limit;   /* on the arena and the mappings together; 0 for none */
    bool use_break; /* only one heap in a process can */
    bool watched;   /* every call must pass through the policy's functions */
    /*
     * A textbook's heap, for replay: the index grows only by what a request lacks, so the policy
     * never sees the rest of the arena's last step. It never shrinks, and serves every size.
     */
    bool exact;
} HeapOptions;

struct Heap {
    _Alignas(CACHE_LINE) Lock lock; /* taken after any thread's, and guards all but `threads` */
    unsigned sweeps_due;            /* aging sweeps that may still find something */
    Pages pages;
    size_t mapped;  /* bytes in mappings */
    size_t ceiling; /* resident bytes beyond which free pages go back before new ones are taken */
    Huge huge;
    Holes holes;
    _Alignas(CACHE_LINE) uint64_t key;
    Layout layout;
    HeapOptions options;
    Arena arena;
    Threads threads;
    size_t exact_bytes; /* all that the index of an exact heap has grown by */
    /* The policy's own, and zeros at first. */
    _Alignas(CACHE_LINE) unsigned char state[2048];
};

/* Where the bytes of a heap are: arena + mapped = live + cached + holes + headers. */
typedef struct {
    size_t arena, mapped;
    size_t live;    /* the usable bytes of the program's blocks, mappings included */
    size_t cached;  /* free, but kept for one size: on a list, in a bin or in a slab */
    size_t holes;   /* free for any size */
    size_t headers; /* tags, and the ends of slabs that are too short for a block */
    size_t index;   /* bookkeeping outside the arena */
    size_t hole_count, top_hole, mapping_count;
} Usage;

/* Takes no memory yet. */
void heap_open(Heap *heap, const Layout *layout, HeapOptions options);
void heap_close(Heap *heap);

/* The rest need the lock. */

/* How many more bytes the limit allows. */
size_t heap_room(const Heap *heap);
/* Grows the arena until its top hole has `count` granules. NO_HOLE when memory ends. */
Hole heap_grow(Heap *heap, Granule count);
/* Lengthens the top region in place, if it can, until `count` granules follow `start`. */
bool heap_extend(Heap *heap, Granule start, Granule count);
/* Gives the addresses of the top hole back, but for `keep` bytes. */
void heap_shrink(Heap *heap, size_t keep);
/* What it is to free an offset that is not the start of a block. */
Fault heap_fault(const Heap *heap, size_t offset);
/* Fills in what the heap knows by itself: the arena, the holes and the index. */
void heap_measure(const Heap *heap, Usage *usage);
/* NULL if every invariant holds, or the first that does not. */
const char *heap_check(const Heap *heap);

INLINE Heap *heap_of(const Thread *thread)
{
    return (Heap *)((char *)thread->threads - offsetof(Heap, threads));
}

/* The granules that lead a region, and that end a hole, for a policy that writes there. */
INLINE Granule heap_margin(const Heap *heap)
{
    return heap->layout.top_moved != NULL;
}

/* After a free: one sweep will find the pages idle, and the next will give them back. */
INLINE void heap_note_hole(Heap *heap, size_t bytes)
{
    if (bytes >= SWEEP_HOLE_MIN) {
        heap->sweeps_due = 2;
        ticker_hurry();
    }
}

#endif
