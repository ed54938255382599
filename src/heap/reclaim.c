#include "src/heap/reclaim.h"

#include "src/heap/heap_set.h"
#include "src/heap/purge.h"
#include "src/heap/residency.h"
#include "src/tuning.h"

static size_t earned_bound(const Heap *heap)
{
    return KEEP_EARNED_MAX + pages_used_bytes(&heap->pages) / KEEP_EARNED_SHARE;
}

size_t reclaim_budget(const Heap *heap)
{
    const Reclaim *reclaim = &heap->reclaim;
    size_t used = pages_used_bytes(&heap->pages), keep = LOAD(heap->set->keep);
    if (keep != KEEP_UNSET)
        return keep + used / KEEP_USED_SHARE;
    size_t base = size_max(KEEP_BASE >> bit_ceiling(LOAD(heap->set->heap_count)), KEEP_BASE_MIN);
    size_t fall = size_max(reclaim->peak, used) - used;
    /*
     * Free pages that a growing heap cannot use must not add to its new peak. What the policy has
     * cached still counts as used, so it has not shown as a fall.
     */
    base = size_min(base, fall + reclaim->cached + KEEP_BASE_MIN);
    /* Short runs are worth waiting for: they are soon used again, or their neighbours join them. */
    size_t scattered =
        size_min(heap->pages.dirty_runs * KEEP_PER_RUN, size_min(fall, KEEP_RUNS_TIMES * used));
    return size_max(size_max(base, fall / KEEP_FALL_SHARE), scattered) + used / KEEP_USED_SHARE +
           size_min(reclaim->earned, earned_bound(heap));
}

static void check_budget(Heap *heap, size_t bytes)
{
    if (reclaim_bytes(heap) > reclaim_budget(heap)) {
        local.overdrawn |= bit_at(heap->number);
        local.overdraft += bytes;
        local.has_debts = true;
    }
}

static void set_earned(Heap *heap, size_t earned)
{
    __atomic_add_fetch(&heap->set->earned, earned - heap->reclaim.earned, __ATOMIC_RELAXED);
    heap->reclaim.earned = earned;
}

/* Threads that earn at the same moment can pass the bound by a request each. */
static void earn(Heap *heap, size_t refaulted)
{
    Reclaim *reclaim = &heap->reclaim;
    size_t bytes = size_min(refaulted, reclaim->purged), all = LOAD(heap->set->earned);
    size_t bound = earned_bound(heap);
    reclaim->purged -= bytes;
    if (bytes && all < bound)
        set_earned(heap, reclaim->earned + size_min(bytes, bound - all));
}

void reclaim_note_use(Heap *heap, size_t faulted, size_t refaulted)
{
    ASSERT(lock_is_taken(&heap->lock));
    Reclaim *reclaim = &heap->reclaim;
    reclaim->peak = size_max(reclaim->peak, pages_used_bytes(&heap->pages));
    reclaim->low = size_min(reclaim->low, reclaim_bytes(heap));
    reclaim->due = size_min(reclaim->due, reclaim_bytes(heap));
    if (refaulted)
        earn(heap, refaulted);
    if (faulted)
        check_budget(heap, faulted);
}

void reclaim_note_free(Heap *heap, size_t bytes)
{
    ASSERT(lock_is_taken(&heap->lock));
    heap->reclaim.high = size_max(heap->reclaim.high, reclaim_bytes(heap));
    /* The bytes no longer count as used, which may also have lowered the budget. */
    check_budget(heap, (1 + KEEP_RUNS_TIMES) * bytes);
}

void reclaim_await_purge(Heap *heap)
{
    lock_take(&heap->reclaim.in_flight);
    lock_drop(&heap->reclaim.in_flight);
}

/* Each of these says how many bytes one step should give back. */
typedef size_t Goal(const Heap *heap);

/* A little more than the excess, or every further free would make a system call. */
static size_t over_budget(const Heap *heap)
{
    size_t bytes = reclaim_bytes(heap), budget = reclaim_budget(heap);
    return bytes > budget ? bytes - budget / 2 : 0;
}

static size_t still_due(const Heap *heap)
{
    return size_min(heap->reclaim.due, reclaim_bytes(heap));
}

/*
 * A thread that frees a burst would take the turn again before a waiter has woken, for as long as
 * the burst lasts. The turnstile is frozen first and the turn next, so neither the turn nor the
 * heap's lock can refuse a thread that has passed it.
 */
static bool take_turn(Reclaim *reclaim)
{
    if (!lock_take(&reclaim->turnstile))
        return false;
    lock_take(&reclaim->turn);
    lock_drop(&reclaim->turnstile);
    return true;
}

/* Returns by how much the reclaimable bytes fell. */
static size_t step(Heap *heap, Goal *goal)
{
    Reclaim *reclaim = &heap->reclaim;
    if (!take_turn(reclaim))
        return 0;
    lock_take(&heap->lock);
    size_t wanted = size_min(goal(heap), PURGE_STEP), before = reclaim_bytes(heap);
    /* Twice as much, so that the step finds long runs to choose from. */
    if (reclaim->cached && wanted) {
        heap->layout.release_cached(heap, 2 * wanted);
        wanted = size_min(goal(heap), wanted);
    }
    size_t fall = before - size_min(reclaim_bytes(heap), before);
    size_t purged = wanted ? purge_step(heap, wanted) : 0;
    fall += purged;
    reclaim->purged += purged;
    reclaim->due -= size_min(reclaim->due, fall);
    reclaim->low = size_min(reclaim->low, reclaim_bytes(heap));
    reclaim->purged_since_unmap += purged;
    if (reclaim->purged_since_unmap >= UNMAP_HOLE_MIN) {
        reclaim->purged_since_unmap = 0;
        purge_addresses(heap, UNMAP_HOLE_MIN);
    }
    lock_drop(&heap->lock);
    lock_drop(&reclaim->turn);
    /* Releasing cached bytes is progress, even if they all became dirty. */
    return size_max(fall, wanted != 0);
}

void reclaim_overdraft(HeapSet *set)
{
    size_t owed = local.overdraft;
    for (uint64_t rest = local.overdrawn; rest; rest &= rest - 1) {
        /* A call pays for what it freed, and not for a budget that has fallen meanwhile. */
        Heap *heap = set->heaps[bit_lowest(rest)];
        for (size_t paid = 0, fall = 1; fall && paid < owed; paid += fall)
            fall = step(heap, over_budget);
    }
    local.overdrawn = local.overdraft = 0;
}

bool reclaim_age(Heap *heap, bool after_pause)
{
    Reclaim *reclaim = &heap->reclaim;
    if (!lock_try(&heap->lock))
        return false;
    size_t swing = after_pause ? 0 : reclaim->high - size_min(reclaim->low, reclaim->high);
    /* A heap that has stopped growing will not fill the rest of its last huge page. */
    if (!heap->grew || after_pause)
        residency_withdraw_advice(heap);
    heap->grew = false;
    size_t bytes = reclaim_bytes(heap), used = pages_used_bytes(&heap->pages);
    size_t unused = after_pause ? bytes : size_min(reclaim->low, bytes);
    size_t keep = LOAD(heap->set->keep) == KEEP_UNSET ? 0 : LOAD(heap->set->keep);
    reclaim->due = unused > keep + AGED_MIN ? unused - keep : 0;
    /* Halving, and not dropping, what went unused allows for cycles longer than an interval. */
    set_earned(heap,
               after_pause ? 0 : size_min(reclaim->earned, size_max(swing, reclaim->earned / 2)));
    reclaim->purged = after_pause ? 0 : reclaim->purged / 2;
    reclaim->peak = used + (size_max(reclaim->peak, used) - used) / 2;
    reclaim->low = reclaim->high = bytes;
    bool any = reclaim->due;
    lock_drop(&heap->lock);
    return any;
}

bool reclaim_due(Heap *heap)
{
    return step(heap, still_due);
}

bool reclaim_all(Heap *heap)
{
    Reclaim *reclaim = &heap->reclaim;
    if (!lock_take(&heap->lock))
        return false;
    residency_withdraw_advice(heap);
    /* The system may take now what it refused before. */
    if (heap->pages.bytes[PAGE_STUCK])
        pages_change(&heap->pages, (Range){0, arena_end(&heap->arena)}, PAGE_STUCK, PAGE_DIRTY);
    /* What other threads free from now on is theirs to pay for. */
    reclaim->due = reclaim_bytes(heap);
    size_t purged = heap->pages.bytes[PAGE_PURGED], arena = heap->arena.bytes;
    lock_drop(&heap->lock);
    while (reclaim_due(heap)) {
    }
    if (!lock_take(&heap->lock))
        return false;
    bool any = heap->pages.bytes[PAGE_PURGED] != purged;
    purge_addresses(heap, size_max(UNMAP_RUN_MIN, heap->arena.bytes / UNMAP_HOLES_MAX));
    /* The program has said that it will not need these pages soon. */
    set_earned(heap, 0);
    reclaim->purged = 0;
    any |= heap->arena.bytes < arena;
    lock_drop(&heap->lock);
    return any;
}
