/* The actions that meet the allocator in fork, in the C library's locks, and at the break. */
#include "tests/preload/torture/torture.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <sys/wait.h>

void fork_a_child(Actor *actor)
{
    if (actor->forks_above == 2)
        return;
    uint64_t seed = draw(actor, UINT64_MAX);
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(30); /* a deadlocked child must not outlive the test */
        actor->random = seed;
        actor->forks_above++;
        for (uint64_t steps = draw(actor, actor->forks_above == 1 ? 6 : 3); steps > 0; steps--)
            draw(actor, 2) ? start_a_crowd(actor) : act(actor);
        shelf_clear();
        actor_free_all(actor);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    CHECK_SIZE(status, ==, 0);
}

/* Not in a child, which can inherit the lock on glibc's list of pipes from a vanished thread. */
void run_a_command(Actor *actor)
{
    if (actor->forks_above)
        return;
    FILE *pipes[3];
    size_t count = 1 + draw(actor, COUNT_OF(pipes));
    for (size_t i = 0; i < count; i++)
        CHECK((pipes[i] = popen("echo line", "r")));
    for (size_t i = 0; i < count; i++) {
        char *line = NULL;
        CHECK(getline(&line, &(size_t){0}, pipes[i]) > 0 && strcmp(line, "line\n") == 0);
        CHECK(pclose(pipes[i]) == 0);
        free(line);
    }
}

/* Not in a child either, where a vanished thread may have left the loader half-way. */
void load_a_plugin(Actor *actor)
{
    if (actor->forks_above)
        return;
    void *plugin = dlopen(C_PLUGIN, RTLD_NOW);
    CHECK(plugin);
    void *(*allocate)(size_t) = dlsym(plugin, "plugin_allocate");
    size_t size = draw_size(actor);
    Block block = block_stamp(actor, allocate(size), size);
    CHECK(dlclose(plugin) == 0);
    shelf_swap(actor, &block);
    block_free(&block);
}

/* What the main thread has taken from the break. */
static Block own[32];
static size_t own_count;

/* Blocks that are never touched, so that their thread does little but extend the heap. */
typedef struct {
    size_t size;
    char *blocks[200];
    atomic_size_t count;
} Growth;

static void *grow_the_heap(void *argument)
{
    Growth *growth = argument;
    for (; growth->count < COUNT_OF(growth->blocks); growth->count++)
        CHECK((growth->blocks[growth->count] = malloc(growth->size)));
    return NULL;
}

static void take_from_break(Actor *actor)
{
    size_t size = 1 + draw(actor, 100 * KIB);
    char *bytes = sbrk((intptr_t)size);
    if (bytes != (void *)-1)
        own[own_count++] = block_stamp(actor, bytes, size);
}

static void take_while_the_heap_grows(Actor *actor)
{
    Growth growth = {.size = 512 * KIB << draw(actor, 3)};
    size_t moment = 1 + draw(actor, COUNT_OF(growth.blocks) / 2);
    pthread_t thread = thread_start(grow_the_heap, &growth);
    while (growth.count < moment)
        continue;
    take_from_break(actor);
    thread_finish(thread);
    for (size_t i = 0; i < COUNT_OF(growth.blocks); i++) {
        char *block = growth.blocks[i];
        for (size_t j = 0; j < own_count; j++)
            if (block < own[j].bytes + own[j].size && own[j].bytes < block + growth.size)
                fail_at(__FILE__, __LINE__, "block %p holds the program's bytes from sbrk", block);
        free(block);
    }
}

void break_check(void)
{
    for (size_t i = 0; i < own_count; i++)
        block_check(&own[i]);
}

/* Only the main thread may: on glibc it is the one whose malloc uses the break. */
void move_the_break(Actor *actor)
{
    if (!actor->is_main || own_count == COUNT_OF(own))
        return;
    break_check();
    Block *last = own_count ? &own[own_count - 1] : NULL;
    if (last && draw(actor, 2) && sbrk(0) == last->bytes + last->size) {
        CHECK(sbrk(-(intptr_t)last->size) == last->bytes + last->size);
        own_count--;
    } else if (draw(actor, last ? 2 : 8)) {
        take_while_the_heap_grows(actor);
    } else {
        take_from_break(actor);
    }
}
