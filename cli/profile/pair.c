#include "cli/profile/pair.h"

#include "cli/report/errors.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool pair_read(ProfilePair *pair, const char *path)
{
    *pair = (ProfilePair){0};
    const char *dot = strrchr(path, '.');
    if (dot && strcmp(dot, PEAK_SUFFIX) == 0)
        return heap_profile_read(&pair->at_peak, path);
    if (!heap_profile_read(&pair->at_exit, path))
        return false;
    /* A bad file beside the one that was asked for gets its message, and is left out. */
    char *peak_path = must_format("%s" PEAK_SUFFIX, path);
    if (access(peak_path, F_OK) == 0)
        heap_profile_read(&pair->at_peak, peak_path);
    free(peak_path);
    return true;
}

void pair_free(ProfilePair *pair)
{
    heap_profile_free(&pair->at_peak);
    heap_profile_free(&pair->at_exit);
}

const HeapProfile *pair_largest(const ProfilePair *pair)
{
    return pair->at_peak.path ? &pair->at_peak : &pair->at_exit;
}
