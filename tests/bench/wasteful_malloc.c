/* A correct allocator that never frees, and spends a known number of instructions on each call. */
#include <stdint.h>
#include <stdlib.h>

void *__libc_malloc(size_t size);

uint64_t fitalloc_shared_locks(void);

static _Atomic uint64_t mallocs;

/* As if each malloc took a lock. */
uint64_t fitalloc_shared_locks(void)
{
    return mallocs;
}

void *malloc(size_t size)
{
    mallocs++;
    __asm__ volatile(".rept 1000\n nop\n .endr");
    return __libc_malloc(size);
}

void free(void *block)
{
    (void)block;
}
