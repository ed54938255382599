#include "preload/observe/stats/stats.h"

#include "preload/observe/stats/observer.h"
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
    stats->peak_arena_bytes = size_max(totals.peak_arena, stats->arena_bytes);
    /* Pages that went back with their addresses are no longer part of the arena. */
    stats->returned_bytes += stats->peak_arena_bytes - stats->arena_bytes;
}

void stats_gather(Allocator *allocator, Stats *stats)
{
    Usage usage = allocator_usage(allocator);
    stats->class_count = allocator_class_usage(allocator, stats->classes, COUNT_OF(stats->classes));
    /* Usage counts the free blocks of slabs as cached. Here that word is for threads' caches. */
    size_t in_slabs = 0;
    for (size_t i = 0; i < stats->class_count; i++)
        in_slabs += stats->classes[i].free_resident;
    in_slabs = size_min(in_slabs, usage.cached);
    stats->all = (struct fitalloc_stats){
        .live_bytes = usage.live,
        .cached_bytes = usage.cached - in_slabs,
        .free_resident_bytes = usage.free_resident + in_slabs,
        .returned_bytes = usage.returned,
        .metadata_bytes = usage.index + usage.headers,
        .arena_bytes = usage.arena + usage.mapped,
    };
    if (is_counting)
        add_counts(&stats->all, allocator);
}

struct fitalloc_class_stats stats_of_class(const ClassUsage *usage)
{
    return (struct fitalloc_class_stats){
        .size = usage->size,
        .live_bytes = usage->live,
        .cached_bytes = usage->cached,
        .free_resident_bytes = usage->free_resident,
        .returned_bytes = usage->returned,
        .metadata_bytes = usage->metadata,
    };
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

/* As a member of a JSON object, or in a column of the table of classes. */
static void put_cell(const char *key, uint64_t value)
{
    enum { COLUMN_WIDTH = 14 };
    if (wants_json)
        put_figure(key, value);
    else
        output_number(value, 10, COLUMN_WIDTH);
}

#define PUT_FIGURE(figures, key) put_figure(#key, (figures).key)
#define PUT_CELL(figures, key) put_cell(#key, (figures).key)

static void put_classes(const Stats *stats)
{
    enum { FIRST_WIDTH = 7 };
    static const char heading[] =
        "\n  class          live        cached free_resident      returned      metadata";
    bool is_first = true;
    output_text(wants_json ? ", \"classes\": [" : "");
    for (size_t i = 0; i < stats->class_count; i++) {
        struct fitalloc_class_stats class = stats_of_class(&stats->classes[i]);
        if (!class.live_bytes && !class.cached_bytes && !class.free_resident_bytes)
            continue;
        if (is_first && !wants_json)
            output_text(heading);
        if (!is_first && wants_json)
            output_text(", ");
        is_first = false;
        output_text(wants_json ? "{\"size\": " : "\n");
        output_number(class.size, 10, wants_json ? 0 : FIRST_WIDTH);
        PUT_CELL(class, live_bytes);
        PUT_CELL(class, cached_bytes);
        PUT_CELL(class, free_resident_bytes);
        PUT_CELL(class, returned_bytes);
        PUT_CELL(class, metadata_bytes);
        output_text(wants_json ? "}" : "");
    }
    output_text(wants_json ? "]" : "");
}

void stats_write(Allocator *allocator, OutputTime time)
{
    static Stats stats; /* too large for the stack that a signal may interrupt */
    stats_gather(allocator, &stats);
    output_begin(&destination, "", time);
    output_text(wants_json ? "{\"version\": " FORMAT_VERSION ", \"policy\": \""
                           : "fitalloc: policy ");
    output_text(allocator->policy->name);
    output_text(wants_json ? "\"" : "");
    put_figure("pid", os_process_id());
    PUT_FIGURE(stats.all, allocations);
    PUT_FIGURE(stats.all, reallocations);
    PUT_FIGURE(stats.all, frees);
    PUT_FIGURE(stats.all, failures);
    PUT_FIGURE(stats.all, live_bytes);
    PUT_FIGURE(stats.all, peak_live_bytes);
    PUT_FIGURE(stats.all, peak_arena_bytes);
    PUT_FIGURE(stats.all, arena_bytes);
    PUT_FIGURE(stats.all, cached_bytes);
    PUT_FIGURE(stats.all, free_resident_bytes);
    PUT_FIGURE(stats.all, returned_bytes);
    PUT_FIGURE(stats.all, metadata_bytes);
    put_classes(&stats);
    output_text(wants_json ? "}\n" : "\n");
    output_end("FITALLOC_STATS");
}
