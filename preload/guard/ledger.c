#include "preload/guard/ledger.h"

#include "src/os/file.h"

#include <fcntl.h>
#include <string.h>

static Ledger *ledger;

static uint64_t add(uint64_t *count, uint64_t more)
{
    return __atomic_fetch_add(count, more, __ATOMIC_RELAXED);
}

bool ledger_open(const char *path)
{
    int file = os_open(path, O_RDWR | O_NONBLOCK);
    if (file < 0)
        return false;
    struct stat status;
    uint64_t magic = 0;
    os_read_at(file, &magic, sizeof magic, 0);
    bool is_ledger =
        magic == LEDGER_MAGIC && os_status(file, &status) && status.st_size == sizeof *ledger;
    long address = is_ledger ? os_map_file(file, 0, sizeof *ledger) : -1;
    os_close(file);
    if (address < 0)
        return false;
    ledger = (Ledger *)address;
    add(&ledger->programs, 1);
    return true;
}

void ledger_count(bool is_guarded)
{
    static THREAD_LOCAL LedgerLane *lane;
    if (!ledger)
        return;
    if (!lane)
        lane = &ledger->lanes[add(&ledger->lanes_taken, 1) % COUNT_OF(ledger->lanes)];
    add(&lane->allocations, 1);
    if (is_guarded)
        add(&lane->guarded, 1);
}

bool ledger_add_report(const char *text, size_t length)
{
    if (!ledger)
        return false;
    add(&ledger->findings, 1);
    uint64_t start = add(&ledger->text_length, length);
    if (start > sizeof ledger->text - length)
        return false;
    memcpy(ledger->text + start, text, length);
    return true;
}
