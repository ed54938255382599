# shellcheck shell=bash
# Each target builds the project again, in a directory that goes when the test ends.
set -euo pipefail
source_root=$(realpath "$(dirname "$0")/../..")
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
enter_work
unset CC CXX CFLAGS CXXFLAGS LDFLAGS

configure() {
    meson setup build "$source_root" -Dwerror=true "$@"
}

run_tests() {
    meson test -C build --print-errorlogs --no-suite long "$@"
}

# unpack_packages DIRECTORY "PACKAGE..." APT_OPTION...: fetches packages without installing them.
unpack_packages() {
    local names package apt=(apt-get -qq "${@:3}" -o "Dir::State::Lists=$work/lists"
        -o "Dir::Cache=$work/cache" -o Dir::State::status=/dev/null)
    read -ra names <<<"$2"
    mkdir -p lists/partial cache
    "${apt[@]}" update && "${apt[@]}" download "${names[@]}" || return
    for package in *.deb; do
        dpkg-deb -x "$package" unpacked || return
    done
    mv unpacked "$1"
}
