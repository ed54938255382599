/* A heap profile in gperftools' text format, read whole:
 *
 *   heap profile: BLOCKS: BYTES [BLOCKS: BYTES] @ heap_v2/RATE
 *   BLOCKS: BYTES [BLOCKS: BYTES] @ ADDRESS...      live, then ever allocated; innermost call first
 *   MAPPED_LIBRARIES:
 *   lines as in /proc/self/maps, some of which are the notes of profile_format.h
 */
#ifndef FITALLOC_CLI_HEAP_PROFILE_H
#define FITALLOC_CLI_HEAP_PROFILE_H

#include "preload/observe/profile/profile_format.h"

/* The bytes and blocks are estimates for the whole heap, made from the samples. */
typedef struct {
    double bytes, blocks, samples;
} Amount;

static inline void amount_add(Amount *sum, Amount more, double sign)
{
    sum->bytes += sign * more.bytes;
    sum->blocks += sign * more.blocks;
    sum->samples += sign * more.samples;
}

typedef struct {
    Amount live, allocated;
    uint64_t *addresses; /* return addresses */
    size_t depth;
} ProfileRecord;

typedef struct {
    uint64_t start, end, offset;
    char *path;
    char *build_id; /* in hexadecimal; or NULL */
} ProfileMapping;

typedef struct {
    char *path;
    double written;   /* in seconds since 1970; NAN for a pipe */
    ProcessNote note; /* all zero if the file has none */
    uint64_t rate;    /* the mean bytes between samples; 1 if every block was recorded */
    Amount total;     /* of what is live */
    ProfileRecord *records;
    size_t record_count;
    ProfileMapping *mappings; /* those that have a name, in the file's order */
    size_t mapping_count;
} HeapProfile;

/* The path "-" is standard input. False after a message. The profile is then empty. */
bool heap_profile_read(HeapProfile *profile, const char *path);
void heap_profile_free(HeapProfile *profile);

/* NULL if no named mapping holds the address. */
const ProfileMapping *heap_profile_mapping(const HeapProfile *profile, uint64_t address);

#endif
