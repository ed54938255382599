/* The values of the guard's variables, for the library and the command alike. */
#ifndef FITALLOC_GUARD_SETTING_H
#define FITALLOC_GUARD_SETTING_H

#include "src/text/settings.h"

#define GUARD_RATE_MAX 1000000000

/* Where a block lies between its two guards. */
typedef enum {
    PLACE_MIXED, /* most against the page above, and some against the one below */
    PLACE_BELOW,
    PLACE_TIGHT, /* against the page above to the byte, at the price of malloc's alignment */
} Place;

#define PLACE_NAMES "mixed, below, tight"

INLINE bool place_named(const char *text, Place *place)
{
    static const char *const names[] = {
        [PLACE_MIXED] = "mixed", [PLACE_BELOW] = "below", [PLACE_TIGHT] = "tight"};
    for (Place each = 0; each < COUNT_OF(names); each++)
        if (settings_name_matches(text, names[each])) {
            *place = each;
            return true;
        }
    return false;
}

#endif
