/* The two profiles that a process writes: PATH at exit, and PATH.peak. */
#ifndef FITALLOC_CLI_PAIR_H
#define FITALLOC_CLI_PAIR_H

#include "cli/profile/heap_profile.h"

#define PEAK_SUFFIX ".peak"

/* A profile that is missing has no path. */
typedef struct {
    HeapProfile at_peak, at_exit;
} ProfilePair;

/* Reads PATH and any PATH.peak, or a PATH that ends in .peak alone. False after a message, and
 * the pair is then empty. */
bool pair_read(ProfilePair *pair, const char *path);
void pair_free(ProfilePair *pair);

/* The one at the peak, or else the one at exit. */
const HeapProfile *pair_largest(const ProfilePair *pair);

#endif
