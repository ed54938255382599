#!/bin/bash
# Valgrind, run on top of the library, sees the blocks from all twelve pairs of new and delete.
# usage: valgrind.sh LIBRARY LEAKY_PROGRAM POLICY...
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"
needs valgrind

for policy in "${@:3}"; do
    FITALLOC_POLICY=$policy LD_PRELOAD=$(realpath "$1") says 0 \
        'in use at exit: 12,000 bytes in 12 blocks.*ERROR SUMMARY: 0 errors' valgrind "$2"
done
