#include "preload/observe/profile/residence.h"

#include "preload/observe/profile/sites.h"
#include "src/os/file.h"

#include <fcntl.h>
#include <string.h>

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

Residence residence_now(Allocator *allocator)
{
    Usage usage = allocator_usage(allocator);
    read_status();
    return (Residence){
        .rss = status_bytes("\nVmRSS:"),
        .files = status_bytes("\nRssFile:"),
        .live = usage.live,
        .kept = usage.cached + usage.free_resident + usage.index + usage.headers,
    };
}

Residence residence_at_peak(Allocator *allocator)
{
    static Residence nearest;
    static uint64_t nearest_estimate;
    Residence now = residence_now(allocator);
    uint64_t estimate = sites_live_bytes(), peak = size_max(sites_peak_bytes(), estimate);
    /* A forked child may have begun a lower peak of its own. */
    if (estimate >= nearest_estimate || nearest_estimate > peak) {
        nearest = now;
        nearest_estimate = estimate;
    }
    return (Residence){.rss = status_bytes("\nVmHWM:"),
                       .files = now.files,
                       .live = nearest.live + (peak - nearest_estimate),
                       .kept = nearest.kept};
}
