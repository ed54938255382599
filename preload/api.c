/* The functions of fitalloc.h. */
#include "preload/guard/slots.h"
#include "preload/include/fitalloc.h"
#include "preload/observe/report.h"
#include "preload/observe/stats/stats.h"
#include "preload/process.h"

#include <stdlib.h>
#include <string.h>

const char *fitalloc_version(void)
{
    return FITALLOC_VERSION;
}

const char *fitalloc_policy(void)
{
    return process_start()->policy->name;
}

/* By a trial, as the address of malloc may be that of a stub or of a wrapper that calls ours. */
int fitalloc_serves_malloc(void)
{
    static enum { UNKNOWN, NO, YES } answer;
    if (LOAD(answer) == UNKNOWN) {
        void *block = malloc(1);
        if (block)
            STORE(answer, slots_hold(block) || allocator_usable(process_start(), block) ? YES : NO);
        free(block);
    }
    return LOAD(answer) != NO;
}

/* The caller's struct may be older and shorter than ours, or newer and longer. */
static size_t copy_out(void *theirs, size_t their_size, const void *ours, size_t our_size)
{
    size_t known = size_min(their_size, our_size);
    if (their_size)
        memcpy(memset(theirs, 0, their_size), ours, known);
    return known;
}

size_t fitalloc_get_stats(struct fitalloc_stats *stats, size_t size)
{
    Stats now;
    stats_gather(process_start(), &now);
    return copy_out(stats, size, &now.all, sizeof now.all);
}

size_t fitalloc_get_class_stats(struct fitalloc_class_stats *classes, size_t count, size_t size)
{
    Stats now;
    stats_gather(process_start(), &now);
    for (size_t i = 0; i < size_min(count, now.class_count); i++) {
        struct fitalloc_class_stats class = stats_of_class(&now.classes[i]);
        copy_out((char *)classes + i * size, size, &class, sizeof class);
    }
    return now.class_count;
}

int fitalloc_write_profile(const char *path)
{
    process_start();
    return report_profile(path);
}
