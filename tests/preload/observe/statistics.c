/* FITALLOC_STATS: the figures, and where they arrive. */
#include "preload/include/fitalloc.h"
#include "tests/preload/support.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <ucontext.h>

#define TO_FILE .flags = NOT_GLIBC, .setting = "FITALLOC_STATS=stats.json"
#define TO_STDERR .flags = NOT_GLIBC, .setting = "FITALLOC_STATS=1", .output = "^fitalloc: policy "
#define TO_STDOUT                                                                                  \
    .flags = NOT_GLIBC, .setting = "FITALLOC_STATS=/dev/stdout", .before_exec = stdout_is_a_file,  \
    .verify = check_figures_follow_the_output

/* libc makes a few calls of its own. */
enum { BLOCKS = 2000, THREADS = 3, SLACK = 20 };

static void check_figure(const char *path, const char *key, size_t least, size_t slack)
{
    size_t figure = number_after(file_text(path), key);
    if (figure < least || figure > least + slack)
        fail_at(__FILE__, __LINE__, "%s is %zu, expected %zu", key, figure, least);
}

static void make_two_bursts(void)
{
    chain_free(chain_new(BLOCKS, KIB));
    CHECK(chain_new(BLOCKS / 2, KIB));
}

static void check_two_bursts_in(const char *path)
{
    char pattern[64];
    snprintf(pattern, sizeof pattern, "^\\{.*\"policy\": *\"%s\".*\\}\n$", policy_asked());
    CHECK(matches(file_text(path), pattern));
    check_figure(path, "\"allocations\"", BLOCKS + BLOCKS / 2, SLACK);
    check_figure(path, "\"frees\"", BLOCKS, SLACK);
    check_figure(path, "\"peak_live_bytes\"", BLOCKS * KIB, 64 * KIB);
    check_figure(path, "\"peak_arena_bytes\"", BLOCKS * KIB, 2 * MIB);
}

static void check_two_bursts(const Outcome *outcome)
{
    (void)outcome;
    check_two_bursts_in("stats.json");
}

static void check_summary(const Outcome *outcome)
{
    CHECK(strstr(outcome->output, policy_asked()) && !strstr(outcome->output + 1, "fitalloc:"));
    CHECK_SIZE(number_after(outcome->output, " allocations") - (BLOCKS + BLOCKS / 2), <=, SLACK);
}

static void *use_every_call(void *unused)
{
    for (int i = 0; i < BLOCKS / 8; i++) {
        void *blocks[] = {
            NULL,         malloc(1),   calloc(3, 5),         realloc(NULL, 9), memalign(64, 9),
            valloc(1000), pvalloc(10), aligned_alloc(32, 32)};
        CHECK(posix_memalign(&blocks[0], 128, 1) == 0);
        for (size_t j = 0; j < COUNT_OF(blocks); j++)
            free(blocks[j]);
        free(NULL);
        CHECK(!malloc(hide_size(SIZE_MAX)));
    }
    return unused;
}

static void every_call_of_every_thread_counts(void)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        threads[i] = thread_start(use_every_call, NULL);
    for (int i = 0; i < THREADS; i++)
        thread_finish(threads[i]);
}

static void check_thread_counts(const Outcome *outcome)
{
    (void)outcome;
    check_figure("stats.json", "\"allocations\"", THREADS * BLOCKS, SLACK);
    check_figure("stats.json", "\"frees\"", THREADS * BLOCKS, SLACK);
}

static void own_mappings_and_realloc_count(void)
{
    for (int i = 0; i < 3; i++)
        free(realloc(realloc(malloc(100), 40 * MIB), 60 * MIB));
}

static void check_large_peaks(const Outcome *outcome)
{
    (void)outcome;
    check_figure("stats.json", "\"peak_live_bytes\"", 60 * MIB, MIB);
    check_figure("stats.json", "\"peak_arena_bytes\"", 60 * MIB, 2 * MIB);
}

static struct fitalloc_stats stats_now(void)
{
    struct fitalloc_stats stats;
    CHECK_SIZE(FITALLOC_LOOKUP(fitalloc_get_stats)(&stats, sizeof stats), ==, sizeof stats);
    return stats;
}

static void one_thread_has_exact_figures(void)
{
    static void *blocks[BLOCKS];
    struct fitalloc_stats start = stats_now();
    size_t live = start.live_bytes, peak = start.peak_live_bytes, frees = start.frees;
    for (uint64_t step = 0; step < 50 * BLOCKS; step++) {
        uint64_t random = bits_mix(step);
        void **block = &blocks[random % BLOCKS];
        size_t size = 1 + (random >> 16) % (step % 100 ? 500 : 100000);
        live -= malloc_usable_size(*block);
        if (*block && random >> 63) {
            free(*block);
            *block = NULL;
            frees++;
        } else {
            CHECK((*block = realloc(*block, size)));
        }
        live += malloc_usable_size(*block);
        peak = size_max(peak, live);
        if (step % 97 == 0) {
            struct fitalloc_stats now = stats_now();
            CHECK(now.counting && now.live_bytes == live && now.frees == frees);
            CHECK_SIZE(now.allocations + now.reallocations + now.frees, ==,
                       start.allocations + start.reallocations + start.frees + step + 1);
            CHECK_SIZE(now.peak_live_bytes, ==, peak);
        }
    }
}

static pthread_barrier_t all_hold;
static void *chains[THREADS];

static void *hold_then_free_another_chain(void *number)
{
    for (int round = 0; round < 5; round++) {
        chains[(size_t)number] = chain_new(4 * KIB, KIB);
        pthread_barrier_wait(&all_hold);
        chain_free(chains[((size_t)number + 1) % THREADS]);
        pthread_barrier_wait(&all_hold);
    }
    return NULL;
}

static void peak_of_threads_is_within_its_bound(void)
{
    pthread_t threads[THREADS];
    CHECK(pthread_barrier_init(&all_hold, NULL, THREADS) == 0);
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = thread_start(hold_then_free_another_chain, (void *)i);
    for (int i = 0; i < THREADS; i++)
        thread_finish(threads[i]);
    struct fitalloc_stats now = stats_now();
    size_t bound = (THREADS + 1) * 256 * KIB;
    CHECK_SIZE(now.live_bytes, <, 16 * KIB);
    CHECK_SIZE(now.peak_live_bytes, >, THREADS * 4 * MIB - bound);
    CHECK_SIZE(now.peak_live_bytes, <, THREADS * 4 * MIB + bound);
}

static pthread_key_t late_key;

static void leak_late(void *unused)
{
    free(malloc(100));
    CHECK(malloc(KIB) != unused);
}

static void *leave_a_destructor(void *unused)
{
    free(malloc(100));
    CHECK(pthread_setspecific(late_key, &late_key) == 0);
    return unused;
}

static void calls_of_finished_threads_count(void)
{
    CHECK(pthread_key_create(&late_key, leak_late) == 0);
    for (int i = 0; i < BLOCKS / 10; i++)
        in_thread(leave_a_destructor, NULL);
}

static void check_late_counts(const Outcome *outcome)
{
    (void)outcome;
    check_figure("stats.json", "\"allocations\"", 3 * BLOCKS / 10, SLACK);
    check_figure("stats.json", "\"frees\"", 2 * BLOCKS / 10, SLACK);
    check_figure("stats.json", "\"live_bytes\"", BLOCKS / 10 * KIB, 16 * KIB);
}

static size_t explained_bytes(struct fitalloc_stats stats)
{
    return stats.live_bytes + stats.cached_bytes + stats.free_resident_bytes + stats.metadata_bytes;
}

static void check_rss_is_explained(size_t other_bytes)
{
    struct fitalloc_stats now = stats_now();
    CHECK_SIZE(resident_bytes(), <, other_bytes + explained_bytes(now) + 3 * MIB);
    CHECK_SIZE(other_bytes + explained_bytes(now), <, resident_bytes() + 3 * MIB);
    size_t parts = now.live_bytes + now.cached_bytes + now.free_resident_bytes + now.returned_bytes;
    CHECK(parts <= now.peak_arena_bytes && now.peak_arena_bytes <= parts + now.metadata_bytes);
}

/* The first half keeps a block on every page, and the second keeps only its last block. */
static void figures_explain_rss(void)
{
    static void *blocks[64 * KIB];
    memset(blocks, 1, sizeof blocks);
    size_t other_bytes = resident_bytes() - explained_bytes(stats_now());
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = new_filled(500, 1);
    check_rss_is_explained(other_bytes);
    for (size_t i = 0; i + 1 < COUNT_OF(blocks); i++)
        if (i % 4 || i > COUNT_OF(blocks) / 2)
            free(blocks[i]);
    check_rss_is_explained(other_bytes);
    trim();
    check_rss_is_explained(other_bytes);
    struct fitalloc_stats now = stats_now();
    CHECK_SIZE(now.live_bytes / (MIB / 2), ==, 8);
    CHECK_SIZE(now.free_resident_bytes, >, 11 * MIB);
    CHECK_SIZE(now.returned_bytes, >, 14 * MIB);
}

static void classes_add_up(void)
{
    struct fitalloc_class_stats classes[128], sum = {0};
    CHECK(chain_new(BLOCKS, 208));
    chain_free(chain_new(BLOCKS, 48));
    size_t count =
        FITALLOC_LOOKUP(fitalloc_get_class_stats)(classes, COUNT_OF(classes), sizeof *classes);
    CHECK(policy_is("pool") ? count && count <= COUNT_OF(classes) : !count);
    for (size_t i = 0; i < count; i++) {
        CHECK(classes[i].size != 208 || classes[i].live_bytes == BLOCKS * 208);
        CHECK(classes[i].size != 48 || (classes[i].cached_bytes && classes[i].live_bytes < KIB));
        sum.live_bytes += classes[i].live_bytes;
        sum.cached_bytes += classes[i].cached_bytes;
    }
    struct fitalloc_stats now = stats_now();
    CHECK(!count || (sum.live_bytes == now.live_bytes && sum.cached_bytes == now.cached_bytes));
}

static void check_classes_in_file(const Outcome *outcome)
{
    (void)outcome;
#define MEMBERS "(, \"[a-z_]+\": [0-9]+)+"
#define CLASS "\\{\"size\": [0-9]+" MEMBERS "\\}"
    const char *text = file_text("stats.json");
    CHECK(matches(text, MEMBERS ", \"classes\": \\[(" CLASS "(, " CLASS ")*)?]}\n$"));
    CHECK(!policy_is("pool") || strstr(text, "{\"size\": 208, \"live_bytes\": 416000, "));
}

static void struct_of_another_release_is_served(void)
{
    __typeof__(&fitalloc_get_stats) get = FITALLOC_LOOKUP(fitalloc_get_stats);
    struct {
        struct fitalloc_stats known;
        uint64_t later;
    } newer;
    memset(&newer, 0xff, sizeof newer);
    CHECK(get(&newer.known, offsetof(struct fitalloc_stats, allocations)) == sizeof(uint64_t));
    CHECK(newer.known.counting == 0 && newer.known.allocations == UINT64_MAX);
    CHECK(get(&newer.known, sizeof newer) == sizeof newer.known && newer.later == 0);
    CHECK(get(NULL, 0) == 0);
    CHECK(malloc(MIB) && (stats_now().live_bytes - newer.known.live_bytes) / MIB == 1);
}

static void use_a_small_fibre(void)
{
    enum { ROOM = 2 * KIB + 256 };
    static char stack[16 * KIB];
    static ucontext_t outside, fibre;
    CHECK(getcontext(&fibre) == 0);
    fibre.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    fibre.uc_link = &outside;
    makecontext(&fibre, make_two_bursts, 0);
    CHECK(swapcontext(&outside, &fibre) == 0 && holds(stack, 0, sizeof stack - ROOM));
}

static bool stop;

static void *allocate_until_stopped(void *unused)
{
    while (!LOAD(stop))
        free(malloc(100));
    return unused;
}

static void child_does_not_inherit_the_lock_of_the_trace(void)
{
    pthread_t thread = thread_start(allocate_until_stopped, NULL);
    for (int i = 0; i < 20; i++)
        in_child(make_two_bursts);
    STORE(stop, true);
    thread_finish(thread);
}

static void exit_normally(void)
{
    exit(0);
}

static void each_process_gets_a_file(void)
{
    char path[32];
    snprintf(path, sizeof path, "stats.%d.json", in_child(exit_normally));
    check_figure(path, "\"allocations\"", 0, SLACK);
    make_two_bursts();
}

static void check_file_of_process(const Outcome *outcome)
{
    char path[32];
    snprintf(path, sizeof path, "stats.%d.json", outcome->pid);
    check_two_bursts_in(path);
}

static void program_changes_directory(void)
{
    CHECK(mkdir("elsewhere", 0700) == 0 && chdir("elsewhere") == 0);
    make_two_bursts();
}

static void older_and_longer_file_is_replaced(void)
{
    CHECK(dprintf(creat("stats.json", 0600), "%5000s", "old") > 0);
    make_two_bursts();
}

static void stderr_is_closed(void)
{
    make_two_bursts();
    CHECK(fclose(stderr) == 0 && fclose(stdout) == 0);
}

static void stderr_is_reused(void)
{
    make_two_bursts();
    CHECK(close(STDERR_FILENO) == 0 && creat("own", 0600) == STDERR_FILENO);
}

static void stdout_is_a_file(void)
{
    CHECK(dup2(creat("out", 0600), STDOUT_FILENO) == STDOUT_FILENO);
}

static void output_is_still_buffered(void)
{
    CHECK(puts("own") >= 0);
}

static void stdout_is_closed(void)
{
    CHECK(puts("own") >= 0 && fclose(stdout) == 0);
}

static void check_figures_follow_the_output(const Outcome *outcome)
{
    (void)outcome;
    CHECK(matches(file_text("out"), "^own\n\\{\"version\"[^\n]*\\}\n$"));
}

static void descriptor_is_a_file(void)
{
    CHECK(dup2(creat("stats.json", 0600), 13) == 13);
}

static void named_descriptor_is_reused(void)
{
    make_two_bursts();
    CHECK(dup2(creat("own", 0600), 13) == 13);
}

static void file_of_that_name_exists(void)
{
    CHECK(mkdir("fd", 0700) == 0 && dprintf(creat("fd/1", 0600), "old") > 0);
}

static void check_file_of_that_name(const Outcome *outcome)
{
    (void)outcome;
    check_two_bursts_in("fd/1");
}

static void exit_from_handler(int signal_number)
{
    exit(signal_number != SIGPROF); // NOLINT(bugprone-signal-handler): programs do
}

static void *do_nothing(void *unused)
{
    return unused;
}

static void signal_handler_exits_inside_a_call(void)
{
    in_thread(do_nothing, NULL); /* from now on locks are real */
    signal(SIGPROF, exit_from_handler);
    CHECK(setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = 1000}, NULL) == 0);
    for (;;)
        free(malloc(40 * MIB));
}

static void every_descriptor_is_reused(void)
{
    int own = creat("own", 0600);
    for (int file = 0; file < 4096; file++)
        if (fcntl(file, F_GETFD) >= 0)
            CHECK(dup2(own, file) == file);
}

static void spare_descriptors_are_closed(void)
{
    make_two_bursts();
    closefrom(STDERR_FILENO + 1);
}

static void check_own_file_is_empty(const Outcome *outcome)
{
    (void)outcome;
    CHECK(*file_text("own") == '\0');
}

static void close_spare_descriptors(void)
{
    closefrom(STDERR_FILENO + 1);
}

static void program_sees_no_extra_descriptor(void)
{
    CHECK(creat("own", 0600) == STDERR_FILENO + 1);
    for (int file = STDERR_FILENO + 2; file < 4096; file++)
        CHECK(fcntl(file, F_GETFD) != 0); /* closed, or closed on exec */
}

const TestCase test_cases[] = {
    {.name = "file_holds_the_figures", .run = make_two_bursts, TO_FILE, .verify = check_two_bursts},
    {.name = "summary_holds_the_figures",
     .run = make_two_bursts,
     TO_STDERR,
     .verify = check_summary},
    {CASE(every_call_of_every_thread_counts), TO_FILE, .verify = check_thread_counts},
    {CASE(own_mappings_and_realloc_count), TO_FILE, .verify = check_large_peaks},
    {CASE(one_thread_has_exact_figures), TO_FILE},
    {CASE(peak_of_threads_is_within_its_bound), TO_FILE},
    {CASE(calls_of_finished_threads_count), TO_FILE, .verify = check_late_counts},
    {CASE(figures_explain_rss), .flags = NOT_GLIBC | NOT_EMULATED,
     .setting = "FITALLOC_STATS=stats.json"},
    {CASE(classes_add_up), TO_FILE, .verify = check_classes_in_file},
    {.name = "first_calls_fit_a_small_fibre",
     .run = trim,
     TO_FILE,
     .before_constructors = use_a_small_fibre},
    {CASE(child_does_not_inherit_the_lock_of_the_trace), .flags = NOT_GLIBC,
     .setting = "FITALLOC_TRACE=calls"},
    {CASE(struct_of_another_release_is_served), .flags = NOT_GLIBC},
    {.name = "calls_before_constructors_count",
     .run = trim,
     TO_FILE,
     .before_constructors = make_two_bursts,
     .verify = check_two_bursts},
    {CASE(each_process_gets_a_file), .flags = NOT_GLIBC, .setting = "FITALLOC_STATS=stats.%p.json",
     .verify = check_file_of_process},
    {CASE(program_changes_directory), TO_FILE, .verify = check_two_bursts},
    {CASE(older_and_longer_file_is_replaced), TO_FILE, .verify = check_two_bursts},
    {CASE(stderr_is_closed), TO_STDERR, .verify = check_summary},
    {CASE(stderr_is_reused), TO_STDERR, .verify = check_own_file_is_empty},
    {.name = "stderr_named_as_the_file_is_reused",
     .run = stderr_is_reused,
     .flags = NOT_GLIBC,
     .setting = "FITALLOC_STATS=/dev/stderr",
     .output = "^\\{.*\"allocations\"",
     .verify = check_own_file_is_empty},
    {CASE(output_is_still_buffered), TO_STDOUT},
    {CASE(stdout_is_closed), TO_STDOUT},
    {CASE(named_descriptor_is_reused), .flags = NOT_GLIBC, .setting = "FITALLOC_STATS=/dev/fd/13",
     .before_exec = descriptor_is_a_file, .verify = check_two_bursts},
    {.name = "directory_called_fd_is_no_descriptor",
     .run = make_two_bursts,
     .flags = NOT_GLIBC,
     .setting = "FITALLOC_STATS=fd/1",
     .before_exec = file_of_that_name_exists,
     .verify = check_file_of_that_name},
    {CASE(signal_handler_exits_inside_a_call), TO_STDERR},
    {CASE(spare_descriptors_are_closed), TO_STDERR, .verify = check_summary},
    {CASE(every_descriptor_is_reused), .setting = "FITALLOC_STATS=1",
     .verify = check_own_file_is_empty},
    {CASE(program_sees_no_extra_descriptor), TO_STDERR, .before_exec = close_spare_descriptors},
    {.name = "unwritable_path_is_reported",
     .run = make_two_bursts,
     .flags = NOT_GLIBC,
     .setting = "FITALLOC_STATS=missing/stats.json",
     .output = COMPLAINT("FITALLOC_STATS")},
    {.name = "full_disk_is_reported",
     .run = make_two_bursts,
     .flags = NOT_GLIBC,
     .setting = "FITALLOC_STATS=/dev/full",
     .output = COMPLAINT("FITALLOC_STATS")},
    {0},
};
