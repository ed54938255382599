#!/bin/bash
# workloads.sh WORKLOAD CONTAINERS FAULTY_MALLOC WASTEFUL_MALLOC
# At a small size, each workload passes on a sound allocator and fails on a faulty one.
set -euo pipefail
workload=$1 containers=$2 faulty=$(realpath "$3") wasteful=$(realpath "$4")
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"

noticed='overwritten|did not hold|not zero'
for name in stack queue random mixed buffers realloc calloc phases; do
    says 0 '^$' "$workload" "$name" 1 50 200
    says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" "$name" 1 50 200
done
for threads in 1 2 16; do
    for name in private server handoff churn; do
        says 0 '^$' "$workload" "$name" "$threads" 2000 20000
        says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" "$name" "$threads" 2000 20000
    done
    says 0 '^$' "$workload" sharing "$threads" 16 20000
done
says 0 '^$' "$containers" cache 100 5000
says 0 '^$' "$containers" trees 2000 10000
says 0 'p50_ns [0-9]+.p99_ns [0-9]+.p99_99_ns [1-9]' "$workload" latency 1 100 10000

# glibc gives memory back when asked. The wasteful allocator never reuses or returns any.
says 0 'kept_percent 1?[0-9]\.' "$workload" release-trim 1 32 1
says 0 'kept_percent (9[0-9]|10[0-9])\..*waited_s [0-9]' \
    env LD_PRELOAD="$wasteful" "$workload" release-unasked 1 32 100
says 0 'growth_mib [01]\.' "$workload" flat-handoff 1 2048 300000
says 0 'growth_mib [01]\.' "$workload" flat-threads 4 400 400
says 0 'growth_mib [1-9][0-9]\.' env LD_PRELOAD="$wasteful" "$workload" flat-handoff 1 2048 300000

says 2 'names: stack' "$workload" heap 1 1 1
says 2 "THREADS is '0'" "$workload" server 0 1 1
says 2 "LIVE is '3'" "$workload" server 4 3 1
says 2 "STEPS is '-1'" "$workload" server 1 1 -1
says 2 usage "$containers" cache 0 1
