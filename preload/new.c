/*
 * The twenty C++ operators, in C so that the library needs no C++ runtime.
 *
 * The standard defines sixteen of them by calling the four plain ones, which a program may
 * replace. Each therefore takes the fast path only while the plain one is still ours.
 */
#include "preload/calls.h"
#include "preload/loaded.h"

#include <stdlib.h>

/* Weak, so that a statically linked program can replace them too. */
#define OPERATOR(symbol) __asm__(symbol) EXPORT __attribute__((weak))

void *new_one(size_t) OPERATOR("_Znwm");
void *new_many(size_t) OPERATOR("_Znam");
void *new_one_aligned(size_t, size_t) OPERATOR("_ZnwmSt11align_val_t");
void *new_many_aligned(size_t, size_t) OPERATOR("_ZnamSt11align_val_t");
void delete_one(void *) OPERATOR("_ZdlPv");
void delete_many(void *) OPERATOR("_ZdaPv");
void delete_one_aligned(void *, size_t) OPERATOR("_ZdlPvSt11align_val_t");
void delete_many_aligned(void *, size_t) OPERATOR("_ZdaPvSt11align_val_t");
void delete_one_sized(void *, size_t) OPERATOR("_ZdlPvm");
void delete_many_sized(void *, size_t) OPERATOR("_ZdaPvm");
void delete_one_sized_aligned(void *, size_t, size_t) OPERATOR("_ZdlPvmSt11align_val_t");
void delete_many_sized_aligned(void *, size_t, size_t) OPERATOR("_ZdaPvmSt11align_val_t");
void delete_one_nothrow(void *, const void *) OPERATOR("_ZdlPvRKSt9nothrow_t");
void delete_many_nothrow(void *, const void *) OPERATOR("_ZdaPvRKSt9nothrow_t");
void delete_one_aligned_nothrow(void *, size_t, const void *)
    OPERATOR("_ZdlPvSt11align_val_tRKSt9nothrow_t");
void delete_many_aligned_nothrow(void *, size_t, const void *)
    OPERATOR("_ZdaPvSt11align_val_tRKSt9nothrow_t");

#define ONE_NOTHROW "_ZnwmRKSt9nothrow_t"
#define MANY_NOTHROW "_ZnamRKSt9nothrow_t"
#define ONE_ALIGNED_NOTHROW "_ZnwmSt11align_val_tRKSt9nothrow_t"
#define MANY_ALIGNED_NOTHROW "_ZnamSt11align_val_tRKSt9nothrow_t"
void *new_one_nothrow(size_t, const void *) OPERATOR(ONE_NOTHROW);
void *new_many_nothrow(size_t, const void *) OPERATOR(MANY_NOTHROW);
void *new_one_aligned_nothrow(size_t, size_t, const void *) OPERATOR(ONE_ALIGNED_NOTHROW);
void *new_many_aligned_nothrow(size_t, size_t, const void *) OPERATOR(MANY_ALIGNED_NOTHROW);

/* Our own definitions, whatever the loader binds the names to. */
#define OURS(name, symbol) static __typeof__(name) our_##name __attribute__((alias(symbol)))
#define IS_OURS(name) LIKELY((name) == our_##name)
OURS(new_one, "_Znwm");
OURS(new_many, "_Znam");
OURS(new_one_aligned, "_ZnwmSt11align_val_t");
OURS(new_many_aligned, "_ZnamSt11align_val_t");
OURS(delete_one, "_ZdlPv");

typedef void Handler(void);

#define GET_HANDLER "_ZSt15get_new_handlerv"
#define THROW_BAD_ALLOC "_ZSt17__throw_bad_allocv"
extern Handler *linked_get_handler(void) __asm__(GET_HANDLER) __attribute__((weak));
extern void linked_throw(void) __asm__(THROW_BAD_ALLOC) __attribute__((weak));

/* A C program may have loaded the runtime later, and for one library alone. */
static void *runtime_function(const char *name)
{
    void *function = loaded_function("libstdc++.so.6", name);
    return function ? function : loaded_function("libc++.so.1", name);
}

static Handler *current_handler(void)
{
    Handler *(*get)(void) =
        linked_get_handler ? (void *)linked_get_handler : runtime_function(GET_HANDLER);
    return get ? get() : NULL;
}

static __attribute__((noreturn)) void throw_bad_alloc(void)
{
    Handler *raise = linked_throw ? (void *)linked_throw : runtime_function(THROW_BAD_ALLOC);
    if (raise)
        raise();
    message_print("operator new is out of memory, and there is no C++ runtime to throw with", NULL);
    abort();
}

/* NULL only when there is no handler left to try. */
static void *serve_or_handle(size_t size, size_t alignment)
{
    if (alignment && !is_power_of_two(alignment))
        return NULL;
    for (;;) {
        void *block = call_serve(size, alignment, false);
        Handler *handler = block ? NULL : current_handler();
        if (!handler)
            return block;
        handler();
    }
}

static void *serve_or_throw(size_t size, size_t alignment)
{
    void *block = serve_or_handle(size, alignment);
    if (!block)
        throw_bad_alloc();
    return block;
}

static NOINLINE void *new_in_full(size_t size)
{
    return serve_or_throw(size, 0);
}

static NOINLINE void *new_on_miss(size_t size)
{
    void *block = call_policy(size);
    return LIKELY(block) ? block : new_in_full(size);
}

void *new_one(size_t size)
{
    return call_allocate(size, new_on_miss, new_in_full);
}

void *new_many(size_t size)
{
    return new_one(size);
}

void *new_one_aligned(size_t size, size_t alignment)
{
    Bin *bin = is_power_of_two(alignment) ? call_bin(class_size_aligned(size, alignment)) : NULL;
    return bin ? cache_pop(bin) : serve_or_throw(size, alignment);
}

void *new_many_aligned(size_t size, size_t alignment)
{
    return new_one_aligned(size, alignment);
}

/*
 * A handler or a replaced operator may throw, and C cannot catch. The runtime's own nothrow
 * form can: it calls the throwing form, ours or the program's, inside a try.
 */
static void *new_nothrow(const char *symbol, bool ours, void *(*throwing)(size_t), size_t size,
                         const void *tag)
{
    void *block = ours ? call_serve(size, 0, false) : NULL;
    if (block || (ours && !current_handler()))
        return block;
    void *(*catching)(size_t, const void *) = runtime_function(symbol);
    if (catching)
        return catching(size, tag);
    return ours ? serve_or_handle(size, 0) : throwing(size);
}

static void *new_aligned_nothrow(const char *symbol, bool ours, void *(*throwing)(size_t, size_t),
                                 size_t size, size_t alignment, const void *tag)
{
    void *block = ours && is_power_of_two(alignment) ? call_serve(size, alignment, false) : NULL;
    if (block || (ours && !current_handler()))
        return block;
    void *(*catching)(size_t, size_t, const void *) = runtime_function(symbol);
    if (catching)
        return catching(size, alignment, tag);
    return ours ? serve_or_handle(size, alignment) : throwing(size, alignment);
}

void *new_one_nothrow(size_t size, const void *tag)
{
    Bin *bin = IS_OURS(new_one) ? call_bin(size) : NULL;
    return bin ? cache_pop(bin) : new_nothrow(ONE_NOTHROW, IS_OURS(new_one), new_one, size, tag);
}

void *new_many_nothrow(size_t size, const void *tag)
{
    bool ours = IS_OURS(new_many) && IS_OURS(new_one);
    Bin *bin = ours ? call_bin(size) : NULL;
    return bin ? cache_pop(bin) : new_nothrow(MANY_NOTHROW, ours, new_many, size, tag);
}

void *new_one_aligned_nothrow(size_t size, size_t alignment, const void *tag)
{
    return new_aligned_nothrow(ONE_ALIGNED_NOTHROW, IS_OURS(new_one_aligned), new_one_aligned, size,
                               alignment, tag);
}

void *new_many_aligned_nothrow(size_t size, size_t alignment, const void *tag)
{
    bool ours = IS_OURS(new_many_aligned) && IS_OURS(new_one_aligned);
    return new_aligned_nothrow(MANY_ALIGNED_NOTHROW, ours, new_many_aligned, size, alignment, tag);
}

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters): the standard fixes these signatures

void delete_one(void *block)
{
    call_free(block);
}

void delete_one_sized(void *block, size_t size)
{
    if (IS_OURS(delete_one))
        call_free(block);
    else
        delete_one(block);
}

void delete_one_aligned(void *block, size_t alignment)
{
    call_free(block);
}

#define FORWARD(name, parameters, call)                                                            \
    void name parameters                                                                           \
    {                                                                                              \
        call;                                                                                      \
    }

FORWARD(delete_many, (void *block), delete_one(block))
FORWARD(delete_many_sized, (void *block, size_t size), delete_many(block))
FORWARD(delete_one_nothrow, (void *block, const void *tag), delete_one(block))
FORWARD(delete_many_nothrow, (void *block, const void *tag), delete_many(block))
FORWARD(delete_many_aligned, (void *block, size_t to), delete_one_aligned(block, to))
FORWARD(delete_one_sized_aligned, (void *block, size_t size, size_t to),
        delete_one_aligned(block, to))
FORWARD(delete_many_sized_aligned, (void *block, size_t size, size_t to),
        delete_many_aligned(block, to))
FORWARD(delete_one_aligned_nothrow, (void *block, size_t to, const void *tag),
        delete_one_aligned(block, to))
FORWARD(delete_many_aligned_nothrow, (void *block, size_t to, const void *tag),
        delete_many_aligned(block, to))

// NOLINTEND(misc-unused-parameters)
