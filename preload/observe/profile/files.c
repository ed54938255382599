#include "preload/observe/profile/files.h"

#include "preload/observe/output/foothold.h"
#include "preload/observe/output/path.h"
#include "preload/observe/profile/residence.h"
#include "preload/observe/profile/sites.h"
#include "src/os/clock.h"
#include "src/os/message.h"
#include "src/os/os.h"

#define VARIABLE "FITALLOC_PROFILE"
#define MILLISECOND_NS ((uint64_t)1000000)

/* A rise of less than a step waits for a pause, so that such writes take 0.1% of the time. */
#define PEAK_PAUSE_MIN_NS (100 * MILLISECOND_NS)
enum { PEAK_PAUSE_PER_WRITE = 1000 };

enum { SLOT_NOW, SLOT_PEAK };

static Allocator *profiled;
static Destination destination;
static size_t rate;
static bool is_file, names_each_process, has_complained;

/* `pid` is 0 unless this process writes files unasked. */
static struct {
    uint64_t pid, loaded, started, refused;
} self;

/* The peak that its file shows, whether that tells of a refusal, and the end of the pause. */
static struct {
    uint64_t bytes, pause_end;
    bool shows_refusal;
} peak;

static struct {
    uint64_t interval, due, count;
} series;

static const char *own_path(const char *suffix)
{
    static char path[PATH_MAX]; /* the stack may be a small one */
    return path_expand(path, destination.pattern) && path_append(path, suffix) ? path : "";
}

/* The profile itself is made early only for a worker, as others may wait for it to appear. */
static void reserve_files(bool is_worker)
{
    foothold_reserve(SLOT_NOW, own_path(""), is_worker);
    foothold_reserve(SLOT_PEAK, own_path(PROFILE_PEAK_SUFFIX), true);
}

static void begin_process(void)
{
    self.pid = is_file ? os_process_id() : 0;
    self.started = os_nanoseconds();
    series.due = series.interval ? self.started + series.interval : UINT64_MAX;
}

bool profile_files_open(Allocator *allocator, const char *pattern)
{
    profiled = allocator;
    return destination_open(&destination, pattern);
}

void profile_files_start(size_t mean, uint64_t interval_ms)
{
    rate = mean;
    is_file = destination_is_file(&destination);
    names_each_process = path_names_process(destination.pattern);
    series.interval = interval_ms * MILLISECOND_NS;
    begin_process();
    self.loaded = self.started;
    if (is_file) {
        foothold_open(own_path(""));
        reserve_files(false);
    } else if (interval_ms) {
        message_print(VARIABLE "_INTERVAL needs a file in " VARIABLE "; keeping no series", NULL);
    }
}

void profile_files_forked(void)
{
    begin_process();
    /* A child that shares its parent's files, such as a daemon, carries on with them. */
    sites_forked(names_each_process);
    if (!is_file || !names_each_process)
        return;
    residence_begin_peak();
    peak.bytes = sites_peak_bytes();
    peak.pause_end = self.refused = series.count = 0;
    peak.shows_refusal = false;
    reserve_files(true);
}

static void put_profile(bool is_peak, OutputTime time)
{
    static ProcessNote note;
    note = (ProcessNote){.pid = os_process_id(),
                         .loaded = self.loaded,
                         .started = self.started,
                         .written = os_nanoseconds(),
                         .is_peak = is_peak,
                         .is_exiting = time == OUTPUT_AT_EXIT,
                         .refused = LOAD(self.refused),
                         .memory = is_peak ? residence_at_peak(profiled) : residence_now(profiled)};
    profile_format(&note, rate);
}

/* Of the files that nobody has just asked for, only the first that fails gets a message. */
static int end_file(bool is_asked_for)
{
    int error = output_end(is_asked_for || !has_complained ? VARIABLE : NULL);
    has_complained |= error != 0;
    return error;
}

static int write_peak(OutputTime time, bool is_asked_for)
{
    uint64_t start = os_nanoseconds();
    STORE(peak.bytes, sites_peak_bytes());
    STORE(peak.shows_refusal, LOAD(self.refused) != 0);
    output_begin(&destination, PROFILE_PEAK_SUFFIX, OUTPUT_WHILE_RUNNING);
    put_profile(true, time);
    int error = end_file(is_asked_for);
    if (time != OUTPUT_AT_EXIT)
        foothold_reserve(SLOT_PEAK, own_path(PROFILE_PEAK_SUFFIX), false);
    uint64_t end = os_nanoseconds();
    STORE(peak.pause_end, end + size_max(PEAK_PAUSE_MIN_NS, (end - start) * PEAK_PAUSE_PER_WRITE));
    return error;
}

static void write_series(void)
{
    enum { FOUR_DIGITS = 1000 };
    static Text suffix;
    suffix.length = 0;
    text_add(&suffix, ".");
    series.count++;
    for (uint64_t number = series.count; number < FOUR_DIGITS; number *= 10)
        text_add(&suffix, "0");
    text_add_number(&suffix, series.count, 10);
    text_add(&suffix, PROFILE_SERIES_SUFFIX);
    output_begin(&destination, suffix.bytes, OUTPUT_WHILE_RUNNING);
    put_profile(false, OUTPUT_WHILE_RUNNING);
    end_file(false);
    uint64_t now = os_nanoseconds();
    STORE(series.due, now + series.interval - (now - self.started) % series.interval);
}

static bool peak_is_due(void)
{
    uint64_t shown = LOAD(peak.bytes), now = sites_peak_bytes();
    if (LOAD(self.refused) && !LOAD(peak.shows_refusal))
        return true;
    return now > shown &&
           (now - shown >= profile_peak_step(shown) || os_nanoseconds() >= LOAD(peak.pause_end));
}

static bool series_is_due(void)
{
    return series.interval && os_nanoseconds() >= LOAD(series.due);
}

/* The child of vfork shares this memory, but not the files. */
static bool writes_unasked(void)
{
    return self.pid && self.pid == os_process_id();
}

bool profile_is_due_on_sample(void)
{
    residence_follow(profiled);
    return (peak_is_due() || series_is_due()) && writes_unasked();
}

bool profile_is_due_on_refusal(size_t size)
{
    STORE(self.refused, size_max(size, 1));
    /* The first refusal may have been a harmless trial, so a later one gets a current file too. */
    if (sites_peak_bytes() > LOAD(peak.bytes))
        STORE(peak.shows_refusal, false);
    return !LOAD(peak.shows_refusal) && writes_unasked();
}

void profile_write_due(void)
{
    if (!writes_unasked())
        return;
    if (peak_is_due())
        write_peak(OUTPUT_WHILE_RUNNING, false);
    if (series_is_due())
        write_series();
}

/* The peak comes first, so that whoever sees the profile appear can open both. */
int profile_write(OutputTime time)
{
    int peak_error = destination_is_file(&destination) ? write_peak(time, true) : 0;
    output_begin(&destination, "", time);
    put_profile(false, time);
    int error = end_file(true);
    if (time != OUTPUT_AT_EXIT)
        foothold_reserve(SLOT_NOW, own_path(""), false);
    return error ? error : peak_error;
}

int profile_write_to(const char *pattern)
{
    output_begin_at(pattern);
    put_profile(false, OUTPUT_WHILE_RUNNING);
    return output_end(NULL);
}
