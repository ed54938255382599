/* Small tools for the cases. None allocates, unless that is its job. */
#ifndef TESTS_PRELOAD_SUPPORT_H
#define TESTS_PRELOAD_SUPPORT_H

#include "src/base.h"
#include "tests/preload/harness.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CHECK_NO_MEMORY(call) CHECK((errno = 0, (call) == NULL) && errno == ENOMEM)

/* One size on each side of each border between the ways that a request is served. */
extern const size_t sample_sizes[16];
#define FOR_EACH_SIZE(size)                                                                        \
    for (size_t index_ = 0, size;                                                                  \
         index_ < COUNT_OF(sample_sizes) && ((size) = sample_sizes[index_]); index_++)

/* These return their argument, out of the compiler's sight. */
void *hide(void *pointer);
size_t hide_size(size_t size);

/* `full` with FULL_SIZE in the environment, as in the long suite, and otherwise `quick`. */
size_t scaled(size_t quick, size_t full);

size_t page_size(void);
bool is_aligned(const void *pointer, size_t alignment);
bool holds(const void *block, int byte, size_t size);

void *new_filled(size_t size, int byte);
void free_filled(void *block, int byte, size_t size);

/* Blocks that are linked through their first word, so that no table of them is needed. */
void *chain_new(size_t count, size_t size);
void *chain_until_refused(size_t size, size_t *bytes);
void chain_free(void *chain);

/* A seeded mix of every call and size, which checks the contents of each block. */
void churn(uint64_t seed, size_t steps);
/* Leaves dirty free space, calls `between`, and checks that calloc still gives zeros. */
void check_calloc_after(void (*between)(void));
void trim(void);
/* A hundredth of a second in the life of a program that allocates lightly. */
void idle_briefly(void);

pthread_t thread_start(void *(*function)(void *), void *argument);
void *thread_finish(pthread_t thread);
void *in_thread(void *(*function)(void *), void *argument);
pid_t in_child(void (*function)(void));
/* A thread whose first call comes in the last round of its key destructors. */
void *allocate_only_in_last_destructor(void *unused);

/* The text stays until the next call. */
const char *file_text(const char *path);
size_t number_after(const char *text, const char *label);
size_t resident_bytes(void);
size_t mapped_bytes(void);
size_t threads_running(void);
size_t page_faults(void);

/* The name of the policy whose choices malloc makes, told from addresses alone. */
const char *policy_observed(void);

#ifdef __cplusplus
}
#endif

#endif
