/* Names the addresses of a profile's record. */
#ifndef FITALLOC_CLI_RECORD_FRAMES_H
#define FITALLOC_CLI_RECORD_FRAMES_H

#include "cli/profile/heap_profile.h"
#include "cli/symbols/frames.h"

/* The caller frees `frames`. Warns, once each, of modules that cannot be read or have changed. */
FrameList record_frames(FrameTable *table, const HeapProfile *profile, const ProfileRecord *record);

#endif
