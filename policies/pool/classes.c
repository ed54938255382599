#include "policies/pool/classes.h"

#include <string.h>

/* The longest slab in which the magic of every class is exact. */
#define SLAB_BYTES_MAX (96 * KIB)
/* An added class is used in bulk, so its slabs may be longer to waste less. */
enum { FIXED_WASTE_SHARE = 32, ADDED_WASTE_SHARE = 128, SAVING_SHARE = 50 };
/* Below this the classes are close enough together. */
enum { OWN_CLASS_ABOVE = 512, LEAD_FOR_CLASS = 8 };

Class classes[CLASS_COUNT];
uint8_t class_by_size[CLASS_SIZE_MAX / BLOCK_ALIGNMENT + 1];

/* With the shortest slab that wastes little at its end, or else the one that wastes least. */
static Class class_for(uint32_t size, uint32_t waste_share)
{
    uint32_t best = (uint32_t)align_up(size_max(size, SLAB_BYTES_MIN), POOL_GRANULE);
    for (uint32_t bytes = best; bytes <= SLAB_BYTES_MAX && best % size * waste_share > best;
         bytes += POOL_GRANULE)
        if ((uint64_t)(bytes % size) * best < (uint64_t)(best % size) * bytes)
            best = bytes;
    uint32_t magic = (uint32_t)(((uint64_t)1 << 32) / size + 1);
    return (Class){size, magic, magic * size, (uint16_t)(best >> POOL_SHIFT),
                   (uint16_t)(best / size)};
}

void classes_open(void)
{
    size_t size = 0, filled = 0;
    memset(classes, 0, sizeof classes);
    for (unsigned number = 1; number < FIXED_CLASSES; number++) {
        size += class_spacing(size);
        classes[number] = class_for((uint32_t)size, FIXED_WASTE_SHARE);
        size_t end = size / BLOCK_ALIGNMENT + 1;
        memset(class_by_size + filled, (int)number, end - filled);
        filled = end;
    }
}

bool classes_vote(Ballot *ballot, size_t size)
{
    if (size <= OWN_CLASS_ABOVE)
        return false;
    uint16_t rounded = (uint16_t)align_up(size, BLOCK_ALIGNMENT);
    if (!ballot->lead)
        ballot->size = rounded;
    ballot->lead += rounded == ballot->size ? 1 : -1;
    if (ballot->lead < LEAD_FOR_CLASS)
        return false;
    ballot->lead = 0;
    return true;
}

void classes_add(size_t size)
{
    size = align_up(size, BLOCK_ALIGNMENT);
    unsigned old = class_of(size), added = FIXED_CLASSES;
    while (added < CLASS_COUNT && classes[added].size)
        added++;
    if (added == CLASS_COUNT || (classes[old].size - size) * SAVING_SHARE < size)
        return;
    Class class = class_for((uint32_t)size, ADDED_WASTE_SHARE);
    /* Its slabs must hold it more tightly too. */
    if (class.blocks * classes[old].granules <= classes[old].blocks * class.granules)
        return;
    classes[added] = class;
    for (size_t i = size / BLOCK_ALIGNMENT; class_by_size[i] == old; i--)
        PUBLISH(class_by_size[i], (uint8_t)added);
}
