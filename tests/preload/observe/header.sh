#!/bin/bash
# The installed fitalloc.h, in programs that link the library and in programs that do not.
# usage: header.sh BUILD_DIRECTORY VERSION
set -euo pipefail
here=$(realpath "$(dirname "$0")") build=$(realpath "$1") version=$2
# shellcheck source=tests/common.sh
source "$here/../../common.sh"
needs cc c++ pkg-config addr2line
unset LD_LIBRARY_PATH PKG_CONFIG_PATH
enter_work

meson install -C "$build" --no-rebuild --quiet --destdir "$work/root"
library=$(find "$work/root" -name libfitalloc.so.0)
export PKG_CONFIG_SYSROOT_DIR=$work/root PKG_CONFIG_LIBDIR=${library%/*}/pkgconfig
export FITALLOC_POLICY=best
read -ra cflags < <(pkg-config --cflags fitalloc)
read -ra libs < <(pkg-config --libs fitalloc)
read -ra static_libs < <(pkg-config --static --libs fitalloc)
cflags+=(-Wall -Wextra -Wpedantic -Werror -O2)
answer="^$version best 3 MB\$"

for compiler in 'cc -std=c89' 'cc -std=c17 -fno-pie -no-pie' 'c++ -x c++ -std=c++17'; do
    read -ra compile <<<"$compiler"
    "${compile[@]}" "${cflags[@]}" -o unlinked "$here/asks.c"
    says 0 '^not on fitalloc$' ./unlinked
    says 0 "$answer" env LD_PRELOAD="$library" ./unlinked
    says 0 '^not on fitalloc$' env LD_PRELOAD="libc.so.6:$library" ./unlinked
    "${compile[@]}" "${cflags[@]}" -DLINKED -o linked "$here/asks.c" "${libs[@]}"
    says 0 "$answer" env LD_LIBRARY_PATH="${library%/*}" ./linked
done

# functions_of PROGRAM: those on the stack of the largest block in the profile.
functions_of() {
    sed -n 's/^1: 3000000 .*@//p' heap | xargs addr2line -f -e "$1" | sed -n '1~2p' | xargs
}

export FITALLOC_PROFILE=heap FITALLOC_PROFILE_RATE=1
cflags+=(-DLINKED -fno-pie -no-pie)
cc "${cflags[@]}" -o archive "$here/asks.c" -Wl,-Bstatic "${static_libs[@]}" -Wl,-Bdynamic
says 0 "$answer" ./archive
says 0 '^hold main ' functions_of archive
cc "${cflags[@]}" -o static "$here/asks.c" -static -Wl,--fatal-warnings "${static_libs[@]}"
says 0 "each stack will have one frame.*${answer#^}" ./static
says 0 '^hold \?\?$' functions_of static # the second frame marks the stack as cut short
