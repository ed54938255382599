/* A user of fitalloc.h, in C or C++. With -DLINKED it calls the library by name. */
#include <fitalloc.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef LINKED
#define FUNCTION(name) name
#else
#define FUNCTION(name) FITALLOC_LOOKUP(name)
#endif

void *volatile held;

__attribute__((weak, noinline)) void hold(void);

void hold(void)
{
    held = malloc(3000000);
}

int main(void)
{
    struct fitalloc_stats stats;
    if (!fitalloc_is_active())
        return puts(dlerror() ? "dlerror is set" : "not on fitalloc") < 0;
    hold();
    FUNCTION(fitalloc_get_stats)(&stats, sizeof stats);
    printf("%s %s %d MB\n", FUNCTION(fitalloc_version)(), FUNCTION(fitalloc_policy)(),
           (int)(stats.live_bytes / 1000000));
    return 0;
}
