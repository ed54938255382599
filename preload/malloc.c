/* The C allocation functions, with glibc's rules for errno, zero sizes and odd alignments. */
#include "preload/foreign.h"
#include "preload/resize.h"
#include "src/os/os.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* Not in every C library's headers. */
void free_sized(void *block, size_t size);
void free_aligned_sized(void *block, size_t alignment, size_t size);
void *pvalloc(size_t size);

static NOINLINE void *allocate_in_full(size_t size)
{
    return call_serve(size, 0, false);
}

static NOINLINE void *allocate_on_miss(size_t size)
{
    void *block = call_policy(size);
    return LIKELY(block) ? block : allocate_in_full(size);
}

EXPORT void *malloc(size_t size)
{
    return call_allocate(size, allocate_on_miss, allocate_in_full);
}

EXPORT void free(void *block)
{
    call_free(block);
}

static NOINLINE void *allocate_zeroed_in_full(size_t size)
{
    return call_serve(size, 0, true);
}

EXPORT void *calloc(size_t count, size_t size)
{
    if (UNLIKELY(__builtin_mul_overflow(count, size, &size)))
        return allocate_zeroed_in_full(SIZE_MAX);
    if (local_count_down())
        return detour.allocate_zeroed(size, allocate_zeroed_in_full);
    void *block = cache_allocate(cache_current(), size);
    return LIKELY(block) ? memset(block, 0, size) : allocate_zeroed_in_full(size);
}

static NOINLINE void *move(void *block, size_t size, size_t class)
{
    return resize_by_moving(block, size, class, PLAIN);
}

static NOINLINE void *release_for_null(void *block)
{
    call_release(block);
    return NULL;
}

INLINE void *reallocate(void *block, size_t size)
{
    if (!block)
        return call_allocate(size, allocate_on_miss, allocate_in_full);
    if (UNLIKELY(!size))
        return release_for_null(block);
    if (UNLIKELY(!cache_current()->size_end))
        return detour.reallocate(block, size);
    return resize(block, size, PLAIN, move);
}

EXPORT void *realloc(void *block, size_t size)
{
    return reallocate(block, size);
}

EXPORT void *reallocarray(void *block, size_t count, size_t size)
{
    /* A product that overflows becomes a size that fails. */
    return reallocate(block, __builtin_mul_overflow(count, size, &size) ? SIZE_MAX : size);
}

static void *allocate_aligned(size_t alignment, size_t size)
{
    if (alignment > SIZE_MAX / 2 + 1) {
        errno = EINVAL;
        return NULL;
    }
    alignment = bit_at(bit_ceiling(alignment));
    void *block = call_cached_aligned(size, alignment);
    return block ? block : call_serve(size, alignment, false);
}

EXPORT void *memalign(size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

EXPORT void *aligned_alloc(size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

EXPORT int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *block = allocate_aligned(alignment, size);
    if (!block)
        return ENOMEM;
    *result = block;
    return 0;
}

EXPORT void *valloc(size_t size)
{
    return allocate_aligned(os_page_size(), size);
}

EXPORT void *pvalloc(size_t size)
{
    size_t page = os_page_size();
    return allocate_aligned(page, size > REQUEST_MAX ? size : align_up(size, page));
}

EXPORT size_t malloc_usable_size(void *block)
{
    size_t usable = pool_live_size(block);
    if (usable || !block)
        return usable;
    usable = allocator_usable(process_start(), block);
    return usable ? usable : foreign_usable(block);
}

EXPORT void free_sized(void *block, size_t size)
{
    (void)size;
    call_free(block);
}

EXPORT void free_aligned_sized(void *block, size_t alignment, size_t size)
{
    (void)alignment, (void)size;
    call_free(block);
}

ALIAS(cfree, free);
ALIAS(__libc_malloc, malloc);
ALIAS(__libc_free, free);
ALIAS(__libc_calloc, calloc);
ALIAS(__libc_realloc, realloc);
ALIAS(__libc_reallocarray, reallocarray);
ALIAS(__libc_memalign, memalign);
ALIAS(__libc_valloc, valloc);
ALIAS(__libc_pvalloc, pvalloc);
