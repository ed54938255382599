#include "preload/guard/protection.h"

#include "src/os/call.h"
#include "src/os/file.h"
#include "src/os/os.h"
#include "src/text/settings.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { ADVICE_GUARD_INSTALL = 102, ADVICE_GUARD_REMOVE = 103 };
/* An eighth of vm.max_map_count, at two mappings each, leaves the program three quarters. */
enum { MAPPINGS_PER_RANGE = 8, MAP_COUNT_DEFAULT = 65530 };

static bool markers_work;
static size_t open_most_unmarked;

static long call_on(long number, Range range, int argument)
{
    return os_call(number, (long)range.start, (long)(range.end - range.start), argument, 0, 0, 0);
}

static bool allow(Range range)
{
    return call_on(SYS_mprotect, range, PROT_READ | PROT_WRITE) == 0;
}

/* The kernel refuses locked pages, so a program that locks its memory goes on without markers. */
static bool mark(Range range)
{
    if (call_on(SYS_madvise, range, ADVICE_GUARD_INSTALL) == 0)
        return true;
    STORE(markers_work, false);
    return false;
}

static bool unmark(Range range)
{
    return call_on(SYS_madvise, range, ADVICE_GUARD_REMOVE) == 0;
}

static long map_closed(size_t start, size_t bytes, int flags)
{
    return os_call(SYS_mmap, (long)start, (long)bytes, PROT_NONE,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
}

/* An emulator may accept advice that it does not know, so watch a byte vanish. */
static bool try_markers(void)
{
    volatile char *witness = os_map(NULL, os_page_size());
    if (!witness)
        return false;
    Range page = {(size_t)witness, (size_t)witness + os_page_size()};
    *witness = 1;
    bool vanished = mark(page) && unmark(page) && !*witness;
    os_unmap((void *)page.start, os_page_size());
    return vanished;
}

static size_t read_map_count(void)
{
    char text[24] = "";
    size_t count;
    int file = os_open("/proc/sys/vm/max_map_count", O_RDONLY);
    if (file >= 0) {
        os_read_at(file, text, sizeof text - 1, 0);
        os_close(file);
    }
    return settings_parse_size(text, &count) ? count : MAP_COUNT_DEFAULT;
}

static size_t limit_on(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : SIZE_MAX;
}

size_t protection_address_limit(void)
{
    return size_min(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA));
}

char *protection_reserve(size_t bytes)
{
    markers_work = try_markers();
    open_most_unmarked = read_map_count() / MAPPINGS_PER_RANGE;
    long start = map_closed(0, bytes, 0);
    return start < 0 ? NULL : (char *)start;
}

size_t protection_open_most(void)
{
    return LOAD(markers_work) ? SIZE_MAX : open_most_unmarked;
}

bool protection_open(Range slot, Range pages, bool *has_markers)
{
    if (!*has_markers && LOAD(markers_work))
        *has_markers = mark(slot);
    /*
     * With the same rights throughout, marked slots share one mapping. They are given each time,
     * as the program may have protected the last block.
     */
    return *has_markers ? allow(slot) && unmark(pages) : allow(pages);
}

bool protection_close(Range slot, Range pages, bool *has_markers)
{
    if (*has_markers && mark(pages))
        return true;
    *has_markers = false;
    return map_closed(slot.start, slot.end - slot.start, MAP_FIXED) >= 0;
}
