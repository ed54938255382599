#!/bin/bash
# bench.sh BENCH: heap352's comparison of policies.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../../common.sh"
bench=$(realpath "$1")
enter_work

says 1 'config.txt: cannot open' "$bench"
says 0 '^Usage' "$bench" --help
says 2 '^Usage' "$bench" one two

printf '100\n100\n100\n100\n1\n' >config.txt
row=' +[0-9.]+ [a-zµ]*s +1024 +100 +9\.8%.'
says 0 "first${row}best${row}worst${row}quick${row%.}$" "$bench"

# The same calls give the same peak, and each policy needs its own amount of memory for them.
printf '16\n144\n1024\n80\n20000\n' >other.txt
"$bench" other.txt | tail -n 4 >rows
says 0 '^1$' wc -l < <(awk '{ print $5 }' rows | sort -u)
says 0 '^[34]$' wc -l < <(awk '{ print $4 }' rows | sort -u)

printf '16\n144\n1024\n180\n1000\n' >other.txt
says 1 'other.txt:4: the percentage' "$bench" other.txt
