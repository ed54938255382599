#!/bin/bash
# The lint of tuning constants passes citations that exist, and names those that do not.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
# shellcheck source=tests/common.sh
source "$root/tests/common.sh"
needs python3
enter_work
mkdir src tests
touch tests/limits.c

lint() { python3 "$root/.ci/tuning.py" . <<<'bound  mixed  its command'; }

# check STATUS PATTERN COMMENT
check() {
    printf '/* A heading */\n\n/* %s */\n#define STEP 1\n' "$3" >src/tuning.h
    says "$1" "$2" lint
}

says 1 'no tuning.h' lint
check 0 '^$' 'Bytes. [mixed, limits.c]'
check 1 'STEP cites slow-return' 'Bytes. [mixed, slow-return]'
check 1 'STEP cites no workload' 'Bytes.'
