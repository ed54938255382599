/*
 * The torture test mixes, at random, all that the other topics try one at a time.
 *
 * A run is a series of episodes, each a process of its own with its own seed. An episode picks a
 * few of the actions, because rare orders of events come up sooner in a narrow mix than in a wide
 * one. Its actors, the main thread and a few workers, then draw from those.
 */
#ifndef TESTS_PRELOAD_TORTURE_H
#define TESTS_PRELOAD_TORTURE_H

#include "tests/preload/support.h"

/* Memory that holds its owner's stamp every `stride` bytes, and at its end. All zero for none. */
typedef struct {
    char *bytes;
    size_t size, stride;
    uint64_t stamp;
} Block;

typedef struct {
    uint64_t random;
    unsigned forks_above; /* how many actions forked on the way to this process */
    bool is_main;         /* the first thread of the episode, or its copy in a child */
    Block held[128];
} Actor;

/* The traits that an episode keeps throughout. Children inherit them. */
typedef struct {
    unsigned size_bits;        /* draw_size stays within 2 to this power */
    unsigned crowd_min;        /* the fewest threads in a crowd */
    unsigned detached_in_four; /* how many crowds in four are detached */
} Traits;

extern Traits traits;

typedef void Action(Actor *actor);

/* blocks.c */
uint64_t draw(Actor *actor, uint64_t limit);
/* From 1 byte to at most 8 MiB, and mostly small. */
size_t draw_size(Actor *actor);
Block block_stamp(Actor *actor, void *bytes, size_t size);
void block_check(const Block *block);
/* Through any of the calls that allocate. */
Block block_new(Actor *actor, size_t size);
void block_resize(Actor *actor, Block *block, size_t size);
void block_free(Block *block);
/* Swaps the block with one that any thread left on the shelf, or with none. */
void shelf_swap(Actor *actor, Block *block);
/* From now on, shelf_swap leaves each block with its thread. */
void shelf_close(void);
void shelf_clear(void);
Actor actor_new(uint64_t seed);
void actor_free_all(Actor *actor);

/* heap_actions.c */
Action replace_blocks, hammer_one_size, hand_blocks_over, grow_a_block, free_a_burst, drift_in_size,
    sleep_on_full_caches, trim_the_heap;

/* thread_actions.c */
enum { CROWD_MAX = 10 };
Action start_a_crowd;

/* process_actions.c */
Action fork_a_child, run_a_command, load_a_plugin, move_the_break;
void break_check(void);

/* signal_actions.c */
Action fork_from_a_signal, race_a_low_priority;

/* torture.c */
/* One of the episode's actions, or of those among them that only use the heap. */
Action act, act_on_heap;
bool is_long_run(void);

#endif
