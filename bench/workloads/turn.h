/* What the runner and the workloads agree on, for runs that share the machine. */
#ifndef FITALLOC_BENCH_WORKLOADS_TURN_H
#define FITALLOC_BENCH_WORKLOADS_TURN_H

/* Names a file, which a workload locks while it is busy. */
#define TURN_VARIABLE "FITALLOC_BENCH_TURN"

/* If set, a workload that times itself stops its process before each slice. */
#define TURN_STOPS_VARIABLE "FITALLOC_BENCH_STOPS"

#endif
