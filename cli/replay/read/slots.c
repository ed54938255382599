#include "cli/replay/read/slots.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 64 };

bool slots_take(Slots *slots, uint32_t *slot)
{
    if (slots->spare_count > 0) {
        *slot = slots->spare[--slots->spare_count];
        return true;
    }
    /* Room for every slot is made here, so that returning one cannot fail. */
    if (slots->made == slots->spare_capacity) {
        size_t capacity = size_max(2 * slots->spare_capacity, FIRST_CAPACITY);
        uint32_t *spare = reallocarray(slots->spare, capacity, sizeof *spare);
        if (!spare)
            return false;
        slots->spare = spare;
        slots->spare_capacity = capacity;
    }
    *slot = slots->made++;
    return true;
}

void slots_return(Slots *slots, uint32_t slot)
{
    slots->spare[slots->spare_count++] = slot;
}

void slots_clear(Slots *slots)
{
    free(slots->spare);
    *slots = (Slots){0};
}
