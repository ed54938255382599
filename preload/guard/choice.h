/*
 * Which allocations are guarded, and on which side. One is offered at a fixed rate or, under
 * `fitalloc check`, every time. When slots or time run short, what is left goes to the call sites
 * that have had least, so neither blocks that live for ever nor a hot loop can use it all.
 */
#ifndef FITALLOC_GUARD_CHOICE_H
#define FITALLOC_GUARD_CHOICE_H

#include "preload/guard/slots.h"

enum { RATE_CHECK = 0 };

typedef struct GuardSite GuardSite;

/* `rate` is the mean number of allocations to one offer, or RATE_CHECK. False when memory ends. */
bool choice_open(size_t rate);

/*
 * For an allocation that has run the countdown out, once that has been restarted. Says whether it
 * is offered, and shortens the countdown so that it ends at the next one that is.
 */
bool choice_offers(bool watched);

/* The site of an offered allocation that is to be guarded; NULL if it is not to be. */
GuardSite *choice_admit(size_t size, size_t alignment, uintptr_t caller);
bool choice_lies_below(const GuardSite *site);
void choice_note_taken(const Slot *slot);
void choice_note_freed(const Slot *slot);

/* Round the work on a guarded block, which is charged to the budget of time. */
uint64_t choice_begin_work(void);
void choice_end_work(uint64_t began);

#endif
