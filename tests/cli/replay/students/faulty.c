/* An allocator that never reuses a block, and makes the mistake that $MISTAKE names. */
#include "memlib.h"
#include "mm.h"

#include <stdlib.h>
#include <string.h>

enum { FATEFUL_SIZE = 24 };

static char *newest;

static bool is_due(const char *mistake)
{
    const char *chosen = getenv("MISTAKE");
    return chosen && strcmp(chosen, mistake) == 0;
}

int mm_init(void);

int mm_init(void)
{
    return is_due("init") ? -1 : 0;
}

static int descend(const volatile int *above)
{
    volatile int here = *above;
    return here ? descend(&here) + here : 0;
}

static void stop_if_due(void)
{
    volatile int forever = 1;
    volatile uintptr_t wild = 16;
    if (is_due("crash"))
        *(char *)wild = 1;
    if (is_due("recursion"))
        forever = descend(&forever);
    if (is_due("abort"))
        abort();
    if (is_due("exit"))
        exit(EXIT_SUCCESS);
    while (is_due("loop") && forever)
        continue;
}

void *mm_malloc(size_t size)
{
    char *before = newest, *block = newest = mem_sbrk((int)(size + 15) / 16 * 16);
    if (size != FATEFUL_SIZE)
        return block;
    printf("about to decide");
    stop_if_due();
    if (is_due("overwritten"))
        before[5] = 0;
    if (is_due("null"))
        return NULL;
    if (is_due("overlap"))
        return block - 16;
    if (is_due("outside"))
        return block + 16;
    return block + (is_due("alignment") ? 4 : is_due("eight") ? 8 : 0);
}

void mm_free(void *block)
{
    (void)block;
}

void *mm_realloc(void *block, size_t size)
{
    return memmove(mm_malloc(size), block, is_due("not-copied") ? 33 : size);
}
