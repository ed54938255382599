/* A pool of fractions. Link with the pkg-config module fitalloc-frac-heap. */
#ifndef FRAC_HEAP_H
#define FRAC_HEAP_H

/* Programs count on this header for these. */
#include <stdio.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    signed char sign;
    unsigned int numerator;
    unsigned int denominator;
} fraction;

/* Starts with an empty free list. */
void init_heap(void);
/* The first block of the free list, which one malloc of ten blocks refills. */
fraction *new_frac(void);
/* Puts a block first on the list. Exits if the pointer is neither a live block nor NULL. */
void del_frac(fraction *frac);
/* Prints the free list. */
void dump_heap(void);

#ifdef __cplusplus
}
#endif

#endif
