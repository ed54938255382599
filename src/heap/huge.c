#include "src/heap/huge.h"

#include "src/os/os.h"

#define LARGE_BLOCK (32 * KIB)
enum { PROBES = 4 };

static bool is_large(const Huge *huge, size_t bytes)
{
    return bytes >= LARGE_BLOCK && !huge->for_slab;
}

void huge_note_block(Huge *huge, const void *block, size_t bytes)
{
    if (is_large(huge, bytes))
        huge->sample = (Range){(size_t)block, (size_t)block + bytes};
}

/* Away from the ends, which even a sparse block uses. Real zeros only cost us some speed. */
void huge_look(Huge *huge)
{
    Range sample = huge->sample;
    if (!sample.end)
        return;
    size_t stride = align_down((sample.end - sample.start) / (PROBES + 1), CACHE_LINE);
    huge->fill = FILL_SPARSE;
    for (size_t i = 1; i <= PROBES && huge->fill == FILL_SPARSE; i++)
        if (!os_reads_zero((const int *)(sample.start + i * stride)))
            huge->fill = FILL_DENSE;
    huge->sample.end = 0;
}

void huge_advise_growth(Huge *huge, const Arena *arena, Range space, size_t needed)
{
    if (arena->bytes + (space.end - space.start) <= HUGE_FROM)
        return;
    if (is_large(huge, needed))
        huge_look(huge);
    if (!is_large(huge, needed) || huge->fill != FILL_SPARSE)
        os_advise_huge((void *)space.start, space.end - space.start, true);
}

void huge_advise_mapping(Huge *huge, void *block, size_t bytes, bool zeroed)
{
    if (bytes >= 2 * HUGE_PAGE) {
        huge_look(huge);
        if (zeroed ? huge->fill == FILL_DENSE : huge->fill != FILL_SPARSE)
            os_advise_huge(block, bytes, true);
    }
    huge_note_block(huge, block, bytes);
}

static void advise_regions(Huge *huge, const Arena *arena, bool wanted)
{
    for (unsigned i = 0; i < arena->count; i++)
        os_advise_huge(arena->regions[i].base, arena->regions[i].bytes, wanted);
    huge->revoked = !wanted;
}

/* The kernel would by and by fill the gaps in again, to make huge pages of them. */
void huge_after_sweep(Huge *huge, const Arena *arena, size_t ragged, size_t resident)
{
    if (ragged > size_max(2 * HUGE_PAGE, resident / 2))
        advise_regions(huge, arena, false);
}

void huge_after_use(Huge *huge, const Arena *arena, size_t resident)
{
    if (huge->revoked && huge->fill != FILL_SPARSE && resident > arena->bytes / 4 * 3)
        advise_regions(huge, arena, true);
}
