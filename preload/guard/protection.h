/*
 * Makes pages inaccessible, in one of two ways. Linux 6.13 can put guard markers in the page
 * table, which cost no mapping. Otherwise the pages are PROT_NONE, and each open range among them
 * costs two mappings.
 */
#ifndef FITALLOC_GUARD_PROTECTION_H
#define FITALLOC_GUARD_PROTECTION_H

#include "src/base.h"

/* What `ulimit -v` and `-d` allow the whole process. */
size_t protection_address_limit(void);
/* Inaccessible pages, or NULL. It also finds out what this system can do. */
char *protection_reserve(size_t bytes);
/* How many ranges may be open at a time. */
size_t protection_open_most(void);

/*
 * `pages` is a part of `slot`, and opens as zeros. `has_markers` says in which way the slot is
 * closed; it starts false. Each is false if the kernel refuses.
 */
bool protection_open(Range slot, Range pages, bool *has_markers);
bool protection_close(Range slot, Range pages, bool *has_markers);

#endif
