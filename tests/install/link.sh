#!/bin/bash
# Programs link the installed library in place of preloading it.
# usage: link.sh BUILD_DIRECTORY pkg_config|static|cmake_project|meson_project POLICY...
build=$(realpath "$1") way=$2 policies=("${@:3}")
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"
needs cc c++ pkg-config readelf nm

meson install -C "$build" --no-rebuild --quiet --destdir "$work/root"
libdir=$(dirname "$(find "$work/root" -name libfitalloc.so.0)")
export PKG_CONFIG_SYSROOT_DIR=$work/root PKG_CONFIG_LIBDIR=$libdir/pkgconfig

compile() {
    cc -D_GNU_SOURCE -c "$here"/{busy,silent}.c
    c++ -c "$here/exceptions.cpp"
    c++ -c "$here/silent.cpp" -o silent++.o
}

# link_all NAME FLAG...: every program links without a warning, and is served.
link_all() {
    local name=$1 program driver
    shift
    for program in busy silent silent++ exceptions; do
        [[ $program == busy || $program == silent ]] && driver=cc || driver=c++
        "$driver" -o "$program-$name" -Wl,--as-needed,--gc-sections,--fatal-warnings \
            "$program.o" "$@" -pthread
        served pool "./$program-$name"
    done
}

pkg_config() {
    local flags linker
    read -ra flags < <(pkg-config --cflags --libs fitalloc)
    compile
    cc -o dropped -Wl,--as-needed silent.o -L"$libdir" -lfitalloc
    ! loads_library dropped || fail "silent.c refers to the library, and so tests nothing"
    for linker in bfd gold lld; do
        command -v "ld.$linker" >/dev/null || continue
        link_all "$linker" -fuse-ld="$linker" "${flags[@]}" -Wl,-rpath,"$libdir"
        loads_library "silent-$linker" || fail "$linker took the static library"
    done
}

static() {
    local flags policy
    nm -g --defined-only "$libdir/libfitalloc.a" | awk 'NF == 3 && $3 !~ /^fitalloc_/ { print $3 }' |
        LC_ALL=C sort | diff -u <(grep -v ^_Zn "$here/../preload/symbols.txt") - ||
        fail "the archive's global symbols are not those of the shared library, less operator new"
    read -ra flags < <(pkg-config --static --libs fitalloc)
    compile
    rm "$libdir"/libfitalloc.so.0
    link_all static -static "${flags[@]}"
    link_all dynamic-libc -Wl,-Bstatic "${flags[@]}" -Wl,-Bdynamic
    for policy in "${policies[@]}"; do
        served "$policy" ./busy-static
        served "$policy" ./busy-dynamic-libc
    done
    c++ -o archive-alone exceptions.o "$libdir/libfitalloc.a"
    served first ./archive-alone
}

cmake_project() {
    needs cmake
    LDFLAGS=-Wl,--as-needed cmake -G Ninja -S "$here/cmake" -B user
    ninja -C user
    check_shared_and_static user
}

meson_project() {
    copy_parent parent
    meson setup user parent
    ninja -C user
    check_shared_and_static user
}

"$way"
