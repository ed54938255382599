#!/bin/bash
# The engine's tests and the contract's, cross-built and run under qemu-user: NEON, and
# pages of 4, 16 and 64 KiB.
# usage: aarch64.sh CACHE_DIRECTORY
cmocka=$(realpath -m "$1")
# shellcheck source=tests/targets/common.sh
source "$(dirname "$0")/common.sh"
needs aarch64-linux-gnu-gcc aarch64-linux-gnu-g++ qemu-aarch64 apt-get

# Unpacked, not installed: that would add an architecture to the system and upgrade its libc.
fetch_cmocka() {
    unpack_packages "$cmocka" "libcmocka0 libcmocka-dev" \
        -o APT::Architecture=arm64 -o APT::Architectures=arm64
}

[[ -d $cmocka ]] || fetch_cmocka || skip "cannot fetch Debian's cmocka for arm64"
libraries=$cmocka/usr/lib/aarch64-linux-gnu
export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu QEMU_SET_ENV=LD_LIBRARY_PATH=$libraries

PKG_CONFIG_LIBDIR=$libraries/pkgconfig PKG_CONFIG_SYSROOT_DIR=$cmocka \
    configure -Dtests=true --cross-file "$source_root/tests/targets/aarch64.ini"
run_tests --timeout-multiplier 10 --suite engine --suite preload
for size in 16384 65536; do
    QEMU_PAGESIZE=$size run_tests --timeout-multiplier 10 --suite pages
done
