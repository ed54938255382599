/*
 * The pool's tuning constants. Each has its unit, its reason, and in brackets the workload of the
 * benchmark or the test that shows it. The engine's are in src/tuning.h.
 */
#ifndef FITALLOC_POOL_TUNING_H
#define FITALLOC_POOL_TUNING_H

#include "src/base.h"

/* Slabs */

/* Pages of a full-length slab, before it is lengthened to waste less. [stack-ram] */
#define SLAB_PAGES 4
#define SLAB_PAGES_LARGE_BLOCKS 8
#define SLAB_LARGE_BLOCK (1 * KIB)
/* A new slab is this share of its class's slabs so far, since most classes see little use. [git] */
#define SLAB_GROWTH_SHARE 4
/* The share that a slab may waste at its end: full-length, short, and made to fit a hole. [phases]
 */
#define SLAB_WASTE_SHARE 64
#define SLAB_WASTE_SHARE_SHORT 16
#define SLAB_WASTE_SHARE_FITTED 8
/* Fresh pages from which one call to populate a slab is cheaper than their faults. [perl] */
#define SLAB_POPULATE_PAGES 3

/* Dissolving slabs */

/* Bytes of nearly empty slabs that a growing heap leaves alone, as they may be in use. [private-16]
 */
#define NEARLY_EMPTY_KEPT (128 * KIB)
/* A slab is nearly empty with one survivor in so many pages. [release-unasked, random-ram] */
#define PAGES_PER_SURVIVOR 4
/* Blocks from this size are few enough that a slab is sparse at a half, not a quarter. [phases] */
#define SPARSE_AT_HALF_FROM 128
/* Scattered free space is used once it is this share of the heap, plus these bytes. [batches] */
#define SCATTERED_SHARE 32
#define SCATTERED_MIN (256 * KIB)
/* Sparse slabs that one refill looks at. [phases] */
#define SPARSE_LOOKS 8

/* Bytes from which blocks that the program barely writes go to a coarse heap. [sparse-64k] */
#define COARSE_FROM (32 * KIB)

/* realloc */

/* A block of this many bytes or more that outgrows its class gets this share as room. [realloc] */
#define GROWTH_ROOM_FROM 64
#define GROWTH_ROOM_SHARE 4

/* Bins */

/* A bin's first capacity: at most this many blocks, and bytes. [idle-threads] */
#define BIN_FIRST_BLOCKS 16
#define BIN_FIRST_BYTES 512
/* Misses after which a bin may double. [private-1] */
#define BIN_MISSES_TO_GROW 3
/* Blocks that stream one way need only a fair batch. [handoff-2, cpp-trees] */
#define BIN_STREAMING_BLOCKS 256
#define BIN_STREAMING_BYTES (32 * KIB)
/* A bin that keeps turning from empty to full may hold much more, which ends its misses. [mixed] */
#define BIN_TURNS_TO_GROW 4
#define BIN_TURNING_BLOCKS 2048
#define BIN_TURNING_BYTES (512 * KIB)
/* Misses in a row after which large blocks are no longer rounded up to their class. [sqlite] */
#define BIN_STREAK_TO_FIT 4

#endif
