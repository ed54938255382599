/* Transparent huge pages: does the allocator get them, and do they undo a trim? */
#include "bench/workloads/workload.h"

#include <fcntl.h>
#include <malloc.h>
#include <stdio.h>
#include <sys/mman.h>

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25 /* Linux 6.1 */
#endif

/* The file's text, read without the allocator; "" if there is no such file. */
static char *text_of(const char *path)
{
    enum { CAPACITY = 64 * MIB };
    char *text = table_map(CAPACITY, 1);
    madvise(text, CAPACITY, MADV_NOHUGEPAGE);
    int file = open(path, O_RDONLY);
    if (file < 0)
        return text;
    for (ssize_t got, size = 0; (got = read(file, text + size, CAPACITY - 1 - size)) > 0;)
        size += got;
    close(file);
    return text;
}

static size_t number_after(const char *text, const char *key)
{
    const char *found = strstr(text, key);
    return found ? strtoull(found + strlen(key), NULL, 10) : 0;
}

/* The share of RSS that is in huge pages, with work.live small blocks held. */
void run_huge_pages(Work work)
{
    Worker worker = worker_start(23);
    uint64_t **slots = slots_map(work.live);
    slots_fill_small(&worker, slots, work.live);
    double huge_mib =
        (double)number_after(text_of("/proc/self/smaps_rollup"), "AnonHugePages:") / KIB;
    printf("huge_percent %.1f\n", 100 * huge_mib / resident_mib());
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);
}

/* Frees one in four of work.live large blocks and trims. Prints how far RSS rises in `wait`. */
static void trim_then(Work work, void (*wait)(Work work))
{
    enum { BLOCK_BYTES = 64000, FREE_EVERY = 4 };
    Worker worker = worker_start(24);
    uint64_t **slots = slots_map(work.live);
    turn_take();
    for (size_t i = 0; i < work.live; i++)
        slots[i] = block_new(&worker, BLOCK_BYTES);
    for (size_t i = 0; i < work.live; i += FREE_EVERY)
        slots_clear(&worker, &slots[i], 1);
    malloc_trim(0);
    double trimmed_mib = resident_mib();
    turn_end();
    wait(work);
    printf("growth_mib %.2f\ntrimmed_mib %.2f\n", resident_mib() - trimmed_mib, trimmed_mib);
    slots_clear(&worker, slots, work.live);
    worker_retire(worker);
}

static void sleep_for_steps(Work work)
{
    sleep_ms(work.steps);
}

/* Leaves khugepaged work.steps milliseconds to fill the gaps. */
void run_trim_sleep(Work work)
{
    trim_then(work, sleep_for_steps);
}

/* Does at once what khugepaged would do in time: collapses each huge page of each mapping that the
 * kernel lists as eligible. */
static void collapse_eligible(Work work)
{
    (void)work;
    size_t huge = number_after(text_of("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size"), "");
    if (huge == 0 || madvise(NULL, 0, MADV_COLLAPSE) != 0)
        exit(EXIT_SKIPPED);
    uintptr_t start = 0, end = 0;
    char *rest = text_of("/proc/self/smaps");
    for (char *line, *after; (line = strsep(&rest, "\n"));) {
        uintptr_t address = strtoull(line, &after, 16);
        if (*after == '-') {
            start = (address + huge - 1) / huge * huge;
            end = strtoull(after + 1, NULL, 16);
        } else if (number_after(line, "THPeligible:")) {
            for (; start + huge <= end; start += huge)
                madvise((void *)start, huge, MADV_COLLAPSE); /* fails where no page is present */
        }
    }
}

void run_trim_collapse(Work work)
{
    trim_then(work, collapse_eligible);
}
