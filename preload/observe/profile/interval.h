/* The value of FITALLOC_PROFILE_INTERVAL. */
#ifndef FITALLOC_INTERVAL_H
#define FITALLOC_INTERVAL_H

#include <stdint.h>

/* The milliseconds in a number of seconds, such as 60, 0.5 or 10s. 0 for anything else. */
uint64_t interval_milliseconds(const char *text);

#endif
