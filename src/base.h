/* Small helpers that every file may use. The glossary is in docs/internals.md. */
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

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define INLINE static inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))
#define HIDDEN __attribute__((visibility("hidden")))
/* Any other TLS model may call malloc on a thread's first access. */
#define THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/*
 * States what must be true here. Only a build with -DFITALLOC_ASSERTIONS evaluates the condition;
 * the others just compile it. libc's assert would not do, because it allocates its message.
 */
#ifdef FITALLOC_ASSERTIONS
#include <stdlib.h>
#include <unistd.h>

__attribute__((noreturn, cold)) static inline void assertion_failed(const char *line)
{
    ssize_t written = write(STDERR_FILENO, line, __builtin_strlen(line));
    (void)written;
    abort();
}

#define QUOTED(token) #token
#define ASSERTION_LINE(number, text) "fitalloc: " __FILE__ ":" QUOTED(number) ": failed: " text "\n"
#define ASSERT(condition)                                                                          \
    (LIKELY(condition) ? (void)0 : assertion_failed(ASSERTION_LINE(__LINE__, #condition)))
#else
#define ASSERT(condition) ((void)(0 && (condition)))
#endif

/* For fields that one side reads or writes without the lock. Each ACQUIRE pairs with a PUBLISH. */
#define LOAD(field) __atomic_load_n(&(field), __ATOMIC_RELAXED)
#define STORE(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELAXED)
#define ACQUIRE(field) __atomic_load_n(&(field), __ATOMIC_ACQUIRE)
#define PUBLISH(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELEASE)

/*
 * ACQUIRE and PUBLISH, for the fast paths. Any load and store are those on x86-64, where the
 * compiler makes shorter code for plain ones than for atomic ones.
 */
#if defined(__x86_64__) && !defined(FITALLOC_ASSERTIONS)
#define PEEK(field) (field)
#define POKE(field, value) (COMPILER_BARRIER(), (field) = (value))
#else
#define PEEK(field) ACQUIRE(field)
#define POKE(field, value) PUBLISH(field, value)
#endif
/* The compiler moves no access to memory across this. */
#define COMPILER_BARRIER() __atomic_signal_fence(__ATOMIC_SEQ_CST)
/* For a function that reads counters while other threads change them, and tolerates the result. */
#define READS_RACILY __attribute__((no_sanitize("thread")))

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

/* Sets a bit, and returns whether it was set before. */
INLINE bool bit_test_and_set(uint64_t *word, size_t position)
{
    uint64_t bits = *word;
    bool was_set;
#ifdef __x86_64__
    /* The compiler takes five instructions for this one. */
    __asm__("bts %2, %0" : "+r"(bits), "=@ccc"(was_set) : "r"(position));
#else
    was_set = bit_is_set(bits, position);
    bits |= bit_at(position);
#endif
    *word = bits;
    return was_set;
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
