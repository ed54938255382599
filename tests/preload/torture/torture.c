/*
 * The episodes. A failure names the seed of its episode, and TORTURE_SEED starts a run from there.
 * The seed fixes each thread's choices, but not how the threads interleave.
 */
#include "tests/preload/torture/torture.h"

#include <stdatomic.h>
#include <sys/wait.h>
#include <time.h>

enum { WORKERS_MAX = 3, HEAP_ACTIONS = 8 };

static Action *const actions[] = {
    /* The first HEAP_ACTIONS only use the heap. */
    replace_blocks, hammer_one_size,      hand_blocks_over, grow_a_block,       free_a_burst,
    drift_in_size,  sleep_on_full_caches, trim_the_heap,    start_a_crowd,      fork_a_child,
    run_a_command,  load_a_plugin,        move_the_break,   fork_from_a_signal, race_a_low_priority,
};

Traits traits;

static unsigned weights[COUNT_OF(actions)];
static atomic_bool is_over;

bool is_long_run(void)
{
    return scaled(false, true);
}

static void act_among(Actor *actor, size_t count)
{
    unsigned total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i];
    size_t chosen = 0;
    for (uint64_t ticket = draw(actor, total); ticket >= weights[chosen]; chosen++)
        ticket -= weights[chosen];
    actions[chosen](actor);
}

void act(Actor *actor)
{
    act_among(actor, COUNT_OF(actions));
}

void act_on_heap(Actor *actor)
{
    act_among(actor, HEAP_ACTIONS);
}

static unsigned *weight_of(Action *action)
{
    size_t i = 0;
    while (actions[i] != action)
        i++;
    return &weights[i];
}

/* Half of the episodes go easy on the heap, and so get through many more threads and forks. */
static void choose_mix(Actor *actor)
{
    bool is_light = draw(actor, 2);
    traits.size_bits = is_light ? 10 : draw(actor, 2) ? 17 : 23;
    traits.crowd_min = 1 + draw(actor, CROWD_MAX);
    traits.detached_in_four = draw(actor, 5);
    for (size_t i = is_light ? HEAP_ACTIONS : 0; i < COUNT_OF(actions); i++)
        weights[i] = draw(actor, 2) ? 0 : 1 << draw(actor, 3);
    if (is_light) {
        *weight_of(start_a_crowd) += 8;
        *weight_of(fork_a_child) += 4;
    }
    *weight_of(replace_blocks) += 1;
    /* A worker on glibc moves the break if it trims, or gets at the main thread's arena. */
    if (policy_is("glibc") && *weight_of(move_the_break)) {
        CHECK(mallopt(M_ARENA_MAX, 1000) == 1);
        *weight_of(trim_the_heap) = 0;
        shelf_close();
    }
}

static void *work(void *seed)
{
    Actor actor = actor_new((uintptr_t)seed);
    while (!is_over)
        act(&actor);
    actor_free_all(&actor);
    return NULL;
}

static void play_episode(uint64_t seed)
{
    Actor actor = actor_new(seed);
    actor.is_main = true;
    choose_mix(&actor);
    pthread_t workers[WORKERS_MAX];
    size_t count = draw(&actor, 3) ? 1 + draw(&actor, WORKERS_MAX) : 0;
    for (size_t i = 0; i < count; i++)
        workers[i] = thread_start(work, (void *)draw(&actor, UINT64_MAX));
    uint64_t steps = 4 << draw(&actor, is_long_run() && !draw(&actor, 8) ? 8 : 3);
    while (steps-- > 0)
        act(&actor);
    is_over = true;
    for (size_t i = 0; i < count; i++)
        thread_finish(workers[i]);
    shelf_clear();
    actor_free_all(&actor);
    trim();
    break_check();
}

static double seconds_now(void)
{
    struct timespec now;
    CHECK(clock_gettime(CLOCK_MONOTONIC, &now) == 0);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void play_episodes(uint64_t seed, double seconds)
{
    const char *chosen = getenv("TORTURE_SEED");
    seed = chosen ? strtoull(chosen, NULL, 10) : seed;
    CHECK(unsetenv("LD_PRELOAD") == 0); /* the shell that popen starts is not under test */
    for (double end = seconds_now() + seconds * (is_long_run() ? 20 : 1); seconds_now() < end;
         seed++) {
        pid_t episode = fork();
        CHECK(episode >= 0);
        if (episode == 0) {
            alarm(is_long_run() ? 200 : 40);
            play_episode(seed);
            exit(0);
        }
        int status;
        CHECK(waitpid(episode, &status, 0) == episode);
        if (status)
            fail_at(__FILE__, __LINE__, "TORTURE_SEED=%lu: %s", seed,
                    WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "a check failed");
    }
}

static void default_settings(void)
{
    play_episodes(1, policy_is("pool") ? 4 : 1.5);
}

static void background_thread(void)
{
    play_episodes(1000000, policy_is("pool") ? 1.5 : 0.5);
}

static void ask_for_profile(void)
{
    CHECK(setenv("FITALLOC_PROFILE", "heap.prof", 1) == 0);
}

static void statistics_and_profile(void)
{
    play_episodes(2000000, policy_is("pool") ? 1.5 : 0.5);
}

const TestCase test_cases[] = {
    {CASE(default_settings), .flags = NOT_EMULATED},
    {CASE(background_thread), .flags = NOT_GLIBC | NOT_EMULATED,
     .setting = "FITALLOC_BACKGROUND=1"},
    {CASE(statistics_and_profile), .flags = NOT_GLIBC | NOT_EMULATED,
     .setting = "FITALLOC_STATS=stats.json", .before_exec = ask_for_profile},
    {0},
};
