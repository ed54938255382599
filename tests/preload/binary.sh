#!/bin/bash
# What the library's file promises: its symbols, its name, its needs and its size.
# usage: binary.sh LIBRARY
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"
export LC_ALL=C
library=$1

dynamic_entries() {
    readelf -dW "$library" | sed -n "s/.*($1).*\[\(.*\)\]/\1/p"
}

readelf --dyn-syms -W "$library" |
    awk '$1 ~ /^[0-9]+:/ && $5 != "LOCAL" && !/ UND / && $NF !~ /^fitalloc_/ { print $NF }' | sort |
    diff -u "$(dirname "$0")/symbols.txt" - || fail "the exported symbols differ from symbols.txt"

[[ $(dynamic_entries SONAME) == libfitalloc.so.0 ]] || fail "soname: $(dynamic_entries SONAME)"

# The loader is part of libc, and some targets keep the stack guard in it.
needed=$(dynamic_entries NEEDED | grep -v '^ld-linux')
[[ $needed == libc.so.6 ]] || fail "needs more than libc: $needed"

# The other models call __tls_get_addr, which may call malloc.
relocations=$(readelf -rW "$library")
if grep -E 'DTPMOD|TLSDESC|__tls_get_addr' <<<"$relocations"; then
    fail "thread-local state is not initial-exec"
fi

# It comes out of every thread's stack, and out of the loader's small reserve under dlopen.
tls_bytes=$(readelf -lW "$library" | awk '$1 == "TLS" { print $6 }')
((tls_bytes <= 256)) || fail "thread-local state takes $((tls_bytes)) bytes"

# Even the smallest program may have all of it resident.
loaded_bytes=$(($(readelf -lW "$library" | awk '$1 == "LOAD" { printf "+%s", $5 }')))
((loaded_bytes <= 400 * 1024)) || fail "code and constants take $loaded_bytes bytes"

[[ $(readelf -lW "$library" | awk '$1 == "GNU_STACK" { print $7 }') == RW ]] ||
    fail "the library asks for an executable stack"
