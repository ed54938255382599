#include "policies/pool/page_map.h"

#include <string.h>

/* A table grows by copying, so it is made much larger than is needed. That costs only addresses. */
enum { HEADROOM = 4 };

PageMap page_map;

void page_map_open(uint64_t key)
{
    page_map.key = key;
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        page_map.magics[class] = class < SLAB_CLASSES ? UINT32_MAX / class_sizes[class] + 1
                                                      : (uint32_t)1 << (32 - MAP_PAGE_SHIFT);
}

void page_map_close(void)
{
    memset(&page_map, 0, sizeof page_map);
}

void page_table_close(PageTable *table)
{
    table_close(&table->entries);
    retired_close(&table->retired);
}

static void list_region(const PageTable *table, const Region *region, size_t place)
{
    const Region *claimed = NULL;
    if (!__atomic_compare_exchange_n(&page_map.regions[place], &claimed, region, false,
                                     __ATOMIC_RELAXED, __ATOMIC_RELAXED) &&
        claimed != region)
        return;
    /* Each pairs with an acquire in page_map_find. A count never falls, so it covers any regrowth.
     */
    PUBLISH(page_map.first_pages[place], (size_t)region->base >> MAP_PAGE_SHIFT);
    PUBLISH(page_map.entries[place], page_table_entry(table, region->offset));
    PUBLISH(page_map.page_counts[place],
            size_max(page_map.page_counts[place], region->bytes >> MAP_PAGE_SHIFT));
}

bool page_table_cover_slowly(PageTable *table, Heap *heap)
{
    ASSERT(lock_is_taken(&heap->lock));
    const Arena *arena = &heap->arena;
    if (arena->high_mark > table->covered) {
        size_t bytes = (arena->high_mark >> MAP_PAGE_SHIFT) * sizeof(PageEntry);
        /* The old copy keeps its contents, which stay true for every block that was live then. */
        if (!table_reserve_shared(&table->entries, HEADROOM * bytes, &table->retired))
            return false;
        /* Pairs with the acquire in page_table_entry. */
        PUBLISH(table->covered, table->entries.bytes / sizeof(PageEntry) << MAP_PAGE_SHIFT);
    }
    for (const Region *region = arena->regions; region < arena->regions + arena->count; region++) {
        /* The break can run on from one place into the next. */
        size_t last = place_of(region->base + region->bytes - 1);
        for (size_t place = place_of(region->base);; place = (place + 1) % PLACE_COUNT) {
            list_region(table, region, place);
            if (place == last)
                break;
        }
    }
    table->listed_mark = arena->high_mark;
    return true;
}
