/* The kernel's monotonic clock, read so that no program or tool can wrap or fake it. */
#ifndef FITALLOC_OS_CLOCK_H
#define FITALLOC_OS_CLOCK_H

#include "src/base.h"

/* Quick, and up to a timer tick behind. */
uint64_t os_milliseconds(void);
uint64_t os_nanoseconds(void);
/* Sleeps for that long, under a second, whatever signals arrive. */
void os_sleep(long nanoseconds);

#endif
