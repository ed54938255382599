/*
 * The words that the whole project uses, and a few helpers for bits and sizes.
 *
 *   arena    the memory taken from the system for blocks, in one or more regions
 *   region   a contiguous piece of the arena: the break, or one growing mapping
 *   offset   a position in the arena, in bytes, with the regions laid end to end
 *   granule  the unit in which the hole index counts; each heap picks its size
 *   block    a run of granules, or a part of a slab, that was handed out
 *   hole     a run of free granules; two holes never touch
 *   leaf     the index's record of 64 granules
 *   page     the unit in which memory goes back to the system: the system's page,
 *            or the granule if that is larger
 *   mapping  a block so large that it has an mmap of its own, outside the arena
 *   heap     an arena with its index, its lock and its threads
 *   policy   the rule that picks which free space serves a request
 *   class    one of the fixed sizes that the pool policy rounds up to
 *   slab     a run of granules divided into blocks of one class
 *   bin      a thread's stack of free blocks of one class
 *   owner    the thread record that a slab belongs to
 *   mark     a word in a cached block, made from the heap's secret key, that shows it is free
 */
#ifndef FITALLOC_BASE_H
#define FITALLOC_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)

#define BLOCK_SHIFT 4
#define BLOCK_ALIGNMENT ((size_t)1 << BLOCK_SHIFT)
#define CACHE_LINE 64
#define HUGE_PAGE (2 * MIB)

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define INLINE static inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))
#define HIDDEN __attribute__((visibility("hidden")))
/* Any other TLS model may call malloc on a thread's first access. */
#define THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* For fields that one side reads or writes without the lock. */
#define LOAD(field) __atomic_load_n(&(field), __ATOMIC_RELAXED)
#define STORE(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELAXED)
#define ACQUIRE(field) __atomic_load_n(&(field), __ATOMIC_ACQUIRE)
#define PUBLISH(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELEASE)

/* A word inside a user's block, whatever type the user stored there. */
typedef uint64_t __attribute__((may_alias)) BlockWord;

/* A range of bytes, by offset or by address. */
typedef struct {
    size_t start, end;
} Range;

INLINE size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

INLINE size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

INLINE size_t align_down(size_t value, size_t power_of_two)
{
    return value & ~(power_of_two - 1);
}

INLINE size_t align_up(size_t value, size_t power_of_two)
{
    return align_down(value + power_of_two - 1, power_of_two);
}

INLINE bool is_power_of_two(size_t value)
{
    return value && !(value & (value - 1));
}

/* The word with one bit set; the position wraps at 64. */
INLINE uint64_t bit_at(size_t position)
{
    return (uint64_t)1 << (position & 63);
}

INLINE bool bit_is_set(uint64_t word, size_t position)
{
    return word >> (position & 63) & 1;
}

INLINE unsigned bit_lowest(uint64_t nonzero)
{
    return (unsigned)__builtin_ctzll(nonzero);
}

INLINE unsigned bit_highest(uint64_t nonzero)
{
    return 63 ^ (unsigned)__builtin_clzll(nonzero);
}

/* The exponent of the least power of two that is `value` or more; at most 64. */
INLINE unsigned bit_ceiling(uint64_t value)
{
    return value > 1 ? bit_highest(value - 1) + 1 : 0;
}

/* Spreads every bit of the input over the whole result. */
INLINE uint64_t bits_mix(uint64_t value)
{
    value = (value ^ value >> 31) * 0x9e3779b97f4a7c15U;
    value = (value ^ value >> 29) * 0xbf58476d1ce4e5b9U;
    return value ^ value >> 32;
}

#endif
