/* The system calls on memory and time. None of these changes errno or allocates. */
#ifndef FITALLOC_OS_H
#define FITALLOC_OS_H

#include "src/base.h"

size_t os_page_size(void);

/* Zeroed memory, at `hint` if that is free and elsewhere if not. NULL when refused. */
void *os_map(void *hint, size_t bytes);
/* The same at a multiple of `alignment`; `bytes` is a whole number of pages. */
void *os_map_aligned(size_t bytes, size_t alignment);
/* May move the mapping. NULL when refused, and then the old one stands. */
void *os_remap(void *start, size_t bytes, size_t new_bytes);
bool os_unmap(void *start, size_t bytes);

/* Gives pages back. True only if they now read as zero; otherwise they hold anything. */
bool os_purge(void *start, size_t bytes);
/* Gives back the whole pages of a range that holds only zeros, or that nobody needs. */
void os_discard(void *start, size_t bytes);
void os_advise_huge(void *start, size_t bytes, bool wanted);
/* The child of any fork or clone gets zeros here, if the kernel knows how. */
void os_clear_on_fork(void *start, size_t bytes);

char *os_break(void);
/* Moves the break from `from` to `to`. False if it was elsewhere or would not move. */
bool os_move_break(char *from, char *to);

/* Sleeps while the word holds `value`, for at most `nanoseconds`. */
void os_wait(const int *word, int value, long nanoseconds);
/* Reads through the kernel, as the program may have protected the page. False if it has. */
bool os_reads_zero(const int *word);
uint64_t os_milliseconds(void);
uint64_t os_nanoseconds(void);
/* Differs between runs, and is the same within one. */
uint64_t os_secret(void);

#endif
