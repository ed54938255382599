#!/bin/bash
# The contract's tests on Debian 13's glibc, whose fork takes locks that older versions do not.
# usage: debian13.sh CACHE_DIRECTORY [MESON_TEST_ARGUMENT...]
glibc=$(realpath -m "$1")
shift
# shellcheck source=tests/targets/common.sh
source "$(dirname "$0")/common.sh"
needs apt-get dpkg-deb

# From the mirror that this system takes Debian's packages from.
list_source() {
    local mirror
    # shellcheck disable=SC2016 # the format is apt's, not the shell's
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Component: main' \
        "Release: $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" | sed -n 1p)
    [[ $mirror ]] &&
        echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main"
}

fetch_glibc() {
    list_source >sources.list &&
        unpack_packages "$glibc" libc6 -o "Dir::Etc::SourceList=$work/sources.list" \
            -o Dir::Etc::SourceParts=-
}

[[ -d $glibc ]] || fetch_glibc || skip "cannot fetch Debian 13's libc6"

# Only the programs built here run on it. The shell and the tools that they start keep their own.
ln -s "$(dirname "$(find "$glibc" -name libc.so.6)")" glibc
loaders=("$work"/glibc/ld-linux*.so.*)
LDFLAGS="-Wl,--dynamic-linker=${loaders[0]},--disable-new-dtags,-rpath=$work/glibc" \
    configure -Dtests=true
ninja -C build tests/preload/fork
says 0 "libc.so.6 => $work/glibc/" env LD_TRACE_LOADED_OBJECTS=1 build/tests/preload/fork
run_tests --suite preload "$@"
