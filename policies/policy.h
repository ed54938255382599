/* The interface of a policy, and the table of them. */
#ifndef FITALLOC_POLICY_H
#define FITALLOC_POLICY_H

#include "src/heap/heap.h"

/* Where the bytes of one size class are. Nothing of a class is ever returned while it is one. */
typedef struct {
    size_t size;
    size_t live, cached;  /* held by the program, and in threads' bins */
    size_t free_resident; /* spare in slabs, or on a heap's stack */
    size_t returned;
    size_t metadata; /* the unused ends of slabs */
} ClassUsage;

/*
 * Each function is given the first heap of the set, and takes whatever locks it needs. Sizes and
 * alignments have been checked, and are at most REQUEST_MAX. A block inside an arena that is not
 * live is misuse, and aborts. A frozen heap fails an allocation, and has a free deferred.
 */
typedef struct {
    const char *name;
    Layout layout;

    void *(*allocate)(Heap *heap, size_t size);
    /* Given `zeros`, it may store there the addresses of a part that is known to be zero. */
    void *(*allocate_aligned)(Heap *heap, size_t size, size_t alignment, Range *zeros);
    /* False, or 0, for a block outside the arenas. */
    bool (*release)(Heap *heap, void *block);
    size_t (*usable)(Heap *heap, void *block);
    /* Comes as near to `size` as it can without moving the block; returns what is then usable. */
    size_t (*resize)(Heap *heap, void *block, size_t size, bool may_grow);

    /* The rest may be NULL. */
    void (*open)(Heap *heap);
    void (*close)(Heap *heap);
    /* Adds the cached bytes, the headers and its own bookkeeping. These two take no lock. */
    void (*measure)(const Heap *heap, Usage *usage);
    size_t (*measure_classes)(const Heap *heap, ClassUsage *out, size_t most);
    const char *(*check)(const Heap *heap);
} Policy;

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
