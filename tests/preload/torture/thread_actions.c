/* Crowds of short threads: joined or detached, with or without allocations and key destructors. */
#include "tests/preload/torture/torture.h"

#include <limits.h>
#include <semaphore.h>

typedef enum {
    QUIET,           /* makes no call itself, though glibc may free as the thread ends */
    BUSY,            /* frees its blocks before it ends */
    LEAVES_BLOCKS,   /* puts its blocks on the shelf */
    WITH_DESTRUCTOR, /* goes on in each round of key destructors */
    ONLY_DESTRUCTOR, /* makes its first call in the last round */
    ROLE_COUNT
} Role;

typedef struct {
    pthread_barrier_t start;
    sem_t done;
} Crowd;

typedef struct {
    Crowd *crowd;
    Role role;
    uint64_t seed;
} Member;

static pthread_key_t key;
static _Thread_local Actor self;
static _Thread_local Member member;

static void on_thread_exit(void *round)
{
    bool is_last = (uintptr_t)round == PTHREAD_DESTRUCTOR_ITERATIONS;
    if (is_last || member.role == WITH_DESTRUCTOR)
        replace_blocks(&self);
    if (is_last) {
        actor_free_all(&self);
        CHECK(sem_post(&member.crowd->done) == 0);
    } else {
        CHECK(pthread_setspecific(key, (char *)round + 1) == 0);
    }
}

__attribute__((constructor)) static void make_key(void)
{
    CHECK(pthread_key_create(&key, on_thread_exit) == 0);
}

static void *play_role(void *argument)
{
    member = *(Member *)argument;
    self = actor_new(member.seed);
    pthread_barrier_wait(&member.crowd->start);
    if (member.role == QUIET || member.role == ONLY_DESTRUCTOR) {
        usleep(draw(&self, 300));
    } else {
        hammer_one_size(&self);
        act_on_heap(&self);
    }
    if (member.role == WITH_DESTRUCTOR || member.role == ONLY_DESTRUCTOR) {
        CHECK(pthread_setspecific(key, (void *)1) == 0);
        return NULL;
    }
    for (size_t i = 0; member.role == LEAVES_BLOCKS && i < COUNT_OF(self.held); i++)
        if (self.held[i].bytes)
            shelf_swap(&self, &self.held[i]);
    actor_free_all(&self);
    CHECK(sem_post(&member.crowd->done) == 0);
    return NULL;
}

/*
 * glibc keeps 40 MiB of finished threads' stacks. A detached thread that takes it over that frees
 * the oldest, and calls free for them after its own key destructors.
 */
static pthread_t start_member(Member *new_member, bool is_detached)
{
    pthread_t thread;
    pthread_attr_t attributes;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstacksize(&attributes, 8 * MIB) == 0);
    CHECK(!is_detached || pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0);
    CHECK(pthread_create(&thread, &attributes, play_role, new_member) == 0);
    CHECK(pthread_attr_destroy(&attributes) == 0);
    return thread;
}

void start_a_crowd(Actor *actor)
{
    Crowd crowd;
    Member members[CROWD_MAX];
    pthread_t threads[CROWD_MAX];
    unsigned count = traits.crowd_min + draw(actor, CROWD_MAX + 1 - traits.crowd_min);
    bool is_detached = draw(actor, 4) < traits.detached_in_four, is_mixed = !draw(actor, 3);
    Role common_role = draw(actor, 2) ? QUIET : draw(actor, ROLE_COUNT);
    CHECK(pthread_barrier_init(&crowd.start, NULL, count) == 0 && sem_init(&crowd.done, 0, 0) == 0);
    for (unsigned i = 0; i < count; i++) {
        Role role = is_mixed ? draw(actor, ROLE_COUNT) : common_role;
        members[i] = (Member){&crowd, role, draw(actor, UINT64_MAX)};
        threads[i] = start_member(&members[i], is_detached);
    }
    if (draw(actor, 2))
        act_on_heap(actor);
    for (unsigned i = 0; i < count; i++)
        CHECK(sem_wait(&crowd.done) == 0);
    for (unsigned i = 0; !is_detached && i < count; i++)
        thread_finish(threads[i]);
    if (is_detached && draw(actor, 2))
        usleep(500); /* lets them end before the next action, and not during it */
    CHECK(pthread_barrier_destroy(&crowd.start) == 0 && sem_destroy(&crowd.done) == 0);
}
