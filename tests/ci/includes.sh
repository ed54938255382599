#!/bin/bash
# The lint of includes passes a sound tree, and names each kind of fault.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
# shellcheck source=tests/common.sh
source "$root/tests/common.sh"
needs python3
enter_work

# check STATUS PATTERN FILE:HEADER...: lints a tree in which each file includes that header.
check() {
    local pair file header
    rm -rf tree
    mkdir tree
    for pair in "${@:3}"; do
        file=tree/${pair%:*} header=${pair#*:}
        mkdir -p "$(dirname "$file")"
        echo "#include \"$header\"" >>"$file"
        [[ $header != ../* ]] || header=$(dirname "${pair%:*}")/$header
        mkdir -p "$(dirname "tree/$header")"
        touch "tree/$header"
    done
    says "$1" "$2" python3 "$root/.ci/includes.py" tree
}

check 0 '^$' src/heap/a.c:src/heap/b.h src/heap/b.h:src/os/c.h policies/pool.c:policies/pool/a.h \
    preload/a.c:policies/pool/a.h preload/b.c:policies/pool/a.h cli/new/a.c:cli/options.h \
    cli/main.c:cli/new/a.h tests/a.c:cli/new/a.h

check 1 'src/os/a.c includes src/heap/b.h' src/os/a.c:src/heap/b.h
check 1 'src/os/a.c includes src/heap/b.h' src/os/a.c:../heap/b.h
check 1 'preload/observe/a.c includes preload/b.h' preload/observe/a.c:preload/b.h
check 1 'cli/run/a.c includes cli/replay/b.h' cli/run/a.c:cli/replay/b.h
check 1 'bench/a.c includes tests/b.h' bench/a.c:tests/b.h
check 1 'src/new/a.c is in no layer' src/new/a.c:src/base.h
check 1 'include each other' src/os/a.h:src/os/b.h src/os/b.h:src/os/c.h src/os/c.h:src/os/a.h
check 1 'more than one header' preload/a.c:policies/pool/a.h preload/observe/b.c:policies/pool/b.h
check 1 'no source'
