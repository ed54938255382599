/* gperftools' text format for a heap profile, which docs/statistics.md describes. */
#ifndef FITALLOC_PROFILE_FORMAT_H
#define FITALLOC_PROFILE_FORMAT_H

#include "src/base.h"

/* The last address of a stack that is cut short. No code lies this low. */
#define PROFILE_CUT_SHORT 0xffff

/* A note has the form of an empty mapping with a name in brackets, which other readers pass by. */
#define PROFILE_NOTE_FIELDS "0-0 ---p 0 00:00 0 "
/* For the module on the line before. */
#define PROFILE_BUILD_ID_NOTE "[build-id "

typedef enum { MOMENT_NOW, MOMENT_PEAK } Moment;

/* Between output_begin and output_end. `mean` is the distance between samples. */
void profile_format(Moment moment, size_t mean);

#endif
