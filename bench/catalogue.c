#include "bench/catalogue.h"

#include "cli/report/errors.h"

const Group group_programs = {"programs", "Real programs", true};
const Group group_bound = {"bound", "Allocator-bound workloads", true};
const Group group_sweep = {"sweep", "Sizes and patterns", true};
const Group group_pitfalls = {"pitfalls", "Pitfalls", false};
const Group group_calls = {"calls", "Single calls and start-up", false};
const Group group_threads = {"threads", "Many threads", false};
const Group group_memory = {"memory", "Memory over time", false};
const Group group_services = {"services", "Services", false};

#define FIGURES(name, ...) static const Figure name[] = {__VA_ARGS__, {0}}
#define KEPT                                                                                       \
    {                                                                                              \
        "kept_percent", "% of peak RSS left"                                                       \
    }
#define WAITED                                                                                     \
    {                                                                                              \
        "waited_s", "after seconds"                                                                \
    }
#define PEAK                                                                                       \
    {                                                                                              \
        "peak_mib", "peak RSS, MiB"                                                                \
    }
#define GROWTH                                                                                     \
    {                                                                                              \
        "growth_mib", "rise in RSS, MiB"                                                           \
    }

FIGURES(timed, {"seconds", "time"}, {"peak_rss_bytes", "peak RSS"});
FIGURES(per_block, {"ns_per_block", "ns a block"});
FIGURES(per_element, {"ns_per_element", "ns an element"});
FIGURES(per_round, {"ms_per_round", "ms a round"});
FIGURES(per_request, {"us_per_request", "us a request"});
FIGURES(scaled, {"two_threads_ms", "two threads, ms"}, {"one_thread_ms", "one thread, ms"});
FIGURES(survived, {"asleep_mib", "RSS asleep, MiB"}, {"trimmed_mib", "RSS after trim, MiB"});
FIGURES(counted, {"instructions_per_pair", "instructions a pair"});
FIGURES(latency, {"p50_ns", "p50, ns"}, {"p99_ns", "p99, ns"}, {"p99_99_ns", "p99.99, ns"},
        {"clock_ns", "the clock alone, ns"});
FIGURES(huge, {"huge_percent", "% of RSS in huge pages"});
FIGURES(locks, {"locks_per_thousand", "locks per 1,000 calls"},
        {"worst_size_bytes", "at the worst size, B"});
FIGURES(contention, {"slow_calls", "calls over 1 ms"},
        {"million_calls_per_s", "million calls a second"});
FIGURES(crowd, {"first_calls_ms", "all first calls, ms"}, {"fork_after_ms", "fork after them, ms"},
        {"fork_before_ms", "fork before them, ms"});
FIGURES(info, {"large_heap_us", "us with 1 GB live"}, {"small_heap_us", "us with 10 MB live"});
FIGURES(kept, KEPT);
FIGURES(kept_after, KEPT, WAITED);
FIGURES(growth, GROWTH, PEAK);
FIGURES(footprint, {"rss_mib", "RSS, MiB"});
FIGURES(returned, KEPT, WAITED, PEAK);
FIGURES(refilled, GROWTH, {"trimmed_mib", "RSS after trim, MiB"});
FIGURES(stall, {"longest_ms", "longest call, ms"}, KEPT);
FIGURES(served, {"mean_mib", "mean RSS, MiB"}, PEAK, {"final_mib", "final RSS, MiB"},
        {"p99_9_ms", "client's p99.9, ms"}, {"cpu_s", "server's CPU time, s"});

#define SCRIPT "bench/programs/"
#define INPUT "perl " SCRIPT "inputs.pl "
#define OWN "bench/fitalloc-workload " /* NAME THREADS LIVE STEPS */
#define CONTAINERS "bench/fitalloc-containers "
/* As a child of timeout: seen from outside, valgrind is a static program that takes no preload. */
#define CALLGRIND                                                                                  \
    "timeout 60 valgrind --tool=callgrind --instr-atstart=no --callgrind-out-file=counts "

/* clang-format off */
#define PROGRAM(name_, needs_, command_, ...) \
    {.group = &group_programs, .name = (name_), .command = (command_), .needs = (needs_), \
     __VA_ARGS__}
#define BOUND(name_, command_) {.group = &group_bound, .name = (name_), .command = (command_)}
#define ON_THREADS(name_, threads, work) \
    {.group = &group_bound, .name = name_ "-" #threads, .is_threaded = (threads) > 1, \
     .command = OWN name_ " " #threads " " work}
#define THREADED(name, live, steps_on_1, steps_on_2, steps_on_16) \
    ON_THREADS(name, 1, #live " " #steps_on_1), ON_THREADS(name, 2, #live " " #steps_on_2), \
    ON_THREADS(name, 16, #live " " #steps_on_16)
#define CELL(pattern, held, size_name, size) \
    {.group = &group_sweep, .name = "sweep-" pattern "-" size_name, .method = METHOD_STEADY, \
     .command = OWN "sweep-" pattern " 1 " held " " #size, .figures = per_block, \
     .entrants = FOR_POOL_AND_RIVALS, .pace = PACE_LONG}
#define SWEEP(pattern, held) \
    CELL(pattern, held, "32", 32), CELL(pattern, held, "100", 100), \
    CELL(pattern, held, "400", 400), CELL(pattern, held, "1500", 1500), \
    CELL(pattern, held, "4k", 4000), CELL(pattern, held, "9k", 9000), \
    CELL(pattern, held, "24k", 24000), CELL(pattern, held, "64k", 64000), \
    CELL(pattern, held, "200k", 200000), CELL(pattern, held, "800k", 800000), \
    CELL(pattern, held, "3m", 3000000), CELL(pattern, held, "16m", 16000000)
#define MIB_1 "1048576"
#define MIB_24 "25165824"
#define PITFALL(name_, arguments, figures_) \
    {.group = &group_pitfalls, .name = (name_), .command = OWN arguments, \
     .method = METHOD_STEADY, .figures = (figures_), .entrants = FOR_POOL_AND_RIVALS, \
     .pace = PACE_LONG}
#define MATRIX(row_bytes) PITFALL("matrix-" #row_bytes, "matrix 1 500 " #row_bytes, per_element)
#define COUNTED(name_, arguments, ...) \
    {.group = &group_calls, .name = (name_), .command = CALLGRIND OWN arguments, \
     .needs = "valgrind", .method = METHOD_COUNTED, __VA_ARGS__}
#define PRINTED(kind, name_, arguments, figures_, ...) \
    {.group = &group_##kind, .name = (name_), .command = OWN arguments, \
     .method = METHOD_PRINTED, .figures = (figures_), __VA_ARGS__}
#define SERVER(name_, needs_) \
    {.group = &group_services, .name = name_ "-bursts", .needs = (needs_), .pace = PACE_LONG, \
     .command = "bench/fitalloc-service " name_, .method = METHOD_SERVED, .figures = served}
#define POLICY_CHECK .entrants = FOR_POLICIES, .pace = PACE_ONCE
#define SLEEPER .pace = PACE_SIDE_BY_SIDE

const Workload workloads[] = {
    PROGRAM("python", "/usr/bin/python3", "/usr/bin/python3 " SCRIPT "records.py"),
    PROGRAM("perl", "perl", "perl " SCRIPT "concordance.pl 0"),
    PROGRAM("perl-threads", "perl", "perl " SCRIPT "concordance.pl 4", .is_threaded = true),
    PROGRAM("lua", "lua5.4", "lua5.4 " SCRIPT "tables.lua"),
    PROGRAM("ruby", "ruby", "ruby --disable-gems " SCRIPT "orders.rb"),
    PROGRAM("clang", "clang++ perl", "clang++ -std=c++17 -O1 -S -o - unit.cpp",
            .prepare = INPUT "clang"),
    PROGRAM("sqlite", "sqlite3", "sqlite3 -bail -init " SCRIPT "database.sql :memory:"),
    PROGRAM("z3", "z3 perl", "z3 shop.smt2", .prepare = INPUT "z3"),
    PROGRAM("jq", "jq perl", "jq -c -s -f " SCRIPT "events.jq events.json", .prepare = INPUT "jq"),
    PROGRAM("git", "git perl", "bash " SCRIPT "repack.sh", .prepare = "bash " SCRIPT "history.sh",
            .is_threaded = true),
    PROGRAM("redis", "redis-server redis-cli perl", "bash " SCRIPT "redis.sh",
            .prepare = INPUT "redis"),

    /* Most take about a sixth of a second on a fast allocator. The first nine have live sets of
     * about 9 KB, 1.4 MB and 80 MB. */
    BOUND("stack-l1", OWN "stack 1 128 7000000"),
    BOUND("stack-cache", OWN "stack 1 20000 4000000"),
    BOUND("stack-ram", OWN "stack 1 1200000 2000000"),
    BOUND("queue-l1", OWN "queue 1 128 6500000"),
    BOUND("queue-cache", OWN "queue 1 20000 4500000"),
    BOUND("queue-ram", OWN "queue 1 1200000 3600000"),
    BOUND("random-l1", OWN "random 1 128 6000000"),
    BOUND("random-cache", OWN "random 1 20000 2500000"),
    BOUND("random-ram", OWN "random 1 1200000 1600000"),
    BOUND("mixed", OWN "mixed 1 100000 600000"),
    BOUND("buffers", OWN "buffers 1 64 1000"),
    BOUND("realloc", OWN "realloc 1 2000 700000"),
    BOUND("append", OWN "append 1 500 3000000"),
    BOUND("calloc", OWN "calloc 1 20000 550000"),
    BOUND("phases", OWN "phases 1 600000 3000000"),
    BOUND("trees", OWN "trees 1 500000 3200000"),
    BOUND("cpp-cache", CONTAINERS "cache 50000 140000"),
    BOUND("cpp-trees", CONTAINERS "trees 100000 450000"),
    ON_THREADS("large", 1, "64 350000"),
    ON_THREADS("large", 2, "64 500000"),
    ON_THREADS("messages", 2, "8000 550000"),
    ON_THREADS("messages", 16, "8000 600000"),
    THREADED("private", 64000, 1250000, 3500000, 7500000),
    THREADED("server", 64000, 1200000, 2500000, 2000000),
    THREADED("handoff", 32768, 5500000, 3000000, 3000000),
    THREADED("churn", 16000, 1600000, 2000000, 1700000),
    THREADED("sharing", 16, 800000, 1500000, 1500000),

    SWEEP("pair", "1"),
    SWEEP("batch", MIB_24),
    SWEEP("replace", MIB_1),
    SWEEP("calloc", MIB_1),
    SWEEP("align64", MIB_1),
    SWEEP("align4k", MIB_1),
    SWEEP("realloc", MIB_1),
    SWEEP("remote", MIB_1),

    /* Powers of two, and the round numbers that size classes round up to them. */
    MATRIX(512), MATRIX(1000), MATRIX(2048), MATRIX(3000), MATRIX(4000), MATRIX(4096), MATRIX(8000),
    MATRIX(16384), MATRIX(40000), MATRIX(65536),
    PITFALL("burst-repeat", "burst-repeat 1 3000 72000", per_round),
    PITFALL("trim-each", "trim-each 2 2 1", per_request),

    {.group = &group_calls, .name = "startup", .command = "/bin/true", .method = METHOD_STARTUP},
    PRINTED(calls, "latency", "latency 1 50000 300000", latency),
    COUNTED("pairs", "pairs 1 100 50000"),
    COUNTED("pairs-tiny", "pairs-tiny 1 100 50000"),
    COUNTED("holes-10k", "holes 1 10000 16000", POLICY_CHECK),
    COUNTED("holes-1m", "holes 1 1000000 16000", POLICY_CHECK),

    PRINTED(threads, "locks-private", "locks-private 2 2000 100000", locks, POLICY_CHECK),
    PRINTED(threads, "locks-shared", "locks-shared 2 2000 100000", locks, POLICY_CHECK),
    PRINTED(threads, "locks-aligned", "locks-aligned 2 2000 100000", locks, POLICY_CHECK),
    PRINTED(threads, "locks-large", "locks-large 2 2000 10000", locks, POLICY_CHECK),
    PRINTED(threads, "two-threads", "two-threads 1 4000 300000", scaled, .pace = PACE_LONG),
    PRINTED(threads, "contention-1", "contention 1 16000 300", contention, .pace = PACE_LONG),
    PRINTED(threads, "contention-2", "contention 2 16000 2000", contention, .pace = PACE_LONG),
    PRINTED(threads, "contention-16", "contention 16 16000 300", contention, .pace = PACE_LONG),
    PRINTED(threads, "many-threads", "many-threads 1 4000 9", crowd, .pace = PACE_LONG),
    PRINTED(threads, "mallinfo", "mallinfo 1 1000000 20", info,
            .entrants = FOR_GLIBC_AND_POLICIES, .pace = PACE_ONCE),

    PRINTED(memory, "huge-pages", "huge-pages 1 1000000 1", huge, .pace = PACE_ONCE,
            .checks_huge_pages = true),
    PRINTED(memory, "release-trim", "release-trim 1 1024 1", kept, POLICY_CHECK),
    PRINTED(memory, "release-unasked", "release-unasked 1 1024 5000", kept_after, POLICY_CHECK),
    PRINTED(memory, "flat-handoff", "flat-handoff 2 32768 10000000", growth, POLICY_CHECK),
    PRINTED(memory, "flat-threads", "flat-threads 4 4000 100000", growth, POLICY_CHECK),

    PRINTED(services, "sparse-8k", "sparse 1 30000 8192", footprint, .pace = PACE_ONCE),
    PRINTED(services, "sparse-64k", "sparse 1 8000 65536", footprint, .pace = PACE_ONCE),
    PRINTED(services, "sparse-1m", "sparse 1 1000 1048576", footprint, .pace = PACE_ONCE),
    PRINTED(services, "sparse-table", "sparse-table 1 1024 1", footprint, .pace = PACE_ONCE),
    PRINTED(services, "sparse-calloc", "sparse-zeroed 1 1024 100000", footprint, .pace = PACE_ONCE),
    PRINTED(services, "sparse-grown", "sparse-grown 1 400 1048576", footprint, .pace = PACE_ONCE),
    PRINTED(services, "busy-threads", "busy-threads 32 1024 9600000", footprint, .pace = PACE_ONCE),
    PRINTED(services, "idle-threads", "idle-threads 1 500 1", footprint, .pace = PACE_ONCE),
    {.group = &group_services, .name = "drift", .command = "/usr/bin/python3 " SCRIPT "drift.py",
     .needs = "/usr/bin/python3", .pace = PACE_ONCE},
    PRINTED(services, "evict-trim", "evict-trim 1 300000 32", footprint, .pace = PACE_ONCE),
    PRINTED(services, "sleep-large", "burst-sleep 1 500 524288", returned, SLEEPER),
    PRINTED(services, "sleep-small", "burst-sleep 1 400 1000", returned, SLEEPER),
    PRINTED(services, "sleep-threads", "burst-sleep 8 400 4000", returned, SLEEPER),
    PRINTED(services, "sleep-mixed", "burst-mixed 8 430 16", returned, SLEEPER),
    PRINTED(services, "survivors", "survivors 1 500000 2000", survived, SLEEPER),
    PRINTED(services, "trickle", "burst-trickle 1 200 1000", returned, SLEEPER),
    PRINTED(services, "short-threads", "burst-short-threads 1 500 1048576", returned, SLEEPER),
    /* khugepaged shares its pace among processes, so these runs cannot go side by side. */
    PRINTED(services, "trim-sleep", "trim-sleep 1 4000 40000", refilled,
            .entrants = FOR_POOL, .pace = PACE_ONCE),
    PRINTED(services, "trim-collapse", "trim-collapse 1 4000 1", refilled, .pace = PACE_ONCE),
    PRINTED(services, "purge-stall", "purge-stall 1 1366 40000", stall,
            .entrants = FOR_GLIBC_AND_POLICIES, .pace = PACE_LONG),
    SERVER("redis", "redis-server"),
    SERVER("python", "/usr/bin/python3"),
    SERVER("mariadb", "/usr/sbin/mariadbd"),
};
/* clang-format on */

const size_t workload_count = COUNT_OF(workloads);
_Static_assert(COUNT_OF(workloads) <= WORKLOADS_MAX, "results have room for every workload");

bool workload_is_timed(const Workload *workload)
{
    return workload->method == METHOD_TIMED || workload->method == METHOD_STARTUP;
}

bool workload_takes_turns(const Workload *workload)
{
    return workload->method == METHOD_STEADY ||
           (workload->method == METHOD_TIMED && workload->group->has_mean);
}

const Figure *workload_figures(const Workload *workload)
{
    if (workload_is_timed(workload))
        return timed;
    return workload->method == METHOD_COUNTED ? counted : workload->figures;
}
