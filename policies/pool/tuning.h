/*
 * The pool's tuning constants. Each has its unit, its reason, and in brackets the workloads of the
 * benchmark or the test files that show it. The engine's are in src/tuning.h.
 */
#ifndef FITALLOC_POOL_TUNING_H
#define FITALLOC_POOL_TUNING_H

#include "src/base.h"

/* Slabs */

/* Pages of a full-length slab, before it is lengthened to waste less. [stack-ram] */
#define SLAB_PAGES 4
/* Bytes from which blocks get slabs of twice that length. [messages-2] */
#define SLAB_LONG_FROM (1 * KIB)
/* A new slab is this share of its class's slabs so far, since most classes see little use. [git] */
#define SLAB_GROWTH_SHARE 4
/* The share that a slab may waste at its end: at full length, and shorter. [phases] */
#define SLAB_WASTE_SHARE 64
#define SLAB_WASTE_SHARE_SHORT 8

/* Dissolving slabs */

/* Blocks from this size are few enough that a slab is sparse at a half, not a quarter. [phases] */
#define SPARSE_AT_HALF_FROM 128
/* Scattered free space is used once it is this share of the heap, plus KEEP_MIN. [drift] */
#define SCATTERED_SHARE 32
/* Sparse slabs that one refill looks at. [phases] */
#define SPARSE_LOOKS 8

/* realloc */

/* Bytes from which a block that outgrows its class gets room to grow further. [append] */
#define GROWTH_ROOM_FROM 64

/* Bins */

/* Bytes of a bin's first capacity. [idle-threads] */
#define BIN_FIRST_BYTES 512
/* Misses after which a bin may double. [private-1] */
#define BIN_MISSES_TO_GROW 3
/* Blocks that stream one way need only a fair batch. [handoff-2, cpp-trees] */
#define BIN_STREAMING_BLOCKS 256
#define BIN_STREAMING_BYTES (32 * KIB)
/* A bin that keeps turning from empty to full may hold much more, which ends its misses. [mixed] */
#define BIN_TURNING_BLOCKS 2048
#define BIN_TURNING_BYTES (2 * MIB)
/* Bytes of pages that a thread's bins may pin while its heap shrinks. [sleep-mixed] */
#define BINS_PINNING_MAX (2 * MIB)

#endif
