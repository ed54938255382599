#include "cli/profile/service.h"

#include "cli/report/errors.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const HeapProfile *process_last(const ProfiledProcess *process)
{
    return process->at_exit.path ? &process->at_exit : &process->later;
}

const HeapProfile *process_largest(const ProfiledProcess *process)
{
    return process->at_peak.path ? &process->at_peak : process_last(process);
}

const char *process_program(const ProfiledProcess *process)
{
    return process_largest(process)->mappings[0].path;
}

/* The length of a path without the peak's suffix. */
static size_t stem_length(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, PROFILE_PEAK_SUFFIX) == 0 ? (size_t)(dot - path) : strlen(path);
}

static bool is_peak_path(const char *path)
{
    return path[stem_length(path)];
}

/* Leaves in `slot` the earlier or the later of the two, and the other in `profile`. */
static void prefer(HeapProfile *slot, HeapProfile *profile, bool wants_later)
{
    if (profile->path &&
        (!slot->path || (profile->note.written > slot->note.written) == wants_later)) {
        HeapProfile old = *slot;
        *slot = *profile;
        *profile = old;
    }
}

static void give(ProfiledProcess *process, HeapProfile profile)
{
    if (profile.note.is_peak || is_peak_path(profile.path)) {
        prefer(&process->at_peak, &profile, true);
    } else if (profile.note.is_exiting || !profile.note.pid) {
        prefer(&process->at_exit, &profile, true);
    } else {
        prefer(&process->later, &profile, true);
        prefer(&process->earlier, &profile, false);
    }
    heap_profile_free(&profile);
}

static ProfiledProcess *add_process(Service *service)
{
    service->processes = must_grow(service->processes, service->count, sizeof(ProfiledProcess));
    service->processes[service->count] = (ProfiledProcess){0};
    return &service->processes[service->count++];
}

static bool has_bytes(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && status.st_size > 0;
}

static bool is_empty_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0;
}

bool service_read_pair(Service *service, const char *path)
{
    char *peak_path = must_format("%s" PROFILE_PEAK_SUFFIX, path);
    bool has_peak = strcmp(path, "-") != 0 && !is_peak_path(path) && has_bytes(peak_path);
    /* A process that did not reach exit has left only its peak. */
    bool has_only_peak = has_peak && (is_empty_file(path) || access(path, F_OK) != 0);
    HeapProfile profile;
    bool is_good = heap_profile_read(&profile, has_only_peak ? peak_path : path);
    if (is_good) {
        ProfiledProcess *process = add_process(service);
        give(process, profile);
        /* A bad file beside the one that was asked for gets its message, and is left out. */
        if (has_peak && !has_only_peak && heap_profile_read(&profile, peak_path))
            give(process, profile);
    }
    free(peak_path);
    return is_good;
}

bool service_read_growth(Service *service, const char *earlier, const char *later)
{
    ProfiledProcess *process = add_process(service);
    return heap_profile_read(&process->earlier, earlier) &&
           heap_profile_read(&process->later, later);
}

/* Files without a note belong together by their names. */
static bool have_one_writer(const HeapProfile *a, const HeapProfile *b)
{
    if (a->note.pid || b->note.pid)
        return a->note.pid == b->note.pid && a->note.started == b->note.started;
    size_t length = stem_length(a->path);
    return length == stem_length(b->path) && memcmp(a->path, b->path, length) == 0;
}

bool service_read_file(Service *service, const char *path)
{
    HeapProfile profile;
    if (is_empty_file(path))
        return true;
    if (!heap_profile_read(&profile, path))
        return false;
    size_t i = 0;
    while (i < service->count &&
           !have_one_writer(process_largest(&service->processes[i]), &profile))
        i++;
    give(i < service->count ? &service->processes[i] : add_process(service), profile);
    return true;
}

static int largest_process_first(const void *left, const void *right)
{
    const HeapProfile *a = process_largest(left), *b = process_largest(right);
    if (a->total.bytes != b->total.bytes)
        return a->total.bytes < b->total.bytes ? 1 : -1;
    return strcmp(a->path, b->path);
}

/* From a program's start to the exit of the last process that it forked. */
static Range lifetime_of(const Service *service, const ProfiledProcess *process)
{
    Range lifetime = {process_largest(process)->note.loaded, 0};
    for (size_t i = 0; i < service->count; i++) {
        const ProcessNote *note = &process_largest(&service->processes[i])->note;
        if (note->loaded == lifetime.start)
            lifetime.end = size_max(lifetime.end, note->is_exiting ? note->written : SIZE_MAX);
    }
    return lifetime;
}

/* Finds the moment whose programs have the most in their peaks, and marks those it leaves out. */
static void mark_apart(Service *service)
{
    Range *lifetimes = must_calloc(service->count, sizeof *lifetimes);
    for (size_t i = 0; i < service->count; i++)
        lifetimes[i] = lifetime_of(service, &service->processes[i]);
    double most = -1;
    size_t best = 0;
    for (size_t i = 0; i < service->count; i++) {
        size_t moment = lifetimes[i].start;
        double bytes = 0;
        for (size_t j = 0; j < service->count; j++) {
            if (lifetimes[j].start <= moment && moment <= lifetimes[j].end)
                bytes += process_largest(&service->processes[j])->total.bytes + 1;
        }
        best = bytes > most ? moment : best;
        most = bytes > most ? bytes : most;
    }
    for (size_t i = 0; i < service->count; i++)
        service->processes[i].is_apart = best < lifetimes[i].start || best > lifetimes[i].end;
    free(lifetimes);
}

void service_arrange(Service *service)
{
    if (service->count < 2)
        return;
    qsort(service->processes, service->count, sizeof(ProfiledProcess), largest_process_first);
    mark_apart(service);
}

void service_free(Service *service)
{
    for (size_t i = 0; i < service->count; i++) {
        ProfiledProcess *process = &service->processes[i];
        heap_profile_free(&process->at_peak);
        heap_profile_free(&process->at_exit);
        heap_profile_free(&process->earlier);
        heap_profile_free(&process->later);
    }
    free(service->processes);
    *service = (Service){0};
}
