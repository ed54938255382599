#!/bin/bash
# installed.sh plain|valgrind BUILD MANUAL POLICY...: builds the manual's examples as its reader would.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../../common.sh"
way=$1
shift
needs meson pkg-config gcc g++ nm
[[ $way == plain ]] || needs valgrind
build=$(realpath "$1")
manual=$(realpath "$2")
policies=("${@:3}")
enter_work

meson install -C "$build" --no-rebuild --quiet --destdir "$work/root"
PKG_CONFIG_PATH=$(dirname "$(find "$work/root" -name fitalloc-mallok.pc)")
export PKG_CONFIG_PATH PKG_CONFIG_SYSROOT_DIR=$work/root
library=$(find "$work/root" -name libfitalloc.so)
printf '16\n144\n1024\n80\n1000\n' >config.txt

# fenced HEADER KIND: the block of that kind in the manual's section on a header.
fenced() {
    awk -v header="$1" -v fence="\`\`\`$2" '
        /^## / { section = index($0, header) }
        /^```$/ { inside = 0 }
        inside { print }
        section && $0 == fence { inside = 1 }' "$manual"
}

# prints FILE COMMAND...: the command succeeds and prints the file's text, addresses aside.
prints() {
    "${@:2}" | sed -E 's/0x[0-9a-f]+/0x.../g' | diff "$1" -
}

# check MODULE HEADER SYMBOL...
check() {
    local module=fitalloc-$1 header=$2 flags policy
    read -ra flags <<<"$(pkg-config --cflags --libs "$module")"
    fenced "$header" c >main.c
    fenced "$header" output >wanted
    fenced "$header" sh >build.sh
    grep -q -- "$module" build.sh
    bash -e build.sh
    prints wanted ./a.out
    if [[ $way == valgrind ]]; then
        prints wanted valgrind -q --error-exitcode=99 --leak-check=full ./a.out
        [[ $1 != mallok ]] || says 0 'All heap blocks were freed' valgrind ./a.out
        return
    fi
    for policy in "${policies[@]}"; do
        FITALLOC_POLICY=$policy LD_PRELOAD=$library ./a.out >preloaded 2>said
        prints wanted cat preloaded
    done

    local strict=(-pedantic-errors -Wall -Wextra -Werror)
    gcc -std=c89 "${strict[@]}" -static main.c "${flags[@]}"
    prints wanted ./a.out
    gcc -std=c11 "${strict[@]}" -fsyntax-only main.c "${flags[@]}"
    g++ -std=c++98 "${strict[@]}" -x c++ main.c "${flags[@]}"
    prints wanted ./a.out
    exports "$module" "${@:3}"
}

# exports MODULE SYMBOL...: these and no others, outside the fitalloc_ prefix.
exports() {
    nm -g --defined-only "$(find root -name "lib$1.a")" | awk 'NF == 3 { print $3 }' |
        grep -v '^fitalloc_' | sort | diff - <(printf '%s\n' "${@:2}" | sort)
}

check frac-heap frac_heap.h init_heap new_frac del_frac dump_heap
check my-alloc my_alloc.h my_initialize_heap my_alloc my_free free_head overhead_size pointer_size
check mallok mallok.h create_pool my_malloc my_free free_pool
check knuth-heap knuth_heap.h init_heap my_malloc my_free
check heap352 heap352.h malloc352 free352 init_heap_test heap_test
exports fitalloc-heap352-debug malloc352 free352 init_heap_test heap_test

# A program with its own header, its own engine, and names that the library uses inside.
cat >own.c <<'END'
void *malloc352(int nbytes);
int holes_open, table_reserve, os_map;
void heap_test(void) { malloc352(100); }
int main(void) { heap_test(); return 0; }
END
read -ra flags <<<"$(pkg-config --cflags --libs fitalloc-heap352-debug)"
gcc own.c "${flags[@]}"
says 0 'size 56, next free at 0x0, .*Blocks allocated: 8, free: 56, total: 64$' ./a.out

# Either half of the engine may be the program's own, and its own heap_test needs no config.
cat >half.c <<'END'
#include <stdio.h>
#include "heap352.h"
void OWN(void) { puts("own"); }
int main(void) { init_heap_test(); heap_test(); return 0; }
END
gcc -DOWN=init_heap_test half.c "${flags[@]}"
./a.out >printed
says 0 '^own.Block at' head -n 2 printed
rm config.txt
gcc -DOWN=heap_test half.c "${flags[@]}"
says 0 '^own$' ./a.out

says 0 'first .*quick ' "$(find root -name fitalloc-heap352-bench -type f)" \
    "$(find root -name heap352-config.txt)"

# Programs count on frac_heap.h for stdio.h and stdlib.h.
read -ra flags <<<"$(pkg-config --cflags fitalloc-frac-heap)"
gcc -Werror -fsyntax-only -x c "${flags[@]}" - <<'END'
#include "frac_heap.h"
int run(void) { del_frac(NULL); return printf("%d", abs(EXIT_FAILURE)); }
END

# Programs count on mallok.h for its guard and its three standard headers.
read -ra flags <<<"$(pkg-config --cflags fitalloc-mallok)"
gcc -Werror -fsyntax-only -x c "${flags[@]}" - <<'END'
#include "mallok.h"
#ifdef MALLOK_H
int run(void) { return printf("%d", abs((int)strlen("x"))); }
#else
#error no guard
#endif
END
