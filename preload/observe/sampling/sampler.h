/*
 * Picks the blocks to sample. Points fall at random along the stream of requested bytes, a mean
 * distance apart, and a block is sampled if a point falls in it. So a block of s bytes has the
 * chance 1 - exp(-s / mean), whatever came before it.
 */
#ifndef FITALLOC_SAMPLER_H
#define FITALLOC_SAMPLER_H

#include "src/base.h"

/* One for each thread. It starts as zeros. */
typedef struct {
    size_t distance; /* the bytes before the next point */
    uint64_t random; /* 0 until the first distance is drawn */
} Sampler;

/* Decides on a block, and moves past it. A mean of 1 takes every block. */
bool sampler_takes(Sampler *sampler, size_t size, size_t mean);
/* The bytes that one sample stands for: its size, divided by its chance. */
uint64_t sampler_weight(size_t size, size_t mean);

/* Whether a block reaches the next point. */
INLINE bool sampler_stops_at(const Sampler *sampler, size_t size)
{
    return UNLIKELY(size > sampler->distance);
}

/* Moves past a block that does not. */
INLINE void sampler_pass(Sampler *sampler, size_t size)
{
    sampler->distance -= size;
}

#endif
