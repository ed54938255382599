#!/bin/bash
# runner.sh CASE BENCH FAULTY_MALLOC WASTEFUL_MALLOC: the runner, as a user meets it.
set -euo pipefail
bench=$(realpath "$2") faulty=$(realpath "$3") wasteful=$(realpath "$4")
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"
enter_work
export TMPDIR="$work/a space"
mkdir "$TMPDIR" bin

holds() {
    says 0 '^true$' jq "$1" out.json
}

once() {
    "$bench" --runs 1 --json out.json "$@"
}

# Stands in for the interpreter, and runs the given line of shell.
fake_lua() {
    printf '#!/bin/sh\n%s\n' "$1" >bin/lua5.4
    chmod +x bin/lua5.4
    PATH="$work/bin:$PATH"
}

case_options() {
    says 0 'bound +server-16 +bench/fitalloc-workload server 16' "$bench" --list --only 'server-*'
    says 0 'usage: fitalloc-bench' "$bench" --help
    says 2 "'luaa' is no workload or group" "$bench" --only perl,luaa
    says 2 "'' is no workload or group" "$bench" --only ''
    says 2 "'hoard' is no policy or installed allocator" "$bench" --allocators hoard
    says 2 "from 1 to 1000, not '0'" "$bench" --runs 0
    says 2 'takes NAME=FILE' "$bench" --add "$faulty"
    says 2 'absent.so: No such file' "$bench" --add old=absent.so
    says 2 "two allocators named 'glibc'" "$bench" --add "glibc=$faulty"
    says 2 'use --only' "$bench" lua
    echo earlier >out.json
    says 1 'cannot write absent/out.svg' "$bench" --json out.json --svg absent/out.svg
    says 0 '^earlier$' cat out.json
}

case_report() {
    needs jq
    says 0 'handoff-1 +time.*geometric mean of 1.*pool +allocator-bound: peak RSS.*(met|missed)' \
        "$bench" --only handoff-1 --allocators pool,first --runs 2 --json out.json --svg out.svg
    holds '[.allocators[].name] == ["glibc", "first", "pool"]'
    holds '.workloads[0].results | .pool.runs == 2 and .glibc.time_ratio.median == 1'
    holds '.workloads[0].results | .pool.seconds.median / .glibc.seconds.median
        / .pool.time_ratio.median | . > 0.999 and . < 1.001'
    holds '.targets[] | select(.name == "bound-rss") | .partial and .figure > 0'
    says 0 '<svg.*pool.*</svg>' cat out.svg
}

case_second_build() {
    needs jq
    says 0 'best@old' once --only startup --allocators glibc \
        --add "best@old=$(dirname "$bench")/../preload/libfitalloc.so"
    holds '.workloads[0].results["best@old"] | .status == "ok" and .runs == 40'
    says 1 'do not show the policy "next"' once --only startup --allocators glibc \
        --add "next@old=$(dirname "$bench")/../preload/libfitalloc.so"
}

case_failures() {
    needs jq
    says 0 'lua +skipped: lua5.4 is not installed' \
        env PATH="$work/bin" "$bench" --only lua --allocators glibc --json out.json
    holds '.workloads[0].results == {} and all(.targets[]; .status == "not measured")'

    says 1 'handoff-1 under broken: failed with exit status 1: .*(overwritten|did not hold)' \
        once --only handoff-1 --allocators glibc --add "broken=$faulty"
    holds '.means.bound.broken.time_ratio.median == null'

    # This library loads, but has no malloc.
    fake_lua 'echo same'
    says 1 'got its malloc from .*libc' once --only lua --allocators glibc \
        --add "\"idle\"=$(dirname "$bench")/probe.so"
    holds '.workloads[0].results["\"idle\""].status == "not-loaded"'

    # shellcheck disable=SC2016
    fake_lua 'echo $$'
    says 1 'its output differs from that on glibc' once --only lua --allocators glibc
    fake_lua 'echo no such table >&2; exit 3'
    says 1 'lua under glibc: failed with exit status 3: no such table' \
        once --only lua --allocators glibc
}

# Debian's redis-server is linked to jemalloc; the runner's check shows that glibc served it.
case_programs() {
    needs jq
    says 0 'geometric mean' once --only programs --allocators pool
    jq -e 'all(.workloads[]; .skipped == null)' out.json >/dev/null || skip "a program is not installed"
    holds 'all(.workloads[].results[]; .status == "ok" and .peak_rss_bytes.median > 10e6)'
}

# Callgrind counts the preloaded allocator, whose malloc is 1,000 instructions longer than glibc's.
case_counts() {
    needs jq valgrind
    says 0 'pairs +instr' once --only pairs --allocators glibc --add "slow=$wasteful"
    holds '.workloads[0].results | map_values(.instructions_per_pair.median)
        | .glibc > 30 and .glibc < 400 and .slow > 1000 and .slow < 1400'
}

"case_${1//-/_}"
says 0 '^$' find "$TMPDIR" -name 'fitalloc-bench-*'
