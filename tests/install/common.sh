# shellcheck shell=bash
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/targets/common.sh
source "$here/../targets/common.sh"
unset DESTDIR LD_LIBRARY_PATH LD_PRELOAD PKG_CONFIG_PATH "${!FITALLOC_@}"

# served POLICY COMMAND...: it succeeds, with a thousand or more allocations under that policy.
served() {
    local policy=$1 stats=$work/stats.json
    shift
    rm -f "$stats"
    FITALLOC_POLICY=$policy FITALLOC_STATS=$stats "$@" || fail "$* exits with $? under $policy"
    grep -sqE "\"policy\": \"$policy\".*\"allocations\": [0-9]{4}" "$stats" ||
        fail "fitalloc did not serve $* under $policy"
    echo "served under $policy: $*"
}

loads_library() { [[ $(readelf -d "$1") == *'[libfitalloc.so.0]'* ]]; }

# The two programs of the CMake and the Meson project.
check_shared_and_static() {
    loads_library "$1/shared" || fail "$1/shared does not load the library"
    ! loads_library "$1/static" || fail "$1/static loads the library"
    served best "$1/shared"
    served worst "$1/static"
}

# copy_source DIRECTORY: the working tree, with what is not committed yet.
copy_source() {
    mkdir -p "$1"
    tar -C "$source_root" --anchored --exclude='./build*' --exclude=./.git -c . |
        tar -C "$1" --no-same-owner -x
}

# copy_parent DIRECTORY: the user's Meson project.
copy_parent() {
    mkdir -p "$1"
    cp "$here/parent/meson.build" "$here/silent.c" "$1"
}
