#include "preload/observe/profile/samples.h"

#include "preload/observe/sampling/bump.h"

/* There is a bucket for each sample of a heap this large, within these bounds. */
#define HEAP_EXPECTED (2 * GIB)
enum { BUCKETS_MIN = 1 << 12, BUCKETS_MAX = 1 << 20 };

typedef struct Slot {
    struct Slot *next;
    const void *block; /* NULL while the slot is free. Whoever holds the block owns `sample` */
    Sample sample;
} Slot;

uint16_t *samples_filter;
static Slot **buckets;
static size_t bucket_count;

bool samples_open(size_t mean)
{
    bucket_count =
        bit_at(bit_ceiling(size_min(size_max(HEAP_EXPECTED / mean, BUCKETS_MIN), BUCKETS_MAX)));
    samples_filter = bump_table(SAMPLES_FILTER_COUNT * sizeof *samples_filter);
    buckets = bump_table(bucket_count * sizeof(Slot *));
    return samples_filter && buckets;
}

static Slot **bucket_of(const void *block)
{
    return &buckets[bits_mix((uintptr_t)block) & (bucket_count - 1)];
}

static Slot *claim_slot(const void *block)
{
    Slot **bucket = bucket_of(block);
    /* Pairs with the release below. */
    for (Slot *slot = ACQUIRE(*bucket); slot; slot = slot->next) {
        const void *none = NULL;
        /* Pairs with the release in samples_take. */
        if (!LOAD(slot->block) && __atomic_compare_exchange_n(&slot->block, &none, block, false,
                                                              __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
            return slot;
    }
    Slot *slot = bump_allocate(sizeof *slot);
    if (!slot)
        return NULL;
    *slot = (Slot){.next = LOAD(*bucket), .block = block};
    /* Release, for the threads that walk the bucket. */
    while (!__atomic_compare_exchange_n(bucket, &slot->next, slot, true, __ATOMIC_RELEASE,
                                        __ATOMIC_RELAXED))
        continue;
    return slot;
}

void samples_put(const void *block, Sample sample)
{
    Slot *slot = claim_slot(block);
    if (!slot)
        return;
    slot->sample = sample;
    __atomic_add_fetch(samples_near(block), 1, __ATOMIC_RELAXED);
    site_gain(sample.site, sample.size, sample.weight);
}

Sample samples_take(const void *block)
{
    /* Pairs with the release in claim_slot. */
    Slot *slot = ACQUIRE(*bucket_of(block));
    while (slot && LOAD(slot->block) != block)
        slot = slot->next;
    if (!slot)
        return (Sample){0};
    Sample sample = slot->sample;
    /* Pairs with the acquire in claim_slot. */
    PUBLISH(slot->block, NULL);
    __atomic_sub_fetch(samples_near(block), 1, __ATOMIC_RELAXED);
    site_lose(sample.site, sample.size, sample.weight);
    return sample;
}
