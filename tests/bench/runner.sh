#!/bin/bash
# runner.sh CASE BENCH FAULTY_MALLOC WASTEFUL_MALLOC: the runner, as a user meets it.
set -euo pipefail
bench=$(realpath "$2") faulty=$(realpath "$3") wasteful=$(realpath "$4")
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"
unset MALLOC_PERTURB_ # Meson sets it, and it makes glibc ten times slower on some workloads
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
    says 2 "default, off or on, with commas between, not 'never'" "$bench" --huge-pages on,never
    says 2 'takes NAME:VARIABLE=VALUE' "$bench" --env pool:FITALLOC_HUGE_PAGES
    says 2 "'hoard' is no policy.*no earlier --add" "$bench" --huge-env hoard:HUGE=1
    says 2 "'hoard' is no policy or installed allocator" "$bench" --once hoard
    says 2 'leaves no workload' "$bench" --only lua --skip programs
    says 1 'cannot write absent/rss-' "$bench" --rss-svg absent/rss-
    echo earlier >out.json
    says 1 'cannot write absent/out.svg' "$bench" --json out.json --svg absent/out.svg
    says 0 '^earlier$' cat out.json
}

case_report() {
    needs jq
    says 0 'append +time.*geometric mean of 1.*pool +allocator-bound: peak RSS.*(met|missed)' \
        "$bench" --only append --allocators pool,first --runs 2 --json out.json --svg out.svg
    holds '[.allocators[].name] == ["glibc", "first", "pool"]'
    holds '.workloads[0].results | .pool.runs == 2 and .glibc.time_ratio.median == 1'
    holds '.workloads[0].results | .pool.seconds.median / .glibc.seconds.median
        / .pool.time_ratio.median | . > 0.999 and . < 1.001'
    holds '.targets[] | select(.name == "bound-rss") | .partial and .figure > 0'
    says 0 '<svg.*pool.*</svg>' cat out.svg
}

# Each run notes its allocator's variables, and whether the kernel would give it huge pages.
case_settings() {
    needs jq
    grep -q '^THP_enabled:.1' /proc/self/status || skip "huge pages are off already"
    fake_lua "echo \"\$WHO \$SWITCH \${LD_PRELOAD%%:*} \$(grep THP_enabled /proc/self/status)\" >>$work/runs"
    cp "$wasteful" huge.so
    says 0 'huge pages off.*Noise, from pool against itself.*fastest peer at its best, a\|b' \
        "$bench" --only lua --runs 2 --once glibc --allocators 'pool*' \
        --huge-pages default,off,on --add "a|b=$wasteful" --env 'a|b:WHO=peer' --env pool:WHO=pool \
        --huge-env 'a|b:SWITCH=on' --huge-library 'a|b=huge.so' --json out.json --markdown out.md
    says 0 '^2$' grep -c '^peer  .*wasteful.*1$' runs
    says 0 '^2$' grep -c '^peer  .*wasteful.*0$' runs
    says 0 '^2$' grep -c '^peer on .*huge.so.*1$' runs
    # pool's default is its switch, so the same runs stand for both.
    says 0 '^2$' grep -c '^pool .*1$' runs
    holds '[.huge_pages, .other_settings[].huge_pages] == ["default", "off", "on"]'
    holds '.workloads[0] | .results.glibc.runs == 1 and .control_ratio > 0'
    holds '[.targets[] | select(.name == "programs-time-peer" and .noise >= 0)] | length == 3'
    holds '[.targets[] | select(.name == "programs-observed" and .figure > 0)] | length == 2'
    says 0 '### Targets.*### Real programs \(huge pages: off\).* a\\\|b \|.*\| .lua. \|' cat out.md
}

case_sweep() {
    needs jq
    says 0 'sweep-replace-9k +ns a block.*over that of twin.*over that of glibc' \
        once --only sweep-replace-9k --allocators pool --heat-map out.svg --markdown out.md \
        --add "twin=$(dirname "$bench")/../preload/libfitalloc.so"
    holds '.in_turns and .headline.sweep.peer == "twin" and (.workloads | length == 1)'
    holds '.workloads[0].results | all(.ns_per_block.median > 0)'
    says 0 '<svg.*over that of twin.*>9k<.*>replace<.*<rect.*</svg>' cat out.svg
    says 0 'nanoseconds a block.*sweep-replace-9k' cat out.md
}

# Under --alone no two runs overlap, or the second would find the lock taken.
case_race() {
    needs jq
    local library
    library=$(dirname "$bench")/../preload/libfitalloc.so
    fake_lua 'mkdir lock && sleep 0.02 && rmdir lock'
    says 0 "best's time over that of best@old.*lua +[0-9.]+ +[0-9.]+ to +[0-9.]+ +(faster|slower|the same)" \
        "$bench" --race "$library" --allocators best --only lua --quick --alone --json out.json
    holds '.workloads[0] | (.results | map_values(.runs)) == {glibc: 1, best: 3, "best@old": 3}'
    holds '(.in_turns | not) and (.races.programs["best@old"] | .low <= .time_ratio and .time_ratio <= .high)'
    says 2 'needs a policy' "$bench" --race "$library" --allocators glibc
}

case_side_by_side() {
    needs jq
    says 0 'trickle +% of peak RSS left' once --only trickle --allocators glibc --add "hoard=$wasteful"
    holds '.workloads[0].results | map_values(.kept_percent.median) | .glibc < 10 and .hoard > 95'
}

case_servers() {
    needs jq redis-server /usr/bin/python3 /usr/sbin/mariadbd
    says 0 'mariadb under bursts: mean RSS' once --only '*-bursts' --allocators 'pool,pool@background' --rss-svg rss-
    holds '[.workloads[].results[] | select(.peak_mib.median > .mean_mib.median
        and .mean_mib.median > 15 and .p99_9_ms.median > 0 and (.rss_over_time | length) > 100)]
        | length == 9'
    says 0 '<svg.*glibc.*pool.*</svg>' cat rss-redis-bursts.svg
}

case_second_build() {
    needs jq
    says 0 'best@old' once --only startup --allocators glibc \
        --add "best@old=$(dirname "$bench")/../preload/libfitalloc.so"
    holds '.workloads[0].results["best@old"] | .status == "ok" and .runs == 40'
    says 1 'do not show the policy "buddy"' once --only startup --allocators glibc \
        --add "buddy@old=$(dirname "$bench")/../preload/libfitalloc.so"
}

case_failures() {
    needs jq
    says 0 'lua +skipped: lua5.4 is not installed' \
        env PATH="$work/bin" "$bench" --only lua --allocators glibc --json out.json
    holds '.workloads[0].results == {} and all(.targets[]; .status == "not measured")'

    says 1 'append under broken: failed with exit status 1: .*(overwritten|did not hold)' \
        once --only append --allocators glibc --add "broken=$faulty"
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
