#!/bin/bash
# Each pprof opens the files as they are, and finds the true figures and the line of source.
# usage: pprof.sh LIBRARY KNOWN_HEAP google|go
set -euo pipefail
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/common.sh
source "$here/../../common.sh"
library=$(realpath "$1") program=$(realpath "$2") reader=$3

# Each prints a row for each function or line, which starts with its own MiB.
read_google() { google-pprof --text "$@" 2>/dev/null; }
read_go() { HOME=$work go tool pprof -text -unit=MB -symbolize=local "$@"; }
needs "${reader/google/google-pprof}"
enter_work

# holds PROFILE PATTERN LEAST MOST [OPTION]
holds() {
    local rows
    rows=$("read_$reader" "${@:5}" "$program" "$1")
    awk -v row="$2" -v least="$3" -v most="$4" \
        '$0 ~ row { sum += $1 } END { exit !(sum >= least && sum <= most) }' <<<"$rows" ||
        fail "$2 does not hold $3 to $4 MiB in $1: $rows"
}

FITALLOC_PROFILE=heap FITALLOC_PROFILE_RATE=8K LD_PRELOAD=$library "$program"
line=$(grep -n 'malloc(size)' "$here/known_heap.c" | cut -d: -f1)
holds heap " kept .*known_heap.c:$line( |\$)" 60 68 --lines
holds heap ' passing' 0 0
holds heap ' passing' 127.9 128.1 --alloc_space
holds heap.peak ' kept' 60 68
holds heap.peak ' passing' 127.9 128.1

# A program of the system's, which has no frame pointers: the stacks reach libc, below main.
program=$(command -v perl)
# shellcheck disable=SC2016
FITALLOC_PROFILE=heap LD_PRELOAD=$library "$program" -e 'push @kept, "x" x 10000 for 1 .. 5000'
rows=$("read_$reader" --cum "$program" heap.peak)
grep -E ' (9[0-9]|100)(\.[0-9]+)?% +(__libc_start_main|\[libc)' <<<"$rows" || fail "short stacks: $rows"
