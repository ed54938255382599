/* What the wrappers' tests share: cmocka, a log of malloc calls, and children. */
#ifndef FITALLOC_TESTS_WRAPPERS_HARNESS_H
#define FITALLOC_TESTS_WRAPPERS_HARNESS_H

#include "tests/check.h"

#include <limits.h>

/* The calls from the library under test, which is linked with --wrap. */
typedef struct {
    size_t mallocs, frees, last_size;
    char *last_block;
    bool refuse;
} MallocLog;

extern MallocLog malloc_log;

/* random_below, with a seed of its own. */
size_t draw_below(size_t bound);

/* Adds to what the scenario must have printed by its end. */
__attribute__((format(printf, 1, 2))) void expect_output(const char *format, ...);

/*
 * A test in a process of its own, as a wrapper's heap lasts for life. It must exit with `status`,
 * and its stdout and stderr together must be exactly what it expected.
 */
typedef struct {
    void (*body)(void);
    int status;
} Scenario;

void scenario_run(void **state);

#define SCENARIO_EXITING(body, status)                                                             \
    ((struct CMUnitTest){#body, scenario_run, NULL, NULL, &(Scenario){body, status}})
#define SCENARIO(body) SCENARIO_EXITING(body, EXIT_SUCCESS)

/* An argument is a pattern of names to skip, such as "large_*" where memory is watched. */
#define RUN_SCENARIOS(tests, argc, argv)                                                           \
    (cmocka_set_skip_filter((argc) > 1 ? (argv)[1] : NULL),                                        \
     cmocka_run_group_tests(tests, NULL, NULL))

/* The process's mapped memory, or the resident part of it. */
size_t memory_bytes(bool resident);

#endif
