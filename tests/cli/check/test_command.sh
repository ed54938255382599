#!/bin/bash
# fitalloc check -- COMMAND: its share, its bounds and its exit status.
# shellcheck disable=SC2016 # the inner shell expands these
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq
ulimit -c 0
habits=${BUILT:?}/habits
mkdir temporary
export TMPDIR=$work/temporary

# All of a small program is guarded, and is counted although it ends by _exit.
expect 0 "$FITALLOC" check --json -- "$habits" correct 500
holds out '[.allocations, .guarded, .mistakes, .status, .programs] == [1000, 1000, 0, 0, 1]'

# Streams and status are the command's.
expect 42 "$FITALLOC" check -- sh -c 'cat; exit 42' <<<input
is out input
has err "no mistake found"
expect 0 "$FITALLOC" check --json -- echo word
is err word
holds out '.command == ["echo", "word"]'
expect 139 "$FITALLOC" check -- sh -c 'kill -SEGV $$'
has err "killed by signal 11"

# A mistake fails the check, though the process that made it went unnoticed.
expect 1 "$FITALLOC" check --json -- sh -c '"$0" child 0 2>/dev/null; "$0" keep 0; true' "$habits"
holds out '.status == 0 and .mistakes == 2 and .programs == 3 and
    (.reports | map(.pid) | unique | length) == 2'

# Neither blocks that live for ever nor a hot loop leave a later site unguarded.
for habit in keep churn; do
    expect 1 "$FITALLOC" check --json -- "$habits" "$habit" 3000000
    holds out '.reports[0].size == 48 and .allocations == 3000001 and .guarded < .allocations / 2'
done

# With guard markers or without, the program keeps three quarters of its mappings.
for habit in mappings old-kernel; do
    expect 0 "$FITALLOC" check -- "$habits" "$habit" 100000
    (($(<out) < $(</proc/sys/vm/max_map_count) / 4 + 200)) || fail "too many mappings"
done
(($(<out) > 1000)) || fail "the guard did not go without markers"

(ulimit -v 200000 && expect 1 "$FITALLOC" check -- "$habits" keep 1000 && has err overrun)

# What could not be checked does not pass.
expect 1 "$FITALLOC" check -- "${STATIC_SUBJECT:?}"
has err "nothing was checked"
! grep -q "no mistake" err || fail "a static program passed"
expect 127 "$FITALLOC" check -- no-such-program
has err "cannot run no-such-program"
TMPDIR=/missing expect 1 "$FITALLOC" check -- true
has err "cannot make a file in /missing"
rmdir temporary

# Another file is never taken for the check's own.
head -c 2000000 /dev/zero >zeros
FITALLOC_CHECK=$work/zeros expect 139 "$FITALLOC" run -- "$habits" keep 0
has err "cannot reach 'fitalloc check'"
has err "overrun: a write"
cmp zeros <(head -c 2000000 /dev/zero)

# refused MESSAGE ARGUMENT...
refused() {
    expect 2 "$FITALLOC" check "${@:2}"
    has err "$1"
}
refused "no log or command given"
refused "no command given" --
refused "not both" zeros -- true
refused "put -- before it" true
refused "not 'above'" --place above -- true
refused "--place needs a command" --place below zeros
