#!/bin/bash
# What recording costs, and how fast and in how much memory a trace replays.
# Usage: bench/trace.sh BUILD_DIRECTORY. Times are CPU time, the least of five runs; all the
# policies together run once.
set -euo pipefail
fitalloc=$(realpath "${1:?usage: bench/trace.sh BUILD_DIRECTORY}/cli/fitalloc")
programs=$(realpath "$(dirname "$0")/programs")
for program in /usr/bin/time /usr/bin/python3 sqlite3 perl jq; do
    command -v "$program" >/dev/null || { echo "$program is not installed" >&2 && exit 1; }
done
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export PYTHONMALLOC=malloc

# measure NAME COMMAND...: adds a line of seconds and KiB to the file NAME.
measure() {
    /usr/bin/time -f '%U %S %M' -o last "${@:2}" >/dev/null
    awk '{ print $1 + $2, $3 }' last >>"$1"
}

least() { sort -g "$1" | head -n 1; }

report() {
    local name=$1 calls policies
    shift
    rm -f plain recorded one all
    for _ in 1 2 3 4 5; do
        measure plain "$fitalloc" run -- "$@"
        measure recorded "$fitalloc" record -o trace -- "$@"
        measure one "$fitalloc" replay --policy pool trace
    done
    measure all "$fitalloc" replay --json trace
    calls=$("$fitalloc" replay --policy pool --json trace | jq '.traces[0].calls')
    policies=$("$fitalloc" replay --json - <<<'a 0 1' | jq '.summary | length')
    echo "$name $calls $(stat -c %s trace) $(least plain) $(least recorded) $(least one) $(<all)" |
        awk -v policies="$policies" '{ printf "%-8s %10d %10.1f %10.2fx %11.1fM %11.1fM %8.0f MiB\n",
            $1, $2, $3 / $2, $6 / $4, $2 / $8 / 1e6, policies * $2 / $10 / 1e6, $11 / 1024 }'
}

printf '%-8s %10s %10s %11s %12s %12s %12s\n' \
    program calls bytes/call recording 'pool calls/s' 'all calls/s' 'replay RSS'
report python3 /usr/bin/python3 "$programs/records.py"
report sqlite3 sqlite3 :memory: ".read '$programs/database.sql'"
# shellcheck disable=SC2016 # Perl expands these
report perl perl -e 'my @kept; $kept[$_ % 1000] = { key => "x" x ($_ % 200) } for 1 .. 3e6'
