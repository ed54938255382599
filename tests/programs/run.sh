#!/bin/bash
# Runs real programs on glibc and then under each policy, and reports in TAP whether the
# output is the same and the statistics show that the policy served them.
# usage: run.sh LIBRARY "POLICY..." WORKLOAD...
set -uo pipefail
library=$(realpath "$1")
read -ra policies <<<"$2"
shift 2

here=$(dirname "$(realpath "$0")")
inputs=$here/inputs
# shellcheck source=tests/common.sh
source "$here/../common.sh"
enter_work

# The distribution's own programs, with nothing of the user's set-up.
export PATH=/usr/bin:/bin LC_ALL=C HOME=$work PYTHONMALLOC=malloc PYTHONDONTWRITEBYTECODE=1
unset MALLOC_PERTURB_ FITALLOC_LIMIT FITALLOC_TRACE "${!GIT_@}"

# Replaces the shell with the command, under the allocator of this run.
become() {
    [[ $policy == glibc ]] && exec "$@"
    LD_PRELOAD=$library FITALLOC_POLICY=$policy FITALLOC_STATS=$stats/%p.json exec "$@"
}

served() (become "$@")

# shellcheck source=tests/programs/quick.sh
source "$here/quick.sh"
# shellcheck source=tests/programs/long.sh
source "$here/long.sh"

# Not to be called in a condition, where bash would ignore `set -e`.
run_workload() {
    rm -rf "$work/run"
    mkdir "$work/run"
    # One for each run, as a child may outlive it. Under root, a child may also change user.
    stats=$work/$workload-$policy
    mkdir -m 1733 "$stats"
    chmod 711 "$work"
    (
        set -e
        cd "$work/run"
        "workload_$workload"
    ) >"$work/$policy.out" 2>"$work/$policy.err" </dev/null
}

# Prints what is wrong with the run that ended with this status, if anything is.
find_fault() {
    if (($1 != 0)); then
        echo "exit status $1"
        tail -n 20 "$work/$policy.out" "$work/$policy.err"
    elif [[ ! -s $work/$policy.out ]]; then
        echo "no output"
    elif [[ $policy != glibc ]]; then
        diff "$work/glibc.out" "$work/$policy.out" | head -n 20
        grep '^fitalloc:' "$work/$policy.err"
        grep -rvE "\"policy\": *\"$policy\"" "$stats" | sed 's/^/another policy in /'
        grep -rqE '"allocations": *[0-9]{2}' "$stats" || echo "fitalloc served nothing"
    fi
}

count=0
failures=0
for workload; do
    for policy in glibc "${policies[@]}"; do
        run_workload
        status=$?
        count=$((count + 1))
        if [[ $policy == glibc ]] && ((status == 77)); then
            echo "ok $count - $workload # SKIP $(<"$work/glibc.out")"
            break
        fi
        fault=$(find_fault "$status")
        echo "${fault:+not }ok $count - $workload $policy"
        if [[ $fault ]]; then
            echo "# ${fault//$'\n'/$'\n# '}"
            failures=$((failures + 1))
        fi
    done
done
echo "1..$count"
((failures == 0))
