/*
 * When memory goes back to the system. docs/memory.md says the same for users.
 *
 * The count.     A heap's idle bytes are resident and hold nothing: its dirty pages, and what its
 *                policy has cached.
 * The budget.    A heap may keep KEEP_MIN, plus what it has earned by needing purged pages again.
 *                Below its peak it may also keep its share of KEEP_BASE and of the bytes in use.
 * The way back.  `step` gives back up to PURGE_STEP of the excess. A call that passes the budget
 *                takes steps before it returns. The clock and a trim make bytes due, which are
 *                excess whatever the budget, and take the same steps.
 */
#include "src/heap/reclaim.h"

#include "src/heap/huge.h"
#include "src/heap/purge.h"

static size_t bytes_in_use(const Heap *heap)
{
    size_t used = heap->pages.bytes[PAGE_USED];
    return used - size_min(heap->reclaim.cached, used);
}

size_t reclaim_budget(const Heap *heap)
{
    size_t used = bytes_in_use(heap), keep = LOAD(heap->set->keep);
    size_t fall = size_max(heap->reclaim.peak, used) - used;
    if (keep != KEEP_UNSET)
        return keep + size_min(fall, used / KEEP_USED_SHARE);
    size_t base = KEEP_BASE >> bit_ceiling(LOAD(heap->set->heap_count));
    /* No more than the fall, so that pages which a growing heap cannot use add to no new peak. */
    return KEEP_MIN + heap->reclaim.earned + size_min(fall, base + used / KEEP_USED_SHARE);
}

static void check_budget(Heap *heap, size_t bytes)
{
    if (reclaim_idle(heap) > reclaim_budget(heap)) {
        local.overdrawn |= bit_at(heap->number);
        local.overdraft += bytes;
        local.has_debts = true;
    }
}

static void set_earned(Heap *heap, size_t earned)
{
    if (earned != heap->reclaim.earned)
        __atomic_add_fetch(&heap->set->earned, earned - heap->reclaim.earned, __ATOMIC_RELAXED);
    heap->reclaim.earned = earned;
}

void reclaim_note_idle(Heap *heap, size_t bytes)
{
    ASSERT(lock_is_taken(&heap->lock));
    heap->reclaim.high = size_max(heap->reclaim.high, reclaim_idle(heap));
    check_budget(heap, bytes);
}

void reclaim_note_use(Heap *heap, size_t bytes)
{
    ASSERT(lock_is_taken(&heap->lock));
    Reclaim *reclaim = &heap->reclaim;
    reclaim->peak = size_max(reclaim->peak, bytes_in_use(heap));
    reclaim->low = size_min(reclaim->low, reclaim_idle(heap));
    reclaim->due = size_min(reclaim->due, reclaim_idle(heap));
    local.overdraft -= size_min(local.overdraft, bytes);
}

void reclaim_note_fault(Heap *heap, size_t bytes, size_t refaulted)
{
    size_t earning = size_min(refaulted, heap->reclaim.purged);
    heap->reclaim.purged -= earning;
    set_earned(heap, heap->reclaim.earned + earning);
    reclaim_note_use(heap, 0);
    check_budget(heap, bytes);
    /* The next allocation pays, and by the clock forgets what was purged too long ago to earn. */
    local_tick_after(0, heap->set->options.watched);
}

/* Past the budget, this is a little more than must go, or every further free would purge. */
static size_t excess(const Heap *heap)
{
    size_t idle = reclaim_idle(heap), budget = reclaim_budget(heap);
    size_t over = idle > budget ? idle - budget + size_min(budget / 2, PURGE_STEP) : 0;
    return size_max(over, size_min(heap->reclaim.due, idle));
}

/* Takes the heap's lock and then the purge's. Unless it `waits`, it gives up on one that is taken.
 */
static bool enter(Heap *heap, bool waits)
{
    /* Wait for a step outside the heap's lock first, so that other calls do not queue behind. */
    if (waits && lock_take(&heap->purge.lock))
        lock_drop(&heap->purge.lock);
    if (!(waits ? lock_take(&heap->lock) : lock_try(&heap->lock)))
        return false;
    if (waits ? lock_take(&heap->purge.lock) : lock_try(&heap->purge.lock)) {
        purge_record(heap);
        return true;
    }
    lock_drop(&heap->lock);
    return false;
}

static void leave(Heap *heap)
{
    lock_drop(&heap->purge.lock);
    lock_drop(&heap->lock);
}

/* Returns by how much the idle bytes fell, or at least 1 if there may be more to do. */
static size_t choose_pages(Heap *heap)
{
    Reclaim *reclaim = &heap->reclaim;
    size_t before = reclaim_idle(heap), wanted = size_min(excess(heap), PURGE_STEP);
    if (!wanted)
        return 0;
    /* Twice as much, so that there are long runs of pages to choose from. */
    if (reclaim->cached)
        heap->layout.release_cached(heap, 2 * wanted);
    reclaim->due -= size_min(reclaim->due, before - size_min(reclaim_idle(heap), before));
    size_t purged = purge_choose(heap, size_min(excess(heap), wanted));
    reclaim->purged += purged;
    reclaim->untrimmed += purged;
    reclaim->due -= size_min(reclaim->due, purged);
    reclaim->low = size_min(reclaim->low, reclaim_idle(heap));
    return size_max(before - size_min(reclaim_idle(heap), before), 1);
}

#define BUSY SIZE_MAX

/* The one way back. Returns as choose_pages does, or BUSY if it could not enter. */
static size_t step(Heap *heap, bool waits)
{
    if (!enter(heap, waits))
        return BUSY;
    size_t fall = choose_pages(heap);
    lock_drop(&heap->lock);
    purge_run(heap);
    lock_drop(&heap->purge.lock);
    /* If the heap is busy now, whoever enters next records the step. */
    if (fall && enter(heap, false)) {
        heap_shrink(heap, MAPPING_THRESHOLD_MAX);
        leave(heap);
    }
    return fall;
}

void reclaim_overdraft(HeapSet *set)
{
    size_t owed = local.overdraft;
    bool is_paid = true;
    for (uint64_t rest = local.overdrawn; rest; rest &= rest - 1) {
        /*
         * A call pays for what it freed, and not for another thread's burst. It pays double, since
         * the budget falls with the bytes in use. While it owes little, it waits for nobody.
         */
        size_t paid = 0, fall;
        do
            fall = step(set->heaps[bit_lowest(rest)], owed >= PURGE_STEP);
        while (fall && fall != BUSY && (paid += fall) < 2 * owed);
        is_paid &= fall != BUSY;
    }
    local.overdrawn = 0;
    local.overdraft = is_paid ? 0 : owed;
}

bool reclaim_age(Heap *heap, bool after_pause)
{
    Reclaim *reclaim = &heap->reclaim;
    if (!lock_try(&heap->lock))
        return false;
    if (heap->layout.release_cached)
        heap->layout.release_cached(heap, 0);
    /* A heap that has stopped growing will not fill the rest of its last huge page. */
    if (!heap->huge.is_growing || after_pause)
        huge_withdraw(heap);
    heap->huge.is_growing = false;
    size_t idle = reclaim_idle(heap), swing = reclaim->high - size_min(reclaim->low, reclaim->high);
    size_t unused = after_pause ? idle : size_min(reclaim->low, idle);
    size_t keep = LOAD(heap->set->keep) == KEEP_UNSET ? 0 : LOAD(heap->set->keep);
    bool any = unused > keep + IDLE_NEGLIGIBLE;
    reclaim->due = any ? unused - keep : 0;
    /* Halving, and not dropping, what went unused allows for cycles longer than an interval. */
    set_earned(heap,
               after_pause ? 0 : size_min(reclaim->earned, size_max(swing, reclaim->earned / 2)));
    reclaim->purged = after_pause ? 0 : reclaim->purged / 2;
    reclaim->low = reclaim->high = idle;
    heap->remote.forced = 0;
    STORE(heap->remote.allowance, after_pause ? 0 : heap->remote.allowance / 2);
    lock_drop(&heap->lock);
    return any;
}

bool reclaim_due(Heap *heap)
{
    return step(heap, false);
}

READS_RACILY bool reclaim_is_worth_a_trim(const Heap *heap)
{
    size_t idle = heap->pages.bytes[PAGE_DIRTY] + heap->reclaim.cached;
    return idle + heap->reclaim.untrimmed > IDLE_NEGLIGIBLE ||
           LOAD(heap->remote.bytes) > (ptrdiff_t)IDLE_NEGLIGIBLE || heap->huge.advised.end;
}

bool reclaim_all(Heap *heap)
{
    Reclaim *reclaim = &heap->reclaim;
    if (!enter(heap, true))
        return false;
    if (heap->layout.release_cached)
        heap->layout.release_cached(heap, SIZE_MAX);
    huge_withdraw(heap);
    /* The system may take now what it refused before. */
    if (heap->pages.bytes[PAGE_PURGING])
        pages_change(&heap->pages, (Range){0, arena_end(&heap->arena)}, PAGE_PURGING, PAGE_DIRTY);
    /* What other threads free from now on is theirs to pay for. */
    size_t owed = reclaim->due = reclaim_idle(heap), arena = heap->arena.bytes;
    leave(heap);
    for (size_t paid = 0, fall = 1; paid < owed && fall && fall != BUSY; paid += fall)
        fall = step(heap, true);
    if (!enter(heap, true))
        return false;
    if (heap_shrink(heap, 1) && !heap->pages.bytes[PAGE_PURGING])
        reclaim->untrimmed = 0;
    /* The program has said that it will not need these pages soon. */
    set_earned(heap, 0);
    reclaim->purged = 0;
    bool any = owed > heap->pages.bytes[PAGE_PURGING] || heap->arena.bytes < arena;
    leave(heap);
    return any;
}
