#include "src/heap/ticker.h"

#include "src/os/os.h"

/* A busy thread looks rarely, so that it costs nothing; a slow one often, to be on time. */
enum { PERIOD_MIN = 4, PERIOD_MAX = 512, SLOW_MS = 20 };

THREAD_LOCAL Ticker ticker;

bool ticker_look(void)
{
    /* First, in case the program wraps the clock with code that allocates. */
    ticker.countdown = PERIOD_MAX;
    uint64_t now = os_milliseconds();
    if (now - ticker.seen >= SLOW_MS)
        ticker.period = PERIOD_MIN;
    else if (ticker.period < PERIOD_MAX)
        ticker.period += ticker.period + 1;
    ticker.countdown = ticker.period;
    ticker.seen = now;
    bool over = ticker.began && now - ticker.began >= INTERVAL_MS;
    if (over || !ticker.began)
        ticker.began = now;
    return over;
}
