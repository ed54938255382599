#include "policies/pool/owner.h"

#include <string.h>

/* Empty slabs kept for reuse, which spares a thread the heap's lock and the carving. */
#define EMPTY_BYTES_MAX (1 * MIB)
/* What may wait for an owner that is asleep. */
#define MAIL_BYTES_MAX (2 * MIB)

static void ring_append(Slab **ring, Slab *slab)
{
    Slab *first = *ring;
    slab->next = first ? first : slab;
    slab->previous = first ? first->previous : slab;
    slab->previous->next = slab;
    slab->next->previous = slab;
    if (!first)
        STORE(*ring, slab);
}

static void ring_remove(Slab **ring, Slab *slab)
{
    slab->previous->next = slab->next;
    slab->next->previous = slab->previous;
    if (*ring == slab)
        STORE(*ring, slab->next == slab ? NULL : slab->next);
}

static Slab *empty_pop(Owner *owner, unsigned class)
{
    Slab *slab = owner->empty[class];
    if (slab) {
        owner->empty[class] = slab->next;
        STORE(owner->empty_bytes, owner->empty_bytes - slab_bytes(slab));
    }
    return slab;
}

static void destroy(Owner *owner, Slab *slab)
{
    owner->slab_counts[slab->class]--;
    slab_destroy(heap_of(&owner->thread), slab);
}

static void destroy_empties(Owner *owner)
{
    for (unsigned class = 1; owner->empty_bytes; ++class)
        while (owner->empty[class])
            destroy(owner, empty_pop(owner, class));
}

static void on_empty(Owner *owner, Slab *slab)
{
    if (owner->empty_bytes >= EMPTY_BYTES_MAX) {
        destroy(owner, slab);
        return;
    }
    slab->next = owner->empty[slab->class];
    owner->empty[slab->class] = slab;
    STORE(owner->empty_bytes, owner->empty_bytes + slab_bytes(slab));
}

static __attribute__((noreturn)) void freed_twice(Owner *owner, const void *block)
{
    lock_drop(&owner->thread.lock);
    message_abort(FAULT_DOUBLE_FREE, block);
}

/* Takes back the leading blocks that lie in one slab, and returns how many. */
INLINE size_t put_run(Owner *owner, Slab *slab, void *const *blocks, size_t count)
{
    size_t bytes = slab_bytes(slab), magic = classes[slab->class].magic, done = 0;
    const char *start = slab->start;
    size_t offset = (size_t)((char *)blocks[0] - start);
    /* Neighbours come back together, so a word stays in a register while they do. */
    size_t at = (offset * magic >> 32) / 64;
    uint64_t word = slab->bits[at];
    do {
        size_t number = offset * magic >> 32;
        if (UNLIKELY(number / 64 != at)) {
            slab->bits[at] = word;
            at = number / 64;
            word = slab->bits[at];
        }
        /* The mark catches a second free at once, unless the program wrote over it. */
        if (UNLIKELY(bit_is_set(word, number)))
            freed_twice(owner, blocks[done]);
        word |= bit_at(number);
    } while (++done < count && (offset = (size_t)((char *)blocks[done] - start)) < bytes);
    slab->bits[at] = word;

    if (!slab->spare) {
        ring_append(&owner->partial[slab->class], slab);
        if (LOAD(owner->thread.idle))
            PUBLISH(slabs_of(heap_of(&owner->thread))->donors[slab->class], owner);
    }
    slab->spare = (uint16_t)(slab->spare + done);
    if (slab->spare == slab->blocks) {
        ring_remove(&owner->partial[slab->class], slab);
        on_empty(owner, slab);
    }
    return done;
}

/* Takes back the blocks that are this owner's. Moves the rest to the front, and counts them. */
static size_t put(Owner *owner, void **blocks, size_t count)
{
    const Heap *heap = heap_of(&owner->thread);
    size_t foreign = 0;
    for (size_t done = 0; done < count;) {
        Slab *slab = slabs_find(heap, blocks[done]);
        if (UNLIKELY(!slab))
            freed_twice(owner, blocks[done]);
        if (LIKELY(slab->owner == owner))
            done += put_run(owner, slab, blocks + done, count - done);
        else
            blocks[foreign++] = blocks[done++];
    }
    return foreign;
}

static void read_mail(Owner *owner)
{
    void *blocks[BATCH_MAX];
    /* Only what is there now, or busy senders could keep us here. */
    for (uint32_t left = mailbox_length(&owner->mailbox), count; left; left -= count) {
        count = mailbox_receive(&owner->mailbox, blocks, (uint32_t)size_min(left, BATCH_MAX));
        if (!count)
            break;
        put(owner, blocks, count);
    }
}

static void send(Owner *owner, unsigned class, void **blocks, size_t count)
{
    size_t most = size_min(MAILBOX_SLOTS, MAIL_BYTES_MAX / classes[class].size);
    bool idle = LOAD(owner->thread.idle);
    if (!idle && mailbox_send(&owner->mailbox, blocks, (uint32_t)count, (uint32_t)most))
        return;
    lock_take(&owner->thread.lock);
    read_mail(owner);
    put(owner, blocks, count);
    if (idle)
        destroy_empties(owner);
    lock_drop(&owner->thread.lock);
}

/* One batch for each owner. */
static void send_all(Heap *heap, unsigned class, void **blocks, size_t count)
{
    Owner *owners[BATCH_MAX];
    void *batch[BATCH_MAX];
    for (size_t i = 0; i < count; i++) {
        const Slab *slab = slabs_find(heap, blocks[i]);
        if (UNLIKELY(!slab))
            message_abort(FAULT_DOUBLE_FREE, blocks[i]);
        owners[i] = slab->owner;
    }
    while (count) {
        Owner *owner = owners[0];
        size_t sent = 0, left = 0;
        for (size_t i = 0; i < count; i++) {
            bool theirs = owners[i] == owner;
            batch[sent] = blocks[left] = blocks[i];
            owners[left] = owners[i];
            sent += theirs;
            left += !theirs;
        }
        send(owner, class, batch, sent);
        count = left;
    }
}

void owner_give(Heap *heap, Owner *self, unsigned class, void **blocks, size_t count)
{
    if (self) {
        lock_take(&self->thread.lock);
        count = put(self, blocks, count);
        lock_drop(&self->thread.lock);
    }
    if (count)
        send_all(heap, class, blocks, count);
}

static size_t take_partial(Owner *owner, unsigned class, void **blocks, size_t wanted)
{
    size_t left = wanted;
    for (Slab *slab; left && (slab = owner->partial[class]);) {
        left -= slab_take(heap_of(&owner->thread), slab, blocks + left, left);
        if (!slab->spare)
            ring_remove(&owner->partial[class], slab);
    }
    if (left && left < wanted)
        memmove(blocks, blocks + left, (wanted - left) * sizeof *blocks);
    return wanted - left;
}

/* A class's first slabs are short, since most classes of most threads see little use. */
static Slab *create(Owner *owner, unsigned class)
{
    enum { SHORT_SLABS = 4 };
    size_t granules = classes[class].granules, count = owner->slab_counts[class];
    if (count < SHORT_SLABS) {
        size_t wanted = size_max(POOL_GRANULE << count / 2, classes[class].size);
        size_t bytes = wanted / classes[class].size * classes[class].size;
        granules = size_min(granules, align_up(bytes, POOL_GRANULE) >> POOL_SHIFT);
    }
    Slab *slab = slab_create(heap_of(&owner->thread), class, granules, owner, owner->thread.number);
    owner->slab_counts[class] += slab != NULL;
    STORE(owner->slabs_made, owner->slabs_made + 1);
    return slab;
}

static bool add_slab(Owner *owner, unsigned class)
{
    Slab *slab = owner->empty[class] ? empty_pop(owner, class) : create(owner, class);
    if (slab)
        ring_append(&owner->partial[class], slab);
    return slab;
}

static Owner *find_donor(const Heap *heap, unsigned class)
{
    for (Thread *thread = ACQUIRE(heap->threads.all); thread; thread = thread->next)
        if (LOAD(thread->idle) && LOAD(((Owner *)thread)->partial[class]))
            return (Owner *)thread;
    return NULL;
}

/* Uses the slabs of finished threads before new ones are made. The slabs stay theirs. */
static size_t borrow(Heap *heap, unsigned class, void **blocks, size_t wanted)
{
    Owner **hint = &slabs_of(heap)->donors[class];
    size_t count = 0;
    for (Owner *donor; !count && (donor = ACQUIRE(*hint));) {
        lock_take(&donor->thread.lock);
        if (LOAD(donor->thread.idle))
            count = take_partial(donor, class, blocks, wanted);
        lock_drop(&donor->thread.lock);
        if (!count)
            PUBLISH(*hint, find_donor(heap, class));
    }
    return count;
}

size_t owner_take(Owner *owner, unsigned class, void **blocks, size_t wanted)
{
    Heap *heap = heap_of(&owner->thread);
    lock_take(&owner->thread.lock);
    if (!owner->partial[class])
        read_mail(owner);
    size_t count = take_partial(owner, class, blocks, wanted);
    if (!count && !owner->empty[class] && LOAD(slabs_of(heap)->donors[class])) {
        /* No thread ever holds two owners' locks. */
        lock_drop(&owner->thread.lock);
        count = borrow(heap, class, blocks, wanted);
        lock_take(&owner->thread.lock);
    }
    if (!count && add_slab(owner, class))
        count = take_partial(owner, class, blocks, wanted);
    lock_drop(&owner->thread.lock);
    return count;
}

void owner_tidy(Owner *owner)
{
    lock_take(&owner->thread.lock);
    read_mail(owner);
    destroy_empties(owner);
    lock_drop(&owner->thread.lock);
}

void owners_tidy(Heap *heap, bool with_empties_only)
{
    for (Thread *thread = ACQUIRE(heap->threads.all); thread; thread = thread->next)
        if (!with_empties_only || LOAD(((Owner *)thread)->empty_bytes))
            owner_tidy((Owner *)thread);
}

void owner_retire(Owner *owner)
{
    owner_tidy(owner);
    /* Already, or a borrower would drop the hints below as stale. */
    STORE(owner->thread.idle, true);
    for (unsigned class = 1; class < CLASS_COUNT; ++class)
        if (LOAD(owner->partial[class]))
            PUBLISH(slabs_of(heap_of(&owner->thread))->donors[class], owner);
}
