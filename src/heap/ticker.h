/* Lets a thread look at the clock now and then, by counting its allocations. */
#ifndef FITALLOC_TICKER_H
#define FITALLOC_TICKER_H

#include "src/base.h"

/* Memory must lie unused for this long before it goes back. */
#define INTERVAL_MS 1000

typedef struct {
    int countdown, period;
    uint64_t seen;  /* the clock at the last look, in milliseconds */
    uint64_t began; /* and when this thread's interval began */
} Ticker;

extern HIDDEN THREAD_LOCAL Ticker ticker;

/* Restarts the count. True once an interval. */
bool ticker_look(void);

/* Counts one call. True when it is time for ticker_look. */
INLINE bool ticker_due(void)
{
    return UNLIKELY(--ticker.countdown < 0);
}

/* After a large free: the program may be about to go quiet. */
INLINE void ticker_hurry(void)
{
    enum { SOON = 63 };
    ticker.countdown &= SOON;
}

#endif
