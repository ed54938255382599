/* The test engine. Its own memory is mapped, so it leaves the break to the heap under test. */
#include "policies/wrappers/heap352_engine.h"

#include "policies/wrappers/include/heap352.h"
#include "src/os/table.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    void *block;
    int bytes;
} Live;

typedef struct {
    uint64_t draws; /* the generator's whole state: rand() belongs to the program */
    Table live;
    size_t count, bytes, peak_bytes;
} Run;

static size_t draw_below(Run *run, size_t bound)
{
    return (bits_mix(++run->draws) >> 32) * bound >> 32;
}

static int draw_between(Run *run, int least, int greatest)
{
    return least + (int)draw_below(run, (size_t)(greatest - least) + 1);
}

static int draw_size(Run *run, const EngineConfig *config)
{
    if (draw_between(run, 1, 100) <= config->regular_percent)
        return draw_between(run, config->regular_min, config->regular_max);
    if (config->irregular_max == config->regular_max)
        return config->irregular_max;
    return draw_between(run, config->regular_max + 1, config->irregular_max);
}

static bool allocate(Run *run, int bytes)
{
    bool room = table_reserve(&run->live, (run->count + 1) * sizeof(Live));
    void *block = room ? malloc352(bytes) : NULL;
    if (!block) {
        fprintf(stderr, "fitalloc: heap_test: no memory for malloc352(%d)\n", bytes);
        return false;
    }
    ((Live *)run->live.at)[run->count++] = (Live){block, bytes};
    run->bytes += (size_t)bytes;
    run->peak_bytes = size_max(run->peak_bytes, run->bytes);
    return true;
}

static void release(Run *run, size_t which)
{
    Live *live = run->live.at;
    free352(live[which].block);
    run->bytes -= (size_t)live[which].bytes;
    live[which] = live[--run->count];
}

bool fitalloc_heap352_run(const EngineConfig *config, size_t *peak_live_bytes)
{
    Run run = {0};
    bool served = true;
    for (int call = 0; served && call < config->calls; call++) {
        if (run.count && draw_below(&run, 2))
            release(&run, draw_below(&run, run.count));
        else
            served = allocate(&run, draw_size(&run, config));
    }
    table_close(&run.live);
    *peak_live_bytes = run.peak_bytes;
    return served;
}

static EngineConfig early_config;
static bool has_early_config;

static void test_run(void)
{
    EngineConfig config = early_config;
    size_t peak_live_bytes;
    if (!(has_early_config || fitalloc_heap352_read_config(NULL, &config)) ||
        !fitalloc_heap352_run(&config, &peak_live_bytes))
        exit(EXIT_FAILURE);
}

/* Both are weak, so that a program may define one and link the other from here. */
__attribute__((weak, alias("test_run"))) void heap_test(void);

__attribute__((weak)) void init_heap_test(void)
{
    /* A program with its own heap_test need not have our config file. */
    if (heap_test != test_run)
        return;
    has_early_config = fitalloc_heap352_read_config(NULL, &early_config);
    if (!has_early_config)
        exit(EXIT_FAILURE);
}
