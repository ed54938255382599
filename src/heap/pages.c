#include "src/heap/pages.h"

#include "src/os/os.h"

#include <string.h>

/* The end of the run of pages in the same state as `page`. */
static size_t run_end(const uint8_t *states, size_t page, size_t end)
{
    uint8_t state = states[page];
    for (uint64_t eight; page + sizeof eight <= end; page += sizeof eight) {
        memcpy(&eight, states + page, sizeof eight);
        if (eight != state * (UINT64_MAX / UINT8_MAX))
            break;
    }
    while (page < end && states[page] == state)
        page++;
    return page;
}

static bool is_zero(uint8_t state)
{
    return state == PAGE_FRESH || state == PAGE_PURGED;
}

Range pages_use(Pages *pages, Range range)
{
    uint8_t *states = pages->states.at;
    size_t end = ((range.end - 1) >> pages->shift) + 1;
    Range longest = {range.start, range.start}, zeros = longest;
    for (size_t page = range.start >> pages->shift, next; page < end; page = next) {
        next = run_end(states, page, end);
        size_t bytes = (next - page) << pages->shift;
        zeros.end = size_min(next << pages->shift, range.end);
        if (!is_zero(states[page])) {
            zeros.start = zeros.end;
        } else {
            STORE(pages->resident, pages->resident + bytes);
            pages->refaulted += states[page] == PAGE_PURGED ? bytes : 0;
        }
        if (zeros.end - zeros.start > longest.end - longest.start)
            longest = zeros;
        if (states[page] != PAGE_USED)
            memset(states + page, PAGE_USED, next - page);
    }
    return longest;
}

size_t pages_sweep(Pages *pages, Range range, char *address, bool aging)
{
    uint8_t *states = pages->states.at;
    size_t first = range.start >> pages->shift, end = range.end >> pages->shift, purged = 0;
    for (size_t page = first, next; page < end; page = next) {
        next = run_end(states, page, end);
        size_t bytes = (next - page) << pages->shift;
        if (is_zero(states[page]))
            continue;
        bool due = !aging || states[page] == PAGE_IDLE;
        bool gone = due && os_purge(address + ((page - first) << pages->shift), bytes);
        memset(states + page, gone ? PAGE_PURGED : PAGE_IDLE, next - page);
        purged += gone ? bytes : 0;
    }
    STORE(pages->resident, pages->resident - purged);
    return purged;
}
