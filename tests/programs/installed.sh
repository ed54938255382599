#!/bin/bash
# run.sh, with the library as `meson install` puts it down.
# usage: installed.sh BUILD_DIRECTORY "POLICY..." WORKLOAD...
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "$0")/../common.sh"
here=$(realpath "$(dirname "$0")") build=$(realpath "$1")
enter_work

meson install -C "$build" --no-rebuild --quiet --tags runtime --destdir "$work" >&2
"$here/run.sh" "$(find "$work" -name libfitalloc.so.0)" "${@:2}"
