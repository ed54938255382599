#!/bin/bash
# run_under.sh preload TEST LIBRARY POLICY...   or   run_under.sh valgrind TEST
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../../common.sh"

if [[ $1 == preload ]]; then
    for policy in "${@:4}"; do
        FITALLOC_POLICY=$policy LD_PRELOAD=$(realpath "$3") "$2" 'large_*'
    done
else
    needs valgrind
    # The status is one that no scenario expects. One of them leaks on purpose, to move the break.
    leaks=full
    [[ $2 == *heap352 || $2 == *heap352-debug ]] && leaks=no
    valgrind -q --error-exitcode=99 --leak-check=$leaks "$2" 'large_*'
fi
