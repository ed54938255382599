/* What the driver writes into a block: bytes that depend on the block, and on their place in it. */
#ifndef FITALLOC_CLI_REPLAY_PATTERN_H
#define FITALLOC_CLI_REPLAY_PATTERN_H

#include "src/base.h"

/* Both take a block that is aligned to 8 bytes, and a range of offsets in it. */
void pattern_fill(char *block, uint64_t seed, Range range);
/* The first offset that differs, or the range's end. */
size_t pattern_compare(const char *block, uint64_t seed, Range range);

#endif
