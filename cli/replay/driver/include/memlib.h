/* The heap that a malloc lab's allocator grows. It lies below 4 GiB, and starts on a page. */
#ifndef FITALLOC_MEMLIB_H
#define FITALLOC_MEMLIB_H

#include <stdint.h>
#include <unistd.h>

/* Adds `bytes` to the heap and returns the first of them, or (void *)-1. It never shrinks. */
void *mem_sbrk(int bytes);
/* The heap's first byte, and its last. */
void *mem_heap_lo(void);
void *mem_heap_hi(void);
size_t mem_heapsize(void);
size_t mem_pagesize(void);
void *mem_memcpy(void *to, const void *from, size_t bytes);
void *mem_memset(void *to, int value, size_t bytes);

/* Each empties the heap. The driver does that itself, before it calls mm_init. */
void mem_init(void);
void mem_reset_brk(void);

/* Some courses have the same under these names. */
void *mm_sbrk(int bytes);
void *mm_heap_lo(void);
void *mm_heap_hi(void);
size_t mm_heapsize(void);
size_t mm_pagesize(void);
void *mm_memcpy(void *to, const void *from, size_t bytes);
void *mm_memset(void *to, int value, size_t bytes);

#endif
