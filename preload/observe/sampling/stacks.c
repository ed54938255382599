#include "preload/observe/sampling/stacks.h"

#include "preload/observe/sampling/bump.h"

#include <string.h>

enum { BUCKETS = 16384 };

static Stack **buckets;

bool stacks_open(void)
{
    buckets = bump_table(BUCKETS * sizeof(Stack *));
    return buckets;
}

/* Two threads may each make a copy, which only splits the stack's lines in two. */
const Stack *stacks_intern(const uintptr_t *frames, size_t depth, bool is_cut)
{
    uint64_t hash = is_cut;
    for (size_t i = 0; i < depth; i++)
        hash = bits_mix(hash + frames[i]);
    size_t bytes = depth * sizeof *frames;
    Stack **bucket = &buckets[hash % BUCKETS];
    /* Pairs with the release below. */
    for (const Stack *stack = ACQUIRE(*bucket); stack; stack = stack->next_in_bucket)
        if (stack->hash == hash && stack->depth == depth && !memcmp(stack->frames, frames, bytes))
            return stack;
    Stack *stack = bump_allocate(sizeof *stack + bytes);
    if (!stack)
        return NULL;
    *stack = (Stack){LOAD(*bucket), hash, is_cut, depth};
    memcpy(stack->frames, frames, bytes);
    /* Release, for the threads that walk the bucket. */
    while (!__atomic_compare_exchange_n(bucket, &stack->next_in_bucket, stack, true,
                                        __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        continue;
    return stack;
}
