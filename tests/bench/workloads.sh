#!/bin/bash
# workloads.sh WORKLOAD CONTAINERS FAULTY_MALLOC WASTEFUL_MALLOC
# At a small size, each workload passes on a sound allocator and fails on a faulty one.
set -euo pipefail
workload=$1 containers=$2 faulty=$(realpath "$3") wasteful=$(realpath "$4")
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"

unset MALLOC_PERTURB_ # Meson sets it, and glibc then writes to every byte of a block

noticed='overwritten|did not hold|not zero'
for name in stack queue random mixed buffers realloc calloc phases append trees; do
    says 0 '^$' "$workload" "$name" 1 50 200
    says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" "$name" 1 50 200
done
for threads in 1 2 16; do
    for name in private server handoff churn messages; do
        says 0 '^$' "$workload" "$name" "$threads" 2000 20000
        says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" "$name" "$threads" 2000 20000
    done
    says 0 '^$' "$workload" large "$threads" 64 2000
    says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" large "$threads" 64 2000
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

# figure KEY CONDITION COMMAND...: the figure that the command prints meets awk's CONDITION on x.
figure() {
    local said
    said=$("${@:3}")
    awk -v key="$1" "\$1 == key { x = \$2; met = $2 } END { exit !met }" <<<"$said" ||
        fail "${*:3}: said '$said', expected $1 with $2"
}
hoarding() { LD_PRELOAD=$wasteful "$@"; }

if ! grep -qsF '[always]' /sys/kernel/mm/transparent_hugepage/enabled; then
    figure rss_mib 'x > 4 && x < 12' "$workload" sparse 1 100 1048576
    figure rss_mib 'x > 1 && x < 8' "$workload" sparse-table 1 256 1
    figure rss_mib 'x > 1 && x < 8' "$workload" sparse-zeroed 1 256 100000
fi
figure rss_mib 'x > 20' hoarding "$workload" idle-threads 1 16 1
figure rss_mib 'x < 12' "$workload" evict-trim 1 20000 32
figure rss_mib 'x > 24' hoarding "$workload" evict-trim 1 20000 32
for name in burst-sleep burst-trickle burst-short-threads; do
    figure kept_percent 'x < 10' "$workload" "$name" 2 64 1048576
done
figure kept_percent 'x > 95' hoarding "$workload" burst-trickle 1 32 1000
figure longest_ms 'x > 0' "$workload" purge-stall 1 64 1048576
figure trimmed_mib 'x > 18 && x < 28' "$workload" trim-sleep 1 400 1
figure million_calls_per_s 'x > 0' "$workload" contention 2 100 50
figure first_calls_ms 'x > 0' "$workload" many-threads 1 50 1
figure large_heap_us 'x > 0' "$workload" mallinfo 1 1000 2

figure rss_mib 'x > 1' "$workload" sparse-grown 1 20 1048576
says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" sparse-grown 1 20 1000
figure rss_mib 'x > 20' hoarding "$workload" busy-threads 4 128 20000
figure peak_mib 'x > 32 && x < 56' "$workload" burst-mixed 1 32 131072
figure asleep_mib 'x > 7 && x < 11' "$workload" survivors 1 20000 1
figure two_threads_ms 'x > 0' "$workload" two-threads 1 100 1000

for pattern in pair batch replace calloc align64 align4k realloc remote; do
    figure ns_per_block 'x > 0' "$workload" "sweep-$pattern" 1 65536 1000
done
for pattern in batch replace realloc; do
    says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" "sweep-$pattern" 1 65536 100
done
figure ns_per_element 'x > 0' "$workload" matrix 1 50 1000
says 1 "$noticed" env LD_PRELOAD="$faulty" "$workload" matrix 1 50 1000
figure ms_per_round 'x > 0' "$workload" burst-repeat 1 10 72000
figure us_per_request 'x > 0' "$workload" trim-each 2 2 1

# The wasteful allocator counts a lock for each malloc, which is every second call.
figure locks_per_thousand 'x == 500' hoarding "$workload" locks-shared 2 16 40
figure locks_per_thousand 'x == 500' hoarding "$workload" locks-large 2 16 4
says 77 '^$' "$workload" locks-private 2 16 40

says 2 'names: stack' "$workload" heap 1 1 1
says 2 "THREADS is '0'" "$workload" server 0 1 1
says 2 "LIVE is '3'" "$workload" server 4 3 1
says 2 "STEPS is '-1'" "$workload" server 1 1 -1
says 2 usage "$containers" cache 0 1
