#include "preload/observe/profile/profile.h"

#include "preload/observe/profile/files.h"
#include "preload/observe/profile/interval.h"
#include "preload/observe/profile/samples.h"
#include "preload/observe/sampling/unwind.h"
#include "src/os/message.h"
#include "src/text/settings.h"

#include <errno.h>

#define VARIABLE "FITALLOC_PROFILE"
#define MEAN_DEFAULT (512 * KIB)
/* So that the longest distance that can be drawn does not overflow. */
#define MEAN_MAX (1024 * GIB)

static size_t mean = MEAN_DEFAULT;

static void read_rate(const char *rate)
{
    size_t bytes;
    if (settings_parse_size(rate, &bytes) && bytes <= MEAN_MAX)
        mean = bytes;
    else
        message_print("FITALLOC_PROFILE_RATE \"", rate,
                      "\" is not a size from 1 to 1T, such as 64K; using 512K", NULL);
}

static uint64_t read_interval(const char *text)
{
    if (!text || settings_name_matches(text, "0"))
        return 0;
    uint64_t milliseconds = interval_milliseconds(text);
    if (!milliseconds)
        message_print(VARIABLE "_INTERVAL \"", text,
                      "\" is not a number of seconds, such as 60 or 0.5; keeping no series", NULL);
    return milliseconds;
}

bool profile_open(Allocator *allocator, const char *(*setting)(const char *name))
{
    const char *pattern = setting(VARIABLE), *rate = setting(VARIABLE "_RATE");
    if (!pattern || settings_name_matches(pattern, "0"))
        return false;
    if (!profile_files_open(allocator, pattern)) {
        message_print(VARIABLE " \"", pattern,
                      "\" is not a file that can be written; taking no profile", NULL);
        return false;
    }
    if (rate)
        read_rate(rate);
    if (!samples_open(mean) || !sites_open() || !stacks_open()) {
        message_print("no memory for " VARIABLE "; taking no profile", NULL);
        return false;
    }
    profile_files_start(mean, read_interval(setting(VARIABLE "_INTERVAL")));
    return true;
}

void profile_load_unwinder(void)
{
    int saved = errno;
    const char *cause = unwind_load();
    if (cause)
        message_print(VARIABLE " has no unwinder, so each stack will have one frame: ", cause,
                      NULL);
    errno = saved;
}

bool profile_sample(Sampler *sampler, const void *block, size_t size, uintptr_t caller)
{
    if (!sampler_takes(sampler, size, mean))
        return false;
    const Stack *stack = unwind_stack(caller);
    Site *site = stack ? sites_find(stack, size) : NULL;
    if (!site)
        return false;
    site_count_allocation(site, size);
    samples_put(block, (Sample){site, size, sampler_weight(size, mean)});
    return true;
}
