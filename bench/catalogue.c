#include "bench/catalogue.h"

#include "cli/report/errors.h"

const Group group_programs = {"programs", "Real programs", true};
const Group group_bound = {"bound", "Allocator-bound workloads", true};
const Group group_calls = {"calls", "Single calls and start-up", false};
const Group group_memory = {"memory", "Memory over time", false};

static const Figure timed[] = {{"seconds", "time"}, {"peak_rss_bytes", "RSS"}, {0}};
static const Figure counted[] = {{"instructions_per_pair", "instr."}, {0}};
static const Figure latency[] = {{"p50_ns", "p50 ns"},
                                 {"p99_ns", "p99 ns"},
                                 {"p99_99_ns", "p99.99 ns"},
                                 {"clock_ns", "clock ns"},
                                 {0}};
static const Figure kept[] = {{"kept_percent", "kept %"}, {0}};
static const Figure kept_after[] = {{"kept_percent", "kept %"}, {"waited_s", "after s"}, {0}};
static const Figure growth[] = {{"growth_mib", "grew MiB"}, {"peak_mib", "peak MiB"}, {0}};

#define SCRIPT "bench/programs/"
#define INPUT "perl " SCRIPT "inputs.pl "
#define OWN "bench/fitalloc-workload " /* NAME THREADS LIVE STEPS */
#define CONTAINERS "bench/fitalloc-containers "
/* As a child of timeout: seen from outside, valgrind is a static program that takes no preload. */
#define CALLGRIND                                                                                  \
    "timeout 60 valgrind --tool=callgrind --instr-atstart=no --callgrind-out-file=counts "

/* clang-format off */
#define PROGRAM(name_, needs_, command_, prepare_) \
    {.group = &group_programs, .name = (name_), .command = (command_), .needs = (needs_), \
     .prepare = (prepare_)}
#define BOUND(name_, command_) {.group = &group_bound, .name = (name_), .command = (command_)}
#define THREADED(name, work) \
    BOUND(name "-1", OWN name " 1 " work), \
    BOUND(name "-2", OWN name " 2 " work), \
    BOUND(name "-16", OWN name " 16 " work)
#define COUNTED(name_, arguments, is_check) \
    {.group = &group_calls, .name = (name_), .command = CALLGRIND OWN arguments, \
     .needs = "valgrind", .method = METHOD_COUNTED, .is_policy_check = (is_check)}
#define MEMORY(name_, arguments, figures_) \
    {.group = &group_memory, .name = (name_), .command = OWN name_ " " arguments, \
     .method = METHOD_PRINTED, .figures = (figures_), .is_policy_check = true}

const Workload workloads[] = {
    PROGRAM("python", "/usr/bin/python3", "/usr/bin/python3 " SCRIPT "records.py", NULL),
    PROGRAM("perl", "perl", "perl " SCRIPT "concordance.pl 0", NULL),
    PROGRAM("perl-threads", "perl", "perl " SCRIPT "concordance.pl 4", NULL),
    PROGRAM("lua", "lua5.4", "lua5.4 " SCRIPT "tables.lua", NULL),
    PROGRAM("ruby", "ruby", "ruby --disable-gems " SCRIPT "orders.rb", NULL),
    PROGRAM("clang", "clang++ perl", "clang++ -std=c++17 -O1 -S -o - unit.cpp", INPUT "clang"),
    PROGRAM("sqlite", "sqlite3", "sqlite3 -bail -init " SCRIPT "database.sql :memory:", NULL),
    PROGRAM("z3", "z3 perl", "z3 shop.smt2", INPUT "z3"),
    PROGRAM("jq", "jq perl", "jq -c -s -f " SCRIPT "events.jq events.json", INPUT "jq"),
    PROGRAM("git", "git perl", "bash " SCRIPT "repack.sh", "bash " SCRIPT "history.sh"),
    PROGRAM("redis", "redis-server redis-cli perl", "bash " SCRIPT "redis.sh", INPUT "redis"),

    /* Live sets of about 9 KB, 1.4 MB and 80 MB. */
    BOUND("stack-l1", OWN "stack 1 128 5000000"),
    BOUND("stack-cache", OWN "stack 1 20000 4000000"),
    BOUND("stack-ram", OWN "stack 1 1200000 2000000"),
    BOUND("queue-l1", OWN "queue 1 128 6000000"),
    BOUND("queue-cache", OWN "queue 1 20000 5000000"),
    BOUND("queue-ram", OWN "queue 1 1200000 2400000"),
    BOUND("random-l1", OWN "random 1 128 6000000"),
    BOUND("random-cache", OWN "random 1 20000 4000000"),
    BOUND("random-ram", OWN "random 1 1200000 1600000"),
    BOUND("mixed", OWN "mixed 1 100000 800000"),
    BOUND("buffers", OWN "buffers 1 64 1200"),
    BOUND("realloc", OWN "realloc 1 2000 800000"),
    BOUND("calloc", OWN "calloc 1 20000 600000"),
    BOUND("phases", OWN "phases 1 600000 1000000"),
    BOUND("cpp-cache", CONTAINERS "cache 50000 200000"),
    BOUND("cpp-trees", CONTAINERS "trees 100000 400000"),
    THREADED("private", "64000 4000000"),
    THREADED("server", "64000 2000000"),
    THREADED("handoff", "32768 1000000"),
    THREADED("churn", "16000 1200000"),
    THREADED("sharing", "16 2000000"),

    {.group = &group_calls, .name = "startup", .command = "/bin/true", .method = METHOD_STARTUP},
    {.group = &group_calls, .name = "latency", .command = OWN "latency 1 50000 300000",
     .method = METHOD_PRINTED, .figures = latency},
    COUNTED("pairs", "pairs 1 100 50000", false),
    COUNTED("holes-10k", "holes 1 10000 16000", true),
    COUNTED("holes-1m", "holes 1 1000000 16000", true),

    MEMORY("release-trim", "1 1024 1", kept),
    MEMORY("release-unasked", "1 1024 5000", kept_after),
    MEMORY("flat-handoff", "2 32768 10000000", growth),
    MEMORY("flat-threads", "4 4000 100000", growth),
};
/* clang-format on */

const size_t workload_count = COUNT_OF(workloads);
_Static_assert(COUNT_OF(workloads) <= WORKLOADS_MAX, "results have room for every workload");

bool workload_is_timed(const Workload *workload)
{
    return workload->method == METHOD_TIMED || workload->method == METHOD_STARTUP;
}

const Figure *workload_figures(const Workload *workload)
{
    if (workload_is_timed(workload))
        return timed;
    return workload->method == METHOD_COUNTED ? counted : workload->figures;
}
