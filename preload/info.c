/* glibc's calls for statistics and tuning, answered from this heap. */
#include "preload/process.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#ifndef __GLIBC__
#define MALLINFO_FIELDS                                                                            \
    arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost
struct mallinfo {
    int MALLINFO_FIELDS;
};
struct mallinfo2 {
    size_t MALLINFO_FIELDS;
};
struct mallinfo mallinfo(void);
struct mallinfo2 mallinfo2(void);
int mallopt(int parameter, int value);
int malloc_trim(size_t pad);
void malloc_stats(void);
int malloc_info(int options, FILE *stream);
#endif

/* glibc has retired mallinfo, but programs still call it. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static struct mallinfo2 figures(void)
{
    Usage usage = allocator_usage(process_start());
    return (struct mallinfo2){
        .arena = usage.arena,
        .ordblks = usage.hole_count,
        .hblks = usage.mapping_count,
        .hblkhd = usage.mapped,
        .fsmblks = usage.cached,
        .uordblks = usage.arena - usage.holes - usage.cached,
        .fordblks = usage.holes + usage.cached,
        .keepcost = usage.top_hole,
    };
}

EXPORT struct mallinfo2 mallinfo2(void)
{
    return figures();
}

/* Large figures wrap, as they do in glibc. */
EXPORT struct mallinfo mallinfo(void)
{
    struct mallinfo2 wide = figures();
    return (struct mallinfo){
        .arena = (int)wide.arena,
        .ordblks = (int)wide.ordblks,
        .hblks = (int)wide.hblks,
        .hblkhd = (int)wide.hblkhd,
        .fsmblks = (int)wide.fsmblks,
        .uordblks = (int)wide.uordblks,
        .fordblks = (int)wide.fordblks,
        .keepcost = (int)wide.keepcost,
    };
}

/* Like glibc's, it returns 1 for a parameter that it does not know. */
EXPORT int mallopt(int parameter, int value)
{
    enum { TRIM_THRESHOLD = -1, MMAP_THRESHOLD = -3, MMAP_MAX = -4, ARENA_MAX = -8 };
    Allocator *allocator = process_start();
    Mappings *mappings = &allocator->mappings;
    /* glibc reads a negative size as a vast one. */
    size_t amount = value < 0 ? REQUEST_MAX : (size_t)value;
    switch (parameter) {
    case TRIM_THRESHOLD:
        STORE(allocator->set.keep, amount);
        break;
    case MMAP_THRESHOLD:
        STORE(mappings->threshold, amount);
        break;
    case MMAP_MAX:
        STORE(mappings->most, value < 0 ? 0 : size_min(amount, MAPPINGS_SETTABLE));
        break;
    case ARENA_MAX:
        if (value > 0)
            STORE(allocator->set.spread, (unsigned)size_min(amount, HEAPS_MAX));
        return 1;
    default:
        return 1;
    }
    STORE(mappings->is_fixed, true);
    return 1;
}

/* How often locks were taken while they passed between threads, for the benchmark. */
uint64_t fitalloc_shared_locks(void);

EXPORT uint64_t fitalloc_shared_locks(void)
{
    return allocator_shared_locks(process_start());
}

EXPORT int malloc_trim(size_t pad)
{
    (void)pad;
    return allocator_trim_lightly(process_start());
}

/* Writes a number so that it ends at `end`, padded with spaces to `width`. Returns its start. */
static char *format_backwards(char *end, size_t number, size_t width)
{
    char *start = end;
    do
        *--start = (char)('0' + number % 10);
    while (number /= 10);
    while ((size_t)(end - start) < width)
        *--start = ' ';
    return start;
}

/*
 * Prints the form with the next number in place of each '#'. fprintf would need more stack than a
 * small fibre has. A write is a cancellation point, which no call of the malloc family may be.
 */
static void print_form(FILE *stream, const char *form, const size_t *numbers, size_t width)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    flockfile(stream);
    for (const char *mark; (mark = strchr(form, '#')); form = mark + 1) {
        char digits[24] = "";
        fwrite(form, 1, (size_t)(mark - form), stream);
        fputs(format_backwards(&digits[sizeof digits - 1], *numbers++, width), stream);
    }
    fputs(form, stream);
    funlockfile(stream);
    pthread_setcancelstate(cancel_state, NULL);
}

EXPORT void malloc_stats(void)
{
    struct mallinfo2 now = figures();
    const Mappings *mappings = &process_allocator.mappings;
    print_form(stderr,
               "Arena 0:\n"
               "system bytes     = #\n"
               "in use bytes     = #\n"
               "Total (incl. mmap):\n"
               "system bytes     = #\n"
               "in use bytes     = #\n"
               "max mmap regions = #\n"
               "max mmap bytes   = #\n"
               "mmap regions     = #\n"
               "mmap bytes       = #\n",
               (size_t[]){now.arena, now.uordblks, now.arena + now.hblkhd,
                          now.uordblks + now.hblkhd, LOAD(mappings->peak_count),
                          LOAD(mappings->peak_bytes), now.hblks, now.hblkhd},
               10);
}

EXPORT int malloc_info(int options, FILE *stream)
{
    if (options)
        return EINVAL;
    struct mallinfo2 now = figures();
    print_form(stream,
               "<malloc version=\"1\">\n"
               "<total type=\"fast\" size=\"#\"/>\n"
               "<total type=\"rest\" count=\"#\" size=\"#\"/>\n"
               "<total type=\"mmap\" count=\"#\" size=\"#\"/>\n"
               "<system type=\"current\" size=\"#\"/>\n"
               "</malloc>\n",
               (size_t[]){now.fsmblks, now.ordblks, now.fordblks - now.fsmblks, now.hblks,
                          now.hblkhd, now.arena},
               0);
    return 0;
}

ALIAS(__libc_mallinfo, mallinfo);
ALIAS(__libc_mallopt, mallopt);
