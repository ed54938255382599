/*
 * A heap: an arena, the index of its holes and the state of its pages, under one lock.
 * An allocator has a set of them, for threads to spread over.
 */
#ifndef FITALLOC_HEAP_HEAP_H
#define FITALLOC_HEAP_HEAP_H

#include "src/heap/arena.h"
#include "src/heap/pages.h"
#include "src/heap/threads.h"
#include "src/index/holes.h"
#include "src/os/message.h"
#include "src/tuning.h"

/* Each heap of a set is a bit in a word. */
#define HEAPS_MAX 64

/* What the engine needs to know of a policy. The functions may be NULL, and need the lock. */
typedef struct {
    Order order;
    /*
     * For a policy that writes into its holes. Each region then starts with a granule that is
     * never handed out, a hole's last granule keeps its contents, and this is called whenever
     * the heap has made or moved the top hole.
     */
    void (*top_moved)(Heap *heap, Hole top);
    /*
     * Takes in the remote frees, and then turns about that many of the bytes in `reclaim.cached`
     * into holes. SIZE_MAX asks for every page that holds no block.
     */
    void (*release_cached)(Heap *heap, size_t bytes);
    const ThreadKind *thread_kind;
} Layout;

typedef enum { HUGE_NEVER, HUGE_AUTO, HUGE_ALWAYS } HugeMode;

typedef struct {
    size_t limit; /* on the arenas and the mappings together; 0 for none */
    HugeMode huge;
    bool use_break; /* only one set in a process can */
    bool watched;   /* every call must pass through the policy's functions */
    /*
     * A textbook's heap, for replay: the index grows only by what a request lacks, so the policy
     * never sees the rest of the arena's last step. It never shrinks, and serves every size.
     */
    bool high_water;
} HeapOptions;

/* What the heaps of one allocator share. Fields that change are atomic. */
typedef struct {
    HeapOptions options;
    uint64_t key;     /* a secret, for the marks in free blocks */
    size_t huge_page; /* its size */
    size_t keep;      /* from mallopt: idle bytes that each heap keeps, or KEEP_UNSET */
    unsigned spread;  /* how many heaps the threads are spread over; 0 to go by the cores */
    unsigned heap_count;
    uint64_t open;       /* a bit for each of `heaps` that exists; set under the threads' lock */
    size_t footprint;    /* the bytes of the arenas and the mappings */
    size_t reused_size;  /* the mapping threshold, if frees have raised it; or 0 */
    size_t earned;       /* the sum of the heaps' */
    void *deferred;      /* a stack of blocks that were freed during a fork */
    uint64_t aged_ms;    /* when the last interval ended */
    uint64_t due;        /* a bit for each heap that has bytes due */
    unsigned visits_due; /* records that the scavenger has yet to visit in this interval */
    Heap *heaps[HEAPS_MAX];
    uint8_t by_place[PLACE_COUNT]; /* the number of the heap that last grew there */
    Threads threads;
} HeapSet;

#define KEEP_UNSET SIZE_MAX

/* A heap's idle bytes and their budget; see reclaim.c. */
typedef struct {
    size_t cached;    /* bytes that the policy keeps, and would give up on request */
    size_t untrimmed; /* bytes purged, or taken back by the policy, since the last trim */
    size_t peak;      /* the most bytes in use so far */
    size_t earned;    /* bytes added to the budget because purged pages were needed again */
    size_t purged;    /* bytes, lately */
    size_t low, high; /* the least and the most idle bytes in this interval */
    size_t due;       /* idle bytes that the clock or a trim wants back */
} Reclaim;

/* The latest step of purging, until its pages' states have been brought up to date; see purge.h. */
typedef struct {
    Lock lock; /* held over the step's system calls; taken after the heap's lock */
    size_t count;
    struct {
        Range pages;
        char *address; /* NULL once the system has refused it */
    } runs[PURGE_STEP_CALLS];
    Table witness; /* a page for os_purge_works */
} Purge;

/* See huge.h. */
typedef struct {
    Range advised;    /* under HUGE_AUTO, the offsets that are advised to use huge pages */
    ptrdiff_t credit; /* the bytes that may yet be advised and stay untouched */
    size_t turnover;  /* bytes of pages that were freed, less those trusted on that account */
    bool is_growing;  /* the heap has taken zero pages in this interval */
} Huge;

/* Blocks that threads of other heaps have freed, for a policy that batches them. */
typedef struct {
    _Alignas(CACHE_LINE) void *batches;
    ptrdiff_t bytes;  /* these two are atomic */
    size_t allowance; /* the bytes that may wait, beyond a negligible amount */
    size_t forced;    /* bytes that their senders had to take in, lately */
} Remote;

struct Heap {
    _Alignas(CACHE_LINE) Lock lock; /* taken after a thread's; guards all that changes here */
    size_t block_count;             /* kept only for a policy with tags */
    Pages pages;
    Holes holes;
    Reclaim reclaim;
    Huge huge;
    Purge purge;
    size_t high_water; /* all the bytes that the index has grown by */
    Remote remote;
    _Alignas(CACHE_LINE) HeapSet *set;
    unsigned number;
    uint64_t key; /* the set's */
    Layout layout;
    Arena arena;
    /* The policy's own, and zeros at first. */
    _Alignas(CACHE_LINE) unsigned char state[5 * KIB];
};

/*
 * Where the bytes are: arena + mapped = live + cached + holes + headers,
 * and holes = free_resident + returned.
 */
typedef struct {
    size_t arena, mapped;
    size_t live;    /* the usable bytes of the program's blocks, mappings included */
    size_t cached;  /* free, but kept for one size: on a list, in a bin or in a slab */
    size_t holes;   /* free for any size */
    size_t headers; /* tags, and the ends of slabs that are too short for a block */
    size_t index;   /* bookkeeping outside the arena */
    size_t free_resident, returned;
    size_t hole_count, top_hole, mapping_count;
} Usage;

/* The heap is all zeros, and takes no memory yet. */
void heap_open(Heap *heap, HeapSet *set, const Layout *layout, unsigned number);
void heap_close(Heap *heap);
/* Adds what the heap knows by itself: the arena, the holes and the index. It waits for no lock. */
void heap_measure(Heap *heap, Usage *usage);
/* The slow half of heap_block_size. */
Granule heap_block_size_slowly(Heap *heap, size_t offset, const void *block);

/* The rest need the lock. */

/* Grows the arena until its top hole has `count` granules. NO_HOLE when memory ends. */
Hole heap_grow(Heap *heap, Granule count);
/* Lengthens the top region in place, if it can, until `count` granules follow `start`. */
bool heap_extend(Heap *heap, Granule start, Granule count);
/*
 * Gives back the addresses of the purged pages at the top, if they make `least` bytes. False if the
 * system refused, and may agree later.
 */
bool heap_shrink(Heap *heap, size_t least);
/* What it is to free an offset that is not the start of a block. */
Fault heap_fault(const Heap *heap, size_t offset);
/* NULL if every invariant holds, or the first that does not. */
const char *heap_check(const Heap *heap);

INLINE HeapSet *heap_set_of(const Thread *thread)
{
    return (HeapSet *)((char *)thread->threads - offsetof(HeapSet, threads));
}

/* The granules that lead a region, and that end a hole, for a policy that writes there. */
INLINE Granule heap_margin(const Heap *heap)
{
    return heap->layout.top_moved != NULL;
}

INLINE size_t offset_of(size_t granule)
{
    return granule << BLOCK_SHIFT;
}

INLINE Granule granule_at(size_t offset)
{
    return (Granule)(offset >> BLOCK_SHIFT);
}

INLINE char *heap_address(const Heap *heap, Granule granule)
{
    return arena_address(&heap->arena, offset_of(granule));
}

/* The pages of a hole that hold nothing. The range may be empty, or even end before it starts. */
INLINE Range heap_pages_inside(const Heap *heap, Hole hole)
{
    return (Range){align_up(offset_of(hole.start), pages_size(&heap->pages)),
                   align_down(offset_of(hole.end - heap_margin(heap)), pages_size(&heap->pages))};
}

/*
 * The granules of the live block at an offset in the arena, or 0 if in doubt. This needs no lock,
 * because a live block's own bits in the index do not change.
 */
INLINE Granule heap_peek_block(const Heap *heap, size_t offset)
{
    const Leaf *leaves = ACQUIRE(heap->holes.leaves.at); /* pairs with replace_shared in table.c */
    Granule start = granule_at(offset);
    if (UNLIKELY(offset % BLOCK_ALIGNMENT || start < heap_margin(heap) ||
                 !leaves_is_block(leaves, start)))
        return 0;
    Granule next = leaves_next(leaves, start);
    return next > start ? next - start : 0;
}

/* The same, for sure: it aborts if there is no live block. Call it without the lock. */
INLINE Granule heap_block_size(Heap *heap, size_t offset, const void *block)
{
    Granule count = heap_peek_block(heap, offset);
    return LIKELY(count) ? count : heap_block_size_slowly(heap, offset, block);
}

#endif
