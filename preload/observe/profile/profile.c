#include "preload/observe/profile/profile.h"

#include "preload/observe/profile/profile_format.h"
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
static Destination destination;

static void read_rate(const char *rate)
{
    size_t bytes;
    if (settings_parse_size(rate, &bytes) && bytes <= MEAN_MAX)
        mean = bytes;
    else
        message_print("FITALLOC_PROFILE_RATE \"", rate,
                      "\" is not a size from 1 to 1T, such as 64K; using 512K", NULL);
}

bool profile_open(const char *setting, const char *rate)
{
    if (settings_name_matches(setting, "0"))
        return false;
    if (!destination_open(&destination, setting)) {
        message_print(VARIABLE " \"", setting,
                      "\" is not a file that can be written; taking no profile", NULL);
        return false;
    }
    if (rate)
        read_rate(rate);
    if (samples_open(mean) && sites_open() && stacks_open())
        return true;
    message_print("no memory for " VARIABLE "; taking no profile", NULL);
    return false;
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

void profile_sample(Sampler *sampler, const void *block, size_t size, uintptr_t caller)
{
    if (!sampler_takes(sampler, size, mean))
        return;
    const Stack *stack = unwind_stack(caller);
    Site *site = stack ? sites_find(stack, size) : NULL;
    if (!site)
        return;
    site_count_allocation(site, size);
    samples_put(block, (Sample){site, size, sampler_weight(size, mean)});
}

static int write_one(Moment moment, const char *suffix, OutputTime time)
{
    output_begin(&destination, suffix, time);
    profile_format(moment, mean);
    return output_end(VARIABLE);
}

/* The peak comes first, so that whoever sees the profile appear can open both. */
int profile_write(OutputTime time)
{
    int peak_error = destination_is_file(&destination) ? write_one(MOMENT_PEAK, ".peak", time) : 0;
    int error = write_one(MOMENT_NOW, "", time);
    return error ? error : peak_error;
}

int profile_write_to(const char *pattern)
{
    output_begin_at(pattern);
    profile_format(MOMENT_NOW, mean);
    return output_end(NULL);
}
