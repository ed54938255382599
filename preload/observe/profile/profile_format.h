/* gperftools' text format for a heap profile, which docs/statistics.md describes. */
#ifndef FITALLOC_PROFILE_FORMAT_H
#define FITALLOC_PROFILE_FORMAT_H

#include "src/base.h"

typedef enum { MOMENT_NOW, MOMENT_PEAK } Moment;

/* Between output_begin and output_end. `mean` is the distance between samples. */
void profile_format(Moment moment, size_t mean);

#endif
