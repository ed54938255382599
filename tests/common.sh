# shellcheck shell=bash
# What the shell tests share.

skip() {
    echo "$*"
    exit 77
}

fail() {
    echo "failed: $*" >&2
    exit 1
}

# Skips the test unless each program, or each file with an absolute path, is there.
needs() {
    for thing; do
        command -v "$thing" >/dev/null || [[ $thing == /* && -e $thing ]] ||
            skip "$thing is not installed"
    done
}

# Moves into a new directory, $work, which goes when the test ends. Its path has no space.
enter_work() {
    work=$(mktemp -d /tmp/fitalloc-test.XXXXXX)
    trap 'rm -rf "$work"' EXIT
    cd "$work" || exit
}

# says STATUS PATTERN COMMAND...: the command's exit status, and what it says on either stream.
says() {
    local status=0 said
    said=$("${@:3}" 2>&1) || status=$?
    [[ $status == "$1" && $said =~ $2 ]] ||
        fail "${*:3}: status $status, not $1; said '$said', expected /$2/"
}
