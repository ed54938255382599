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
