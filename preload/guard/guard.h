/*
 * Serves some blocks from between inaccessible pages, and reports the program's mistakes with
 * them. docs/guard.md is the manual.
 */
#ifndef FITALLOC_GUARD_H
#define FITALLOC_GUARD_H

#include "policies/allocator.h"
#include "preload/guard/slots.h"

/* The allocation that this thread is in may be guarded. */
extern HIDDEN THREAD_LOCAL bool guard_is_offered;

/* From a constructor, as it calls the loader. `setting` is NULL for a variable that is not set. */
void guard_start(Allocator *allocator, const char *(*setting)(const char *name));
/* At exit, a check looks at the slack of the blocks that were never freed. */
void guard_finish(void);

INLINE bool guard_is_on(void)
{
    return UNLIKELY(slots_range.end);
}

/* While the guard is on, this follows each allocator_tick, and guard_serve or guard_resize it. */
void guard_tick(void);

/* The slow halves of the functions below. */
void *guard_allocate(size_t size, size_t alignment, void *caller);
void *guard_move(void *block, size_t size, void *caller);

/* These two are for a pointer that slots_hold. They abort unless it is a live block. */
void guard_release(void *block, void *caller);
size_t guard_usable(void *block, void *caller);

/* What a live guarded block adds to the statistics; 0 for any other pointer. */
size_t guard_counted_size(const void *block);

/* As allocator_serve and allocator_reallocate. `caller` is where malloc returns to. */
INLINE void *guard_serve(Allocator *allocator, size_t size, size_t alignment, bool zeroed,
                         void *caller)
{
    void *block = UNLIKELY(guard_is_offered) ? guard_allocate(size, alignment, caller) : NULL;
    return block ? block : allocator_serve(allocator, size, alignment, zeroed);
}

INLINE void *guard_resize(Allocator *allocator, void *block, size_t size, void *caller)
{
    return guard_is_on() ? guard_move(block, size, caller)
                         : allocator_reallocate(allocator, block, size);
}

/* As allocator_free. */
INLINE bool guard_free(Allocator *allocator, void *block, void *caller)
{
    if (!slots_hold(block))
        return allocator_free(allocator, block);
    guard_release(block, caller);
    return true;
}

#endif
