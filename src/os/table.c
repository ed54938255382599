#include "src/os/table.h"

#include "src/os/os.h"

/* Most of a large table is never touched, and some systems give huge pages unasked. */
static void *refuse_huge_pages(void *at, size_t bytes)
{
    if (at && bytes >= MIB)
        os_advise_huge(at, bytes, false);
    return at;
}

/* Zeros are not copied, so that pages which were never used take no memory in the copy either. */
static void *copy_of(const Table *table, size_t bytes)
{
    BlockWord *copy = refuse_huge_pages(os_map(NULL, bytes), bytes);
    const BlockWord *from = table->at;
    for (size_t i = 0; copy && i < table->bytes / sizeof *from; i++) {
        BlockWord word = LOAD(from[i]);
        if (word)
            copy[i] = word;
    }
    return copy;
}

bool table_reserve(Table *table, size_t bytes)
{
    if (bytes <= table->bytes)
        return true;
    bytes = align_up(bytes, os_page_size());
    void *at =
        table->bytes ? refuse_huge_pages(os_remap(table->at, table->bytes, bytes), bytes) : NULL;
    if (!at) {
        at = copy_of(table, bytes);
        if (!at)
            return false;
        table_close(table);
    }
    table->at = at;
    PUBLISH(table->bytes, bytes); /* a child that is forked in between finds the table empty */
    return true;
}

void table_close(Table *table)
{
    Table old = *table;
    /* Forget it first, or a child that is forked meanwhile would unmap the addresses again. */
    STORE(table->bytes, 0);
    PUBLISH(table->at, NULL);
    if (old.bytes)
        os_unmap(old.at, old.bytes);
}

static void replace_shared(Table *table, Table grown, Retired *retired)
{
    if (table->bytes)
        retired->copies[retired->count++] = *table;
    /* This pairs with the ACQUIRE of `at` by a reader without the lock, which then sees the words.
     */
    PUBLISH(table->at, grown.at);
    table->bytes = grown.bytes;
}

bool table_reserve_shared(Table *table, size_t bytes, Retired *retired)
{
    if (bytes <= table->bytes)
        return true;
    bytes = align_up(size_max(bytes, 2 * table->bytes), os_page_size());
    void *at = retired->count < COUNT_OF(retired->copies) ? copy_of(table, bytes) : NULL;
    if (!at)
        return false;
    replace_shared(table, (Table){at, bytes}, retired);
    return true;
}

bool table_move_shared(Table *table, size_t bytes, Retired *retired)
{
    /* From this size on, moving the pages is much quicker than copying them. */
    const size_t worth_moving = 256 * KIB;
    Table old = *table, moved = {NULL, old.bytes};
    if (bytes <= old.bytes)
        return true;
    if (old.bytes >= worth_moving && retired->count < COUNT_OF(retired->copies))
        moved.at = os_move_pages(old.at, old.bytes);
    if (moved.at) {
        bool grown = table_reserve(&moved, bytes);
        replace_shared(table, moved, retired);
        return grown;
    }
    if (!table_reserve_shared(table, bytes, retired))
        return false;
    os_discard(old.at, old.bytes);
    return true;
}

void retired_close(Retired *retired)
{
    while (retired->count)
        table_close(&retired->copies[--retired->count]);
}
