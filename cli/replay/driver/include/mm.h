/*
 * The allocator of a malloc lab, for a file that has no mm.h beside it. mm_init is left undeclared,
 * because it returns an int in some courses and a bool in others.
 */
#ifndef FITALLOC_MM_H
#define FITALLOC_MM_H

#include <stdbool.h>
#include <stdio.h>

void *mm_malloc(size_t size);
void mm_free(void *block);
void *mm_realloc(void *block, size_t size);

/* Older courses have each file name its authors. Nothing reads this. */
typedef struct {
    const char *teamname, *name1, *id1, *name2, *id2;
} team_t;

#endif
