/* What statistics and the profiler keep in each thread's record. */
#ifndef FITALLOC_OBSERVER_H
#define FITALLOC_OBSERVER_H

#include "preload/observe/counters.h"
#include "preload/observe/sampler.h"
#include "src/heap/threads.h"

/* A later thread that takes the record over carries on from the same figures. */
typedef struct {
    Sampler sampler;
    Counters counters;
} Observer;

_Static_assert(sizeof(Observer) <= sizeof(((Thread *)0)->observer), "it fits in a record");

INLINE Observer *observer_of(Thread *thread)
{
    return (Observer *)thread->observer;
}

#endif
