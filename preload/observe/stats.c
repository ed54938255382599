#include "preload/observe/stats.h"

#include "preload/observe/observer.h"
#include "src/text/settings.h"

#include <string.h>

#define FORMAT_VERSION "1"

static bool is_counting, wants_json;
static Destination destination;

bool stats_open(const char *setting)
{
    if (settings_name_matches(setting, "0"))
        return false;
    wants_json = !settings_name_matches(setting, "1");
    is_counting = destination_open(&destination, wants_json ? setting : NULL);
    if (!is_counting)
        message_print("FITALLOC_STATS \"", setting,
                      "\" is neither 1 nor a file that can be written; keeping no statistics",
                      NULL);
    return is_counting;
}

static void add_counts(struct fitalloc_stats *stats, Allocator *allocator)
{
    Totals totals = counters_totals();
    /* Pairs with the release that adds a record. */
    for (Thread *thread = threads_first(&allocator->set.threads); thread; thread = thread->next)
        counters_add_to(&totals, &observer_of(thread)->counters);
    stats->counting = 1;
    stats->allocations = totals.calls.allocations;
    stats->reallocations = totals.calls.reallocations;
    stats->frees = totals.calls.frees;
    stats->failures = totals.calls.failures;
    /* Threads are read one after another, so a free may be seen without its allocation. */
    stats->live_bytes = totals.live > 0 ? (uint64_t)totals.live : 0;
    stats->peak_live_bytes =
        size_max(stats->live_bytes, size_min((size_t)totals.peak_live, totals.peak_arena));
    stats->peak_arena_bytes = totals.peak_arena;
}

struct fitalloc_stats stats_gather(Allocator *allocator)
{
    struct fitalloc_stats stats = {0};
    if (is_counting)
        add_counts(&stats, allocator);
    return stats;
}

/* As a member of a JSON object, or on a line of its own. */
static void put_figure(const char *key, uint64_t value)
{
    enum { LINE_WIDTH = 34 };
    output_text(wants_json ? ", \"" : "\n  ");
    output_text(key);
    output_text(wants_json ? "\": " : " ");
    output_number(value, 10, wants_json ? 0 : LINE_WIDTH - strlen(key));
}

#define PUT_FIELD(figures, key) put_figure(#key, (figures).key)

void stats_write(Allocator *allocator, OutputTime time)
{
    struct fitalloc_stats stats = stats_gather(allocator);
    output_begin(&destination, "", time);
    output_text(wants_json ? "{\"version\": " FORMAT_VERSION ", \"policy\": \""
                           : "fitalloc: policy ");
    output_text(allocator->policy->name);
    output_text(wants_json ? "\"" : "");
    put_figure("pid", os_process_id());
    PUT_FIELD(stats, allocations);
    PUT_FIELD(stats, reallocations);
    PUT_FIELD(stats, frees);
    PUT_FIELD(stats, failures);
    PUT_FIELD(stats, live_bytes);
    PUT_FIELD(stats, peak_live_bytes);
    PUT_FIELD(stats, peak_arena_bytes);
    output_text(wants_json ? "}\n" : "\n");
    output_end("FITALLOC_STATS");
}
