/* Which of the chosen allocators run which workloads. */
#ifndef FITALLOC_BENCH_ENTRANTS_H
#define FITALLOC_BENCH_ENTRANTS_H

#include "bench/allocator.h"
#include "bench/catalogue.h"

/* `setting` is an index into the chosen settings of huge pages. */
bool workload_admits(const Workload *workload, const Allocator *allocator, size_t setting);

/* Whether any of its workloads does. */
bool group_admits(const Group *group, const Allocator *allocator);

#endif
