/* gperftools' text format for a heap profile, which docs/statistics.md describes. */
#ifndef FITALLOC_PROFILE_FORMAT_H
#define FITALLOC_PROFILE_FORMAT_H

#include "src/base.h"

#define PROFILE_PEAK_SUFFIX ".peak"
/* After a dot and a number of at least four digits. */
#define PROFILE_SERIES_SUFFIX ".heap"

/* The last address of a stack that is cut short. No code lies this low. */
#define PROFILE_CUT_SHORT 0xffff

/* A note has the form of an empty mapping with a name in brackets, which other readers pass by. */
#define PROFILE_NOTE_FIELDS "0-0 ---p 0 00:00 0 "
/* For the module on the line before. */
#define PROFILE_BUILD_ID_NOTE "[build-id "
/* Then " KEY:NUMBER" for each of PROFILE_NOTE_KEYS. */
#define PROFILE_PROCESS_NOTE "[process"

/* The peak's file is written again before the peak has risen by this much. */
INLINE uint64_t profile_peak_step(uint64_t shown)
{
    return size_max(shown / 8, 2 * MIB);
}

/* In bytes. Without /proc, `rss` is 0. */
typedef struct {
    uint64_t rss;
    uint64_t files; /* the part of it that is code and mapped files */
    uint64_t live;  /* the usable size of the blocks, resident or not */
    uint64_t kept;  /* the allocator's free resident memory, and its records */
} Residence;

/* Times are nanoseconds on the monotonic clock. */
typedef struct {
    uint64_t pid;
    uint64_t loaded;  /* when the program began. A forked child has its parent's */
    uint64_t started; /* when the process began, by exec or fork */
    uint64_t written;
    uint64_t is_peak, is_exiting;
    uint64_t refused;   /* the size of the last request that failed, or 0 */
    uint64_t inherited; /* so many of the last stacks' lines were allocated before the fork */
    Residence memory;
} ProcessNote;

#define PROFILE_NOTE_KEYS(KEY)                                                                     \
    KEY("pid", pid)                                                                                \
    KEY("loaded", loaded)                                                                          \
    KEY("started", started)                                                                        \
    KEY("written", written)                                                                        \
    KEY("peak", is_peak)                                                                           \
    KEY("exiting", is_exiting)                                                                     \
    KEY("refused", refused)                                                                        \
    KEY("inherited", inherited)                                                                    \
    KEY("rss", memory.rss)                                                                         \
    KEY("files", memory.files)                                                                     \
    KEY("live", memory.live)                                                                       \
    KEY("kept", memory.kept)

/* Between output_begin and output_end. `mean` is the distance between samples. Sets `inherited`. */
void profile_format(ProcessNote *note, size_t mean);

#endif
