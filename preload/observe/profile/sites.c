/*
 * A new peak copies nothing: it only advances a number. A gauge saves its figure, tagged with that
 * number, before its first change after the peak. One that has not changed since is still at it.
 */
#include "preload/observe/profile/sites.h"

#include "preload/observe/sampling/bump.h"

enum { BUCKETS = 16384, BAND_BITS = 3, FIGURE_BITS = 44 };

#define FIGURE_MASK (((uint64_t)1 << FIGURE_BITS) - 1)
#define ADD(field, value) __atomic_add_fetch(&(field), value, __ATOMIC_RELAXED)

static Site **buckets;
static Site *newest;
static unsigned forks;

/* The estimate of the live bytes, its greatest value, and how many times that has risen. */
static _Alignas(CACHE_LINE) struct {
    uint64_t live, peak, peaks;
} estimate;

bool sites_open(void)
{
    buckets = bump_table(BUCKETS * sizeof(Site *));
    return buckets;
}

/* Eight bands to each doubling. */
static unsigned band_of(size_t size)
{
    unsigned shift = bit_highest(size | 1 << BAND_BITS) - BAND_BITS;
    return (shift << BAND_BITS) + (unsigned)(size >> shift);
}

/* Release, for the acquires in sites_find and sites_newest. */
static void push(Site **list, Site *site, Site **link)
{
    *link = LOAD(*list);
    while (!__atomic_compare_exchange_n(list, link, site, true, __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        continue;
}

/* Two threads may each make the same site, which only splits its line in two. */
Site *sites_find(const Stack *stack, size_t size)
{
    unsigned band = band_of(size);
    Site **bucket = &buckets[bits_mix(stack->hash + band) % BUCKETS];
    for (Site *site = ACQUIRE(*bucket); site; site = site->next_in_bucket)
        if (site->stack == stack && site->band == band && site->forks == forks)
            return site;
    Site *site = bump_allocate(sizeof *site);
    if (!site)
        return NULL;
    site->stack = stack;
    site->band = band;
    site->forks = forks;
    push(&newest, site, &site->older);
    push(bucket, site, &site->next_in_bucket);
    return site;
}

Site *sites_newest(void)
{
    return ACQUIRE(newest);
}

void sites_forked(bool begins_peak)
{
    forks++;
    if (begins_peak) {
        estimate.peak = estimate.live;
        estimate.peaks++;
    }
}

bool site_is_inherited(const Site *site)
{
    return site->forks != forks;
}

uint64_t sites_peak_bytes(void)
{
    return LOAD(estimate.peak);
}

static uint64_t peak_tag(void)
{
    return LOAD(estimate.peaks) << FIGURE_BITS;
}

/* The release pairs with the acquires: whoever sees the change also sees the saved figure. */
static void gauge_add(Gauge *gauge, uint64_t change)
{
    uint64_t saved = ACQUIRE(gauge->saved), tag = peak_tag();
    if ((saved & ~FIGURE_MASK) != tag)
        /* If this fails, another thread has just saved it. */
        __atomic_compare_exchange_n(&gauge->saved, &saved,
                                    tag | (ACQUIRE(gauge->now) & FIGURE_MASK), false,
                                    __ATOMIC_RELEASE, __ATOMIC_RELAXED);
    __atomic_add_fetch(&gauge->now, change, __ATOMIC_RELEASE);
}

static uint64_t gauge_at_peak(const Gauge *gauge)
{
    /* Pairs with the release in gauge_add. */
    uint64_t now = ACQUIRE(gauge->now), saved = LOAD(gauge->saved);
    return (saved & ~FIGURE_MASK) == peak_tag() ? saved & FIGURE_MASK : now;
}

void site_gain(Site *site, size_t size, uint64_t weight)
{
    gauge_add(&site->blocks, 1);
    gauge_add(&site->bytes, size);
    uint64_t live = ADD(estimate.live, weight), peak = LOAD(estimate.peak);
    while (live > peak)
        if (__atomic_compare_exchange_n(&estimate.peak, &peak, live, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED)) {
            ADD(estimate.peaks, 1);
            break;
        }
}

void site_lose(Site *site, size_t size, uint64_t weight)
{
    ADD(estimate.live, -weight);
    gauge_add(&site->blocks, UINT64_MAX);
    gauge_add(&site->bytes, -size);
}

void site_count_allocation(Site *site, size_t size)
{
    ADD(site->allocated.blocks, 1);
    ADD(site->allocated.bytes, size);
}

Tally site_live(const Site *site)
{
    return (Tally){LOAD(site->blocks.now), LOAD(site->bytes.now)};
}

Tally site_at_peak(const Site *site)
{
    return (Tally){gauge_at_peak(&site->blocks), gauge_at_peak(&site->bytes)};
}
