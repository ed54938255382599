#include "src/heap/huge.h"

#include "src/os/os.h"
#include "src/tuning.h"

void evidence_probe(Evidence *evidence, const Pages *pages, size_t bytes_in_use)
{
    size_t bytes = evidence->sample.end - evidence->sample.start, probed = 0, filled = 0;
    for (size_t i = 0; i < HUGE_PROBES && bytes >= HUGE_PROBES; i++) {
        /* Somewhere in each eighth: even steps could keep time with the program's own. */
        size_t part = bytes / HUGE_PROBES, start = evidence->sample.start + i * part;
        size_t page = align_down(start + bits_mix(start) % part, os_page_size());
        PageState state = pages ? pages_state(pages, page + evidence->to_offset) : PAGE_USED;
        /* A page that has gone back since says nothing. */
        if (page_is_used(state) || state == PAGE_DIRTY) {
            probed++;
            filled += state == PAGE_FILLED || os_page_is_written((const void *)page);
        }
    }
    evidence->sample = (Range){0, 0};
    if (!probed)
        return;
    ptrdiff_t most = (ptrdiff_t)(HUGE_CREDIT_MAX + bytes_in_use / HUGE_CREDIT_USED_SHARE);
    evidence->credit += (ptrdiff_t)(bytes / probed * filled / HUGE_CREDIT_SHARE);
    evidence->credit -= (ptrdiff_t)(evidence->advised / probed * (probed - filled));
    evidence->credit = evidence->credit < most ? evidence->credit : most;
    evidence->is_dense = 4 * filled >= 3 * probed;
    evidence->is_sparse = 4 * filled <= probed;
    evidence->verdicts++;
}
