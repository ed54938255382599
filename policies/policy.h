/* The interface of a policy, and the table of them. */
#ifndef FITALLOC_POLICY_H
#define FITALLOC_POLICY_H

#include "src/heap/heap.h"

/*
 * Each function takes whatever locks it needs. Sizes and alignments have been checked, and
 * are at most REQUEST_MAX. A block inside the arena that is not live is misuse, and aborts.
 */
typedef struct {
    const char *name;
    Layout layout;

    void *(*allocate)(Heap *heap, size_t size);
    /* Given `zeros`, it may store there the addresses of a part that is known to be zero. */
    void *(*allocate_aligned)(Heap *heap, size_t size, size_t alignment, Range *zeros);
    /* False, or 0, for a block outside the arena. */
    bool (*release)(Heap *heap, void *block);
    size_t (*usable)(Heap *heap, void *block);
    /* Comes as near to `size` as it can without moving the block; returns what is then usable. */
    size_t (*resize)(Heap *heap, void *block, size_t size, bool may_grow);

    /* These may be NULL. The last two are called with every lock held. */
    void (*open)(Heap *heap);
    void (*close)(Heap *heap);
    /* Takes back what waits for threads other than the caller's. */
    void (*collect)(Heap *heap);
    /* In the child of a fork, where every other thread is gone. */
    void (*forked)(Heap *heap);
    /* Adds the cached bytes, the headers and its own bookkeeping. */
    void (*measure)(const Heap *heap, Usage *usage);
    const char *(*check)(const Heap *heap);
} Policy;

/* A block that realloc moves to this size or more gets room to grow, and keeps it. */
#define ROOMY_FROM (256 * KIB)

/* Far above any machine's memory, and low enough that sums of a few cannot overflow. */
#define REQUEST_MAX ((size_t)1 << 60)

/* The build defines POLICY_ROWS from the list in meson.build. */
#include "policies/rows.h"
#define POLICY_ROW(id) extern HIDDEN const Policy policy_##id;
POLICY_ROWS
#undef POLICY_ROW

#define POLICY_DEFAULT (&policy_pool)

extern HIDDEN const Policy *const policies[];
extern HIDDEN const size_t policy_count;

/* By name, however it is spelled; the default for a blank name, NULL for an unknown one. */
const Policy *policy_find(const char *name);
/* "first, best, ...", for messages. */
void policy_list(Text *text);

#endif
