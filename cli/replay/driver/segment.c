#include "cli/replay/driver/segment.h"

#include "cli/replay/driver/include/memlib.h"

#include <string.h>
#include <sys/mman.h>

#define PLACE_STEP (256 * MIB)
#define PLACES_END (4 * GIB)

Segment segment;

/* The courses' heaps lie among other memory, so files that stray just outside them pass there. */
static bool segment_map(size_t start, size_t capacity)
{
    size_t margin = mem_pagesize(), bytes = capacity + 2 * margin;
    char *wanted = (char *)(start - margin);
    char *got = mmap(wanted, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (got == wanted)
        segment = (Segment){.start = got + margin, .capacity = capacity};
    else if (got != MAP_FAILED)
        munmap(got, bytes);
    return got == wanted;
}

/* Many files keep pointers in four bytes. A command that is not relocated has its own break there.
 */
bool segment_open(size_t limit)
{
    size_t capacity = limit && limit < SEGMENT_MAX ? limit : SEGMENT_MAX;
    do {
        for (size_t start = PLACE_STEP; start + capacity <= PLACES_END; start += PLACE_STEP)
            if (segment_map(start, align_down(capacity, BLOCK_ALIGNMENT)))
                return true;
    } while ((capacity /= 2) >= MIB);
    return false;
}

/* Courses differ in the argument's type, so only the bits that an int has can be trusted. */
void *mem_sbrk(int bytes)
{
    if (bytes < 0 || (size_t)bytes > segment.capacity - segment.used)
        return (void *)-1;
    segment.used += (size_t)bytes;
    return segment.start + segment.used - bytes;
}

void *mem_heap_lo(void)
{
    return segment.start;
}

void *mem_heap_hi(void)
{
    return segment.start + segment.used - 1;
}

size_t mem_heapsize(void)
{
    return segment.used;
}

size_t mem_pagesize(void)
{
    return (size_t)getpagesize();
}

void *mem_memcpy(void *to, const void *from, size_t bytes)
{
    return memmove(to, from, bytes);
}

void *mem_memset(void *to, int value, size_t bytes)
{
    return memset(to, value, bytes);
}

void mem_reset_brk(void)
{
    segment.used = 0;
}

#define SAME_AS(original) __attribute__((alias(#original))) __typeof__(original)

SAME_AS(mem_reset_brk) mem_init;
SAME_AS(mem_sbrk) mm_sbrk;
SAME_AS(mem_heap_lo) mm_heap_lo;
SAME_AS(mem_heap_hi) mm_heap_hi;
SAME_AS(mem_heapsize) mm_heapsize;
SAME_AS(mem_pagesize) mm_pagesize;
SAME_AS(mem_memcpy) mm_memcpy;
SAME_AS(mem_memset) mm_memset;
