/* The system calls on memory and waiting. None of these changes errno or allocates. */
#ifndef FITALLOC_OS_H
#define FITALLOC_OS_H

#include "src/base.h"

size_t os_page_size(void);
/* The size of a transparent huge page. */
size_t os_huge_page_size(void);
/* The cores that this thread may run on. */
unsigned os_core_count(void);

/* Zeroed memory, at `hint` if that is free and elsewhere if not. NULL when refused. */
void *os_map(void *hint, size_t bytes);
typedef enum { MAP_DONE, MAP_REFUSED, MAP_OCCUPIED } MapResult;
/* The same at exactly these addresses, and never over another mapping. */
MapResult os_map_at(void *address, size_t bytes);
/* The same at a multiple of `alignment`; `bytes` is a whole number of pages. */
void *os_map_aligned(size_t bytes, size_t alignment);
/* May move the mapping. NULL when refused, and then the old one stands. */
void *os_remap(void *start, size_t bytes, size_t new_bytes);
/* Moves the pages to a new mapping, and leaves zeros at the old addresses. NULL when refused. */
void *os_move_pages(void *start, size_t bytes);
bool os_unmap(void *start, size_t bytes);

/* Gives pages back, locked ones too. True if the kernel agreed; see also os_purge_works. */
bool os_purge(void *start, size_t bytes);
/* Whether purged pages really read as zero. It tries that on a page which the caller can spare. */
bool os_purge_works(void *page);
/* Gives back the whole pages of a range that holds only zeros, or that nobody needs. */
void os_discard(void *start, size_t bytes);
/* Makes pages resident in one call, which is cheaper than a fault for each. It may do nothing. */
void os_populate(void *start, size_t bytes);
void os_advise_huge(void *start, size_t bytes, bool wanted);
/* The child of any fork or clone gets zeros here, if the kernel knows how. */
void os_clear_on_fork(void *start, size_t bytes);

char *os_break(void);
/* Moves the break from `from` to `to`. False if it was elsewhere or would not move. */
bool os_move_break(char *from, char *to);

enum { OS_EVERYONE = INT32_MAX };
/* Sleeps while the word holds `value`, for at most `nanoseconds`, which is under a second. */
void os_wait(const int *word, int value, long nanoseconds);
void os_wake(const int *word, int count);
/* Differs between runs, and is the same within one. */
uint64_t os_secret(void);

#endif
