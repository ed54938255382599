/* What the runner and the workloads agree on, for runs that are started side by side. */
#ifndef FITALLOC_BENCH_WORKLOADS_TURN_H
#define FITALLOC_BENCH_WORKLOADS_TURN_H

/* Names a file, which a workload locks while it is busy. */
#define TURN_VARIABLE "FITALLOC_BENCH_TURN"

#endif
