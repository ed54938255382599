# shellcheck shell=bash
# Shared by the command's tests, which get their programs' paths in the environment.
set -euo pipefail
: "${FITALLOC:?}" "${LIBRARY:?}" "${SUBJECT:?}"
unset LD_PRELOAD "${!FITALLOC_@}"

# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
enter_work
exec </dev/null

# In place of the common one, with the line and the last output.
fail() {
    echo "FAILED at line ${BASH_LINENO[-2]}: $*"
    tail -n 40 out err
    exit 1
}

# expect STATUS COMMAND...: leaves the output in the files out and err.
expect() {
    local wanted=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    ((status == wanted)) || fail "exit status $status, not $wanted: $*"
}

has() { grep -qaF -- "$2" "$1" || fail "$1 lacks: $2"; }
is() { [[ $(<"$1") == "$2" ]] || fail "$1 is not: $2"; }
holds() { jq -e "$2" "$1" >/dev/null || fail "$1 does not satisfy: $2"; }

# probe_page PAGE SCRIPT: runs the script in the page, and leaves what it saw in seen.json.
probe_page() {
    local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-sync
        --disable-background-networking --disable-component-update --user-data-dir=profile)
    ((EUID != 0)) || flags+=(--no-sandbox)
    echo "<script>$(<"$2")</script>" >>"$1"
    expect 0 chromium "${flags[@]}" --dump-dom "file://$work/$1"
    sed -n 's/.*data-seen="\([^"]*\)".*/\1/p' out | base64 -d >seen.json
}
