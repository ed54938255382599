/* fitalloc-workload NAME THREADS LIVE STEPS runs one workload on whichever allocator is loaded. */
#include "bench/workloads/workload.h"

#include <stdint.h>
#include <stdio.h>

enum { EXIT_USAGE = 2 };

static const struct {
    const char *name;
    void (*run)(Work work);
} workloads[] = {
    {"stack", run_stack},
    {"queue", run_queue},
    {"random", run_random},
    {"mixed", run_mixed},
    {"buffers", run_buffers},
    {"realloc", run_realloc},
    {"calloc", run_calloc},
    {"phases", run_phases},
    {"trees", run_trees},
    {"append", run_append},
    {"messages", run_messages},
    {"large", run_large},
    {"private", run_private},
    {"server", run_server},
    {"handoff", run_handoff},
    {"churn", run_churn},
    {"sharing", run_sharing},
    {"sweep-pair", run_sweep_pair},
    {"sweep-batch", run_sweep_batch},
    {"sweep-replace", run_sweep_replace},
    {"sweep-calloc", run_sweep_calloc},
    {"sweep-align64", run_sweep_align64},
    {"sweep-align4k", run_sweep_align4k},
    {"sweep-realloc", run_sweep_realloc},
    {"sweep-remote", run_sweep_remote},
    {"matrix", run_matrix},
    {"burst-repeat", run_burst_repeat},
    {"trim-each", run_trim_each},
    {"latency", run_latency},
    {"pairs", run_pairs},
    {"pairs-tiny", run_pairs_tiny},
    {"holes", run_holes},
    {"release-trim", run_release_trim},
    {"release-unasked", run_release_unasked},
    {"flat-handoff", run_flat_handoff},
    {"flat-threads", run_flat_threads},
    {"sparse", run_sparse},
    {"sparse-table", run_sparse_table},
    {"sparse-zeroed", run_sparse_zeroed},
    {"idle-threads", run_idle_threads},
    {"evict-trim", run_evict_trim},
    {"sparse-grown", run_sparse_grown},
    {"busy-threads", run_busy_threads},
    {"survivors", run_survivors},
    {"burst-mixed", run_burst_mixed},
    {"burst-sleep", run_burst_sleep},
    {"burst-trickle", run_burst_trickle},
    {"burst-short-threads", run_burst_short_threads},
    {"purge-stall", run_purge_stall},
    {"huge-pages", run_huge_pages},
    {"trim-sleep", run_trim_sleep},
    {"trim-collapse", run_trim_collapse},
    {"locks-private", run_locks_private},
    {"locks-shared", run_locks_shared},
    {"locks-aligned", run_locks_aligned},
    {"locks-large", run_locks_large},
    {"two-threads", run_two_threads},
    {"contention", run_contention},
    {"many-threads", run_many_threads},
    {"mallinfo", run_mallinfo},
};
enum { WORKLOAD_COUNT = sizeof workloads / sizeof *workloads };

static int usage(void)
{
    fputs("usage: fitalloc-workload NAME THREADS LIVE STEPS\nnames:", stderr);
    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        fprintf(stderr, " %s", workloads[i].name);
    fputc('\n', stderr);
    return EXIT_USAGE;
}

static size_t count_parse(const char *name, const char *text, size_t least, size_t most)
{
    char *end;
    unsigned long long count = strtoull(text, &end, 10);
    if (*end != '\0' || count < least || count > most) {
        fprintf(stderr, "fitalloc-workload: %s is '%s', not a number from %zu to %zu\n", name, text,
                least, most);
        exit(EXIT_USAGE);
    }
    return count;
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return usage();
    Work work = {.threads = count_parse("THREADS", argv[2], 1, THREADS_MAX)};
    work.live = count_parse("LIVE", argv[3], work.threads, UINT32_MAX);
    work.steps = count_parse("STEPS", argv[4], 1, UINT32_MAX);

    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        if (strcmp(argv[1], workloads[i].name) == 0) {
            workloads[i].run(work);
            workers_check();
            return EXIT_SUCCESS;
        }
    }
    return usage();
}
