#include "preload/observe/profile/residence.h"

#include "src/os/file.h"

#include <fcntl.h>
#include <string.h>

static struct {
    uint64_t live, kept, next_footprint;
} most;

/* Not on the stack, which may be a small one. */
static char status[4 * KIB];

/* Not /proc/self, which has no figures once the main thread has ended. */
static void read_status(void)
{
    int file = os_open("/proc/thread-self/status", O_RDONLY);
    long length = file < 0 ? 0 : os_read_at(file, status, sizeof status - 1, 0);
    status[length > 0 ? length : 0] = '\0';
    if (file >= 0)
        os_close(file);
}

static uint64_t status_bytes(const char *label)
{
    const char *at = strstr(status, label);
    uint64_t kib = 0;
    for (at = at ? at + strcspn(at, "0123456789") : ""; *at >= '0' && *at <= '9'; at++)
        kib = kib * 10 + (uint64_t)(*at - '0');
    return kib * KIB;
}

/* Threads that race here store figures of nearly the same moment. */
static Residence measure_heap(Allocator *allocator)
{
    Usage usage = allocator_usage(allocator);
    Residence now = {.live = usage.live,
                     .kept = usage.cached + usage.free_resident + usage.index + usage.headers};
    if (now.live > LOAD(most.live)) {
        STORE(most.live, now.live);
        STORE(most.kept, now.kept);
    }
    return now;
}

/* To measure takes time, so it waits until the arena has grown by a part of its size. */
void residence_follow(Allocator *allocator)
{
    enum { GROWTH_DIVISOR = 64 };
    size_t footprint = allocator_footprint(allocator);
    if (footprint < LOAD(most.next_footprint))
        return;
    STORE(most.next_footprint, footprint + footprint / GROWTH_DIVISOR + 1);
    measure_heap(allocator);
}

void residence_begin_peak(void)
{
    most.live = most.kept = most.next_footprint = 0;
}

Residence residence_now(Allocator *allocator)
{
    Residence now = measure_heap(allocator);
    read_status();
    now.rss = status_bytes("\nVmRSS:");
    now.files = status_bytes("\nRssFile:");
    return now;
}

Residence residence_at_peak(Allocator *allocator)
{
    Residence peak = residence_now(allocator);
    peak.rss = status_bytes("\nVmHWM:");
    peak.live = LOAD(most.live);
    peak.kept = LOAD(most.kept);
    return peak;
}
