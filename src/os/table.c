#include "src/os/table.h"

#include "src/os/os.h"

/* Zeros are not copied, so that pages which were never used take no memory in the copy either. */
static void *copy_of(const Table *table, size_t bytes)
{
    BlockWord *copy = os_map(NULL, bytes);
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
    void *at = table->bytes ? os_remap(table->at, table->bytes, bytes) : NULL;
    if (!at) {
        at = copy_of(table, bytes);
        if (!at)
            return false;
        table_close(table);
    }
    *table = (Table){at, bytes};
    return true;
}

void table_close(Table *table)
{
    if (table->bytes)
        os_unmap(table->at, table->bytes);
    *table = (Table){NULL, 0};
}

bool table_reserve_shared(Table *table, size_t bytes, Retired *retired)
{
    if (bytes <= table->bytes)
        return true;
    bytes = align_up(size_max(bytes, 2 * table->bytes), os_page_size());
    void *at = retired->count < COUNT_OF(retired->copies) ? copy_of(table, bytes) : NULL;
    if (!at)
        return false;
    if (table->bytes)
        retired->copies[retired->count++] = *table;
    /* This pairs with the ACQUIRE of `at` by a reader without the lock, such as the quick policy's
     * free, so that the reader sees the copied words. */
    PUBLISH(table->at, at);
    table->bytes = bytes;
    return true;
}

void retired_close(Retired *retired)
{
    while (retired->count)
        table_close(&retired->copies[--retired->count]);
}
