/* Which memory the kernel may back with huge pages, read from the VmFlags in /proc/self/smaps. */
#include "tests/preload/support.h"

#include <sys/mman.h>

#define SYSTEM_SETTING "/sys/kernel/mm/transparent_hugepage/enabled"

static Range eligible[4096];
static size_t eligible_count;

/* Lists the mappings that are advised, or under the setting "always" not advised against. */
static void read_eligible(void)
{
    if (access(SYSTEM_SETTING, R_OK) != 0 || strstr(file_text(SYSTEM_SETTING), "[never]"))
        skip("this system has no transparent huge pages");
    bool by_default = strstr(file_text(SYSTEM_SETTING), "[always]");
    FILE *smaps = fopen("/proc/self/smaps", "r");
    CHECK(smaps);
    Range mapping = {0};
    eligible_count = 0;
    for (char line[4096], *rest; fgets(line, sizeof line, smaps);) {
        size_t start = strtoull(line, &rest, 16);
        if (*rest == '-')
            mapping = (Range){start, strtoull(rest + 1, NULL, 16)};
        if (strstr(line, "VmFlags:") == line &&
            (by_default ? !strstr(line, " nh") : !!strstr(line, " hg"))) {
            CHECK(eligible_count < COUNT_OF(eligible));
            eligible[eligible_count++] = mapping;
        }
    }
    CHECK(fclose(smaps) == 0);
}

static bool is_eligible(const void *address)
{
    for (size_t i = 0; i < eligible_count; i++)
        if (eligible[i].start <= (size_t)address && (size_t)address < eligible[i].end)
            return true;
    return false;
}

static char *blocks[64000];

static size_t fill(size_t size)
{
    size_t count = COUNT_OF(blocks) * 1000 / size;
    for (size_t i = 0; i < count; i++)
        blocks[i] = new_filled(size, 1);
    return count;
}

/* The advice moves on once a page is huge, so blocks are looked at while they are new. */
static size_t percent_of_small_blocks_eligible(void)
{
    enum { LOOKS = 50 };
    size_t found = 0;
    for (size_t look = 0; look < LOOKS; look++) {
        char *block = NULL;
        for (size_t i = 0; i < COUNT_OF(blocks) / LOOKS; i++)
            block = new_filled(1000, 1);
        read_eligible();
        found += is_eligible(block);
    }
    return 100 * found / LOOKS;
}

static bool untouched_block_is_eligible(void)
{
    char *block = malloc(256 * MIB);
    CHECK(block);
    read_eligible();
    return is_eligible(block + 128 * MIB);
}

static void huge_pages_follow_evidence(void)
{
    CHECK(!untouched_block_is_eligible());
    CHECK_SIZE(percent_of_small_blocks_eligible(), >=, 50);
}

static void everything_gets_huge_pages(void)
{
    CHECK(untouched_block_is_eligible());
    CHECK_SIZE(percent_of_small_blocks_eligible(), >=, 90);
}

static void nothing_gets_huge_pages(void)
{
    CHECK_SIZE(percent_of_small_blocks_eligible(), ==, 0);
    CHECK(!untouched_block_is_eligible() && new_filled(40 * MIB, 1) && new_filled(40 * MIB, 1));
    CHECK_SIZE(number_after(file_text("/proc/self/smaps_rollup"), "AnonHugePages:"), ==, 0);
}

static bool is_purged(const void *address)
{
    unsigned char state;
    return mincore((void *)align_down((size_t)address, page_size()), 1, &state) == 0 &&
           !(state & 1);
}

/* Frees one run of about 64 KB in four. khugepaged would fill those in again, if it were let. */
static void check_purged_runs(size_t size)
{
    size_t count = fill(size), per_run = 64000 / size, purged = 0;
    for (size_t i = 0; i < count; i++)
        if (i / per_run % 4 == 0)
            free(blocks[i]);
    trim();
    read_eligible();
    for (size_t i = 0; i < count; i++)
        if (i / per_run % 4 == 0 && is_purged(blocks[i] + size / 2)) {
            purged++;
            CHECK(!is_eligible(blocks[i] + size / 2));
        }
    CHECK_SIZE(purged, >, count / 8);
}

static void purged_large_blocks_are_not_left_advised(void)
{
    check_purged_runs(64000);
}

static void purged_small_blocks_are_not_left_advised(void)
{
    check_purged_runs(1000);
}

#define OURS .flags = (NOT_GLIBC | NOT_EMULATED)

const TestCase test_cases[] = {
    {CASE(huge_pages_follow_evidence), OURS},
    {WITH("FITALLOC_HUGE_PAGES=auto", huge_pages_follow_evidence), OURS},
    {WITH("FITALLOC_HUGE_PAGES=always", everything_gets_huge_pages), OURS},
    {WITH("FITALLOC_HUGE_PAGES=never", nothing_gets_huge_pages), OURS},
    {WITH("FITALLOC_HUGE_PAGES=often", huge_pages_follow_evidence), OURS,
     .output = COMPLAINT("FITALLOC_HUGE_PAGES")},
    {CASE(purged_large_blocks_are_not_left_advised), OURS},
    {CASE(purged_small_blocks_are_not_left_advised), OURS},
    {0},
};
