/*
 * The twenty C++ operators, in C so that the library needs no C++ runtime. Each takes the fast
 * path unless the program has replaced something that it would call: see replacements.h.
 */
#include "preload/calls.h"
#include "preload/cpp_runtime.h"
#include "preload/replacements.h"

#include <stdlib.h>

/* For the forms with no alignment. No std::align_val_t that a program may pass has this value. */
#define UNALIGNED SIZE_MAX

/* Stands for std::nothrow, which has no contents. */
static const char nothrow_tag;

/* Through the exported functions, so that whatever wraps them, such as heaptrack, sees the block.
 */
static void *allocate(size_t size, size_t alignment)
{
    if (alignment == UNALIGNED)
        return malloc(size);
    void *block = NULL;
    if (is_power_of_two(alignment) &&
        posix_memalign(&block, size_max(alignment, sizeof(void *)), size) == 0)
        return block;
    return NULL;
}

/* NULL only when there is no handler left to try. */
static void *allocate_or_handle(size_t size, size_t alignment)
{
    for (;;) {
        void *block = allocate(size, alignment);
        NewHandler *handler = block ? NULL : cpp_runtime_new_handler();
        if (!handler)
            return block;
        handler();
    }
}

static void *call_throwing(void *function, size_t size, size_t alignment)
{
    return alignment == UNALIGNED ? ((void *(*)(size_t))function)(size)
                                  : ((void *(*)(size_t, size_t))function)(size, alignment);
}

static void *call_nothrow(void *function, size_t size, size_t alignment)
{
    return alignment == UNALIGNED
               ? ((void *(*)(size_t, const void *))function)(size, &nothrow_tag)
               : ((void *(*)(size_t, size_t, const void *))function)(size, alignment, &nothrow_tag);
}

static void *allocate_or_throw(size_t size, size_t alignment)
{
    void *block = allocate_or_handle(size, alignment);
    if (!block)
        cpp_runtime_throw_bad_alloc();
    return block;
}

static void *allocate_or_null(size_t size, size_t alignment)
{
    void *block = allocate(size, alignment);
    if (block || !cpp_runtime_new_handler())
        return block;
    /* The handler may throw, and C cannot catch. The runtime's form calls ours inside a try. */
    void *catching = cpp_runtime_function(alignment == UNALIGNED ? SYMBOL_new_one_nothrow
                                                                 : SYMBOL_new_one_aligned_nothrow);
    return catching ? call_nothrow(catching, size, alignment) : allocate_or_handle(size, alignment);
}

static NOINLINE void *throwing_slowly(size_t size, size_t alignment, Operator which)
{
    Replacement replacement = replacement_of(which);
    void *function = replacement.function ? replacement.function : replacement.base;
    return function ? call_throwing(function, size, alignment) : allocate_or_throw(size, alignment);
}

static NOINLINE void *nothrow_slowly(size_t size, size_t alignment, Operator which)
{
    Replacement replacement = replacement_of(which);
    if (replacement.function)
        return call_nothrow(replacement.function, size, alignment);
    return replacement.base ? call_throwing(replacement.base, size, alignment)
                            : allocate_or_null(size, alignment);
}

/* Defines KIND_directly, the fast path of the unaligned forms of one kind. */
#define DIRECT_PATH(kind, on_failure)                                                              \
    static NOINLINE void *kind##_in_full(size_t size)                                              \
    {                                                                                              \
        void *block = call_serve(size, 0, false);                                                  \
        return LIKELY(block) ? block : on_failure(size, UNALIGNED);                                \
    }                                                                                              \
    static NOINLINE void *kind##_on_miss(size_t size)                                              \
    {                                                                                              \
        void *block = call_policy(size);                                                           \
        return LIKELY(block) ? block : kind##_in_full(size);                                       \
    }                                                                                              \
    INLINE void *kind##_directly(size_t size)                                                      \
    {                                                                                              \
        return call_allocate(size, kind##_on_miss, kind##_in_full);                                \
    }

DIRECT_PATH(throwing, allocate_or_throw)
DIRECT_PATH(nothrow, allocate_or_null)

/* The aligned forms' fast path. NULL leaves the request to the slow one. */
INLINE void *pop_aligned(size_t size, size_t alignment)
{
    return is_power_of_two(alignment) ? call_cached_aligned(size, alignment) : NULL;
}

/* A stale false only costs a slow call, and an atomic load would cost each an instruction. */
#define IS_DIRECT(name) LIKELY(operator_is_direct[OPERATOR_##name])

/* Declares and begins an operator. Valgrind would not intercept it if it were weak. */
#define OPERATOR(result, name, parameters)                                                         \
    result name parameters __asm__(SYMBOL_##name) EXPORT;                                          \
    result name parameters

#define NEW(name, parameters, kind)                                                                \
    OPERATOR(void *, name, parameters)                                                             \
    {                                                                                              \
        return IS_DIRECT(name) ? kind##_directly(size)                                             \
                               : kind##_slowly(size, UNALIGNED, OPERATOR_##name);                  \
    }

#define NEW_ALIGNED(name, parameters, kind)                                                        \
    OPERATOR(void *, name, parameters)                                                             \
    {                                                                                              \
        void *block = IS_DIRECT(name) ? pop_aligned(size, to) : NULL;                              \
        return block ? block : kind##_slowly(size, to, OPERATOR_##name);                           \
    }

/* Every base of a delete takes the block, and its alignment if it has one. */
static void delete_by_base(void *base, void *block, size_t alignment)
{
    if (!base)
        free(block);
    else if (alignment == UNALIGNED)
        ((void (*)(void *))base)(block);
    else
        ((void (*)(void *, size_t))base)(block, alignment);
}

#define DELETE(name, parameters, arguments, alignment)                                             \
    static NOINLINE void name##_slowly parameters                                                  \
    {                                                                                              \
        Replacement replacement = replacement_of(OPERATOR_##name);                                 \
        __typeof__(name##_slowly) *function = replacement.function;                                \
        if (function)                                                                              \
            function arguments;                                                                    \
        else                                                                                       \
            delete_by_base(replacement.base, block, alignment);                                    \
    }                                                                                              \
    OPERATOR(void, name, parameters)                                                               \
    {                                                                                              \
        if (IS_DIRECT(name))                                                                       \
            call_free(block);                                                                      \
        else                                                                                       \
            name##_slowly arguments;                                                               \
    }

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters): the standard fixes these signatures

NEW(new_one, (size_t size), throwing)
NEW(new_many, (size_t size), throwing)
NEW(new_one_nothrow, (size_t size, const void *tag), nothrow)
NEW(new_many_nothrow, (size_t size, const void *tag), nothrow)
NEW_ALIGNED(new_one_aligned, (size_t size, size_t to), throwing)
NEW_ALIGNED(new_many_aligned, (size_t size, size_t to), throwing)
NEW_ALIGNED(new_one_aligned_nothrow, (size_t size, size_t to, const void *tag), nothrow)
NEW_ALIGNED(new_many_aligned_nothrow, (size_t size, size_t to, const void *tag), nothrow)

// NOLINTEND(misc-unused-parameters)

DELETE(delete_one, (void *block), (block), UNALIGNED)
DELETE(delete_many, (void *block), (block), UNALIGNED)
DELETE(delete_one_sized, (void *block, size_t size), (block, size), UNALIGNED)
DELETE(delete_many_sized, (void *block, size_t size), (block, size), UNALIGNED)
DELETE(delete_one_nothrow, (void *block, const void *tag), (block, tag), UNALIGNED)
DELETE(delete_many_nothrow, (void *block, const void *tag), (block, tag), UNALIGNED)
DELETE(delete_one_aligned, (void *block, size_t to), (block, to), to)
DELETE(delete_many_aligned, (void *block, size_t to), (block, to), to)
DELETE(delete_one_sized_aligned, (void *block, size_t size, size_t to), (block, size, to), to)
DELETE(delete_many_sized_aligned, (void *block, size_t size, size_t to), (block, size, to), to)
DELETE(delete_one_aligned_nothrow, (void *block, size_t to, const void *tag), (block, to, tag), to)
DELETE(delete_many_aligned_nothrow, (void *block, size_t to, const void *tag), (block, to, tag), to)
