/*
 * Writes the report of a mistake. It allocates nothing and works in a signal handler. Every line
 * has the process id, so that cli/check/reader.c can pick a report out of a shared log:
 *
 *     fitalloc: guard 4242: overrun: a write 3 bytes past the end of a 48-byte block
 *     fitalloc: guard 4242: address 0x7f0000002003, block 0x7f0000001fd0, size 48
 *     fitalloc: guard 4242: accessed by thread 4243:
 *     fitalloc: guard 4242:   /usr/bin/server+0x1189 build 9f2c01d4e7a0
 *     fitalloc: guard 4242: allocated by thread 4242:
 *     fitalloc: guard 4242:   0x7f1234560123
 *     fitalloc: guard 4242: end of report
 *
 * An offset is that of a byte of the instruction in the module's file. In a path, %XX stands for
 * a byte that is not printable ASCII, or that a log might escape.
 */
#ifndef FITALLOC_GUARD_FINDING_H
#define FITALLOC_GUARD_FINDING_H

#include "preload/guard/slots.h"

typedef enum {
    DEED_READ,
    DEED_WRITE,
    DEED_ACCESS, /* where the processor does not say which */
    DEED_FREE,   /* or realloc */
    DEED_MEASURE,
    /* A write to the slack, of which there is no stack. */
    DEED_WRITE_BEFORE_FREE,
    DEED_WRITE_BEFORE_EXIT,
} Deed;

/* Records the calling thread and its stack, from the return address `caller` outward. */
void event_record(Event *event, uintptr_t caller);

/*
 * `caller` is as for event_record, or the address of the instruction that faulted. The process is
 * about to end, so only its first finding is written, and other threads wait for that.
 */
void finding_report(const Slot *slot, Deed deed, const void *address, uintptr_t caller);
bool finding_is_made(void);

#endif
