#!/bin/bash
# Runtimes that handle SIGSEGV themselves run on, and a mistake in them is still reported.
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/cli/common.sh
source "$here/../common.sh"
needs jq java javac go gcc
ulimit -c 0

expect 0 javac -d . "$here/runtimes/Faults.java"
GOCACHE=$work/cache GOPROXY=off CGO_ENABLED=1 expect 0 go build -o faults "$here/runtimes/faults.go"

for runtime in "java Faults" ./faults; do
    read -ra command <<<"$runtime"
    for rate in 1 100000; do
        expect 0 "$FITALLOC" run --guard "$rate" -- "${command[@]}"
        is out "caught 101"
        is err ""
    done
    expect 0 "$FITALLOC" check -- "${command[@]}"
    is out "caught 101"
    expect 1 "$FITALLOC" check --json -- "${command[@]}" stale
    has err "caught 101"
    holds out '.status == 139 and (.reports[0] | .kind == "use after free" and .size == 4000)'
done
