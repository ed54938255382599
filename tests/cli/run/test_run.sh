#!/bin/bash
# fitalloc run and record.
# shellcheck disable=SC2016 # the inner shell expands these
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq

expect 0 "$FITALLOC" run -- "$SUBJECT" owner
has out libfitalloc.so
is err ""

# The arguments, streams, process id, signals and exit status are the command's own.
expect 0 "$FITALLOC" run printf '[%s]' "" "a b" --help -- '$x'
is out '[][a b][--help][--][$x]'
expect 42 "$FITALLOC" run -- sh -c 'cat; echo "$PPID" >&2; exit 42' <<<input
is out input
is err $$
expect 143 "$FITALLOC" run -- sh -c 'kill -TERM $$'
(trap '' HUP && expect 0 "$FITALLOC" run -- sh -c 'kill -HUP $$')

LD_PRELOAD=libm.so.6 expect 0 "$FITALLOC" run -- printenv LD_PRELOAD
is out "$(realpath "$LIBRARY"):libm.so.6"

for policy in ${POLICIES:?}; do
    FITALLOC_POLICY=worst expect 0 "$FITALLOC" run --policy "${policy^^}_fit" --stats=stats.json \
        -- "$SUBJECT" touch 1
    holds stats.json ".policy == \"$policy\" and .allocations > 0"
done
FITALLOC_POLICY=worst expect 0 "$FITALLOC" run --stats "$SUBJECT" touch 1
has err worst
expect 0 "$FITALLOC" run --limit 16M -- "$SUBJECT" touch 4
expect 1 "$FITALLOC" run --limit 16M -- "$SUBJECT" touch 32

expect 0 "$FITALLOC" run --guard ' +5000' -- printenv FITALLOC_GUARD
is out 5000
for rate in -1 1.5 often 1000000001; do
    expect 2 "$FITALLOC" run --guard "$rate" -- true
    has err "not '$rate'"
done

# A trace lands where it was asked for, wherever the command goes and whatever the directory's name.
mkdir -p '100%pure/elsewhere'
expect 0 env -C '100%pure' "$FITALLOC" record -o trace --policy best -- \
    sh -c 'cd elsewhere; "$0" touch 1; true' "$SUBJECT"
is err ""
children=('100%pure'/trace.[0-9]*)
[[ -s '100%pure/trace' && -s ${children[0]} ]] || fail "a process wrote no trace"
rmdir '100%pure/elsewhere'
expect 0 "$FITALLOC" record -o 'own-%p' -- bash -c 'echo $$'
[[ -s own-$(<out) ]] || fail "%p is not the process id"

# warned MESSAGE COMMAND...: the command still runs.
warned() {
    expect 0 "$FITALLOC" run -- "${@:2}"
    has err "$1"
}
mkdir bin
cp "${STATIC_SUBJECT:?}" bin/static
printf '#! %s\n' "$PWD/bin/static" >bin/wrapper
printf '#!/usr/bin/env -S A=1 wrapper word\n' >bin/env-script
printf '#!%s\n' "$PWD/bin/loop" >bin/loop
chmod +x bin/*
PATH=$PWD/bin:$PATH
for program in bin/static static wrapper env-script; do
    warned "bin/static is statically linked" "$program"
done
warned "brings its own malloc" "${OWN_MALLOC_SUBJECT:?}"
warned "clear the environment" env -i "$SUBJECT"
expect 126 "$FITALLOC" run loop

# Neither of these is an obstacle: the preloaded library comes first.
loader=$(ldd "$SUBJECT" | grep -o '/[^ ]*/ld-[^ ]*' | tail -n 1)
expect 0 "$FITALLOC" run "$loader" "$SUBJECT" owner
has out libfitalloc.so
is err ""
expect 0 "$FITALLOC" run "${LINKED_SUBJECT:?}" owner
has out libfitalloc.so
has err "mallctl will not describe this heap"

cp "$SUBJECT" foreign
printf '\x04\x00' | dd of=foreign bs=1 seek=18 conv=notrunc status=none # e_machine: m68k
expect 126 "$FITALLOC" run ./foreign
has err "another architecture"

# The warning is true: the loader does ignore the library.
cp "$SUBJECT" set-uid
if ((EUID == 0)) && chown 65534 set-uid && chmod u+s set-uid; then
    expect 0 "$FITALLOC" run ./set-uid owner
    grep -q libfitalloc out || has err "warning: ./set-uid is set-uid"
fi

# An installed tree works wherever it is moved, down to the grandchildren.
export TMPDIR=$work XDG_RUNTIME_DIR=
for prefix in plain "with space" with:colon 'with $ORIGIN; too'; do
    mkdir -p "$prefix/${BINDIR:?}" "$prefix/${LIBDIR:?}"
    cp "$FITALLOC" "$prefix/$BINDIR"
    ln -sf "$PWD/$prefix/$BINDIR/fitalloc" link
    expect 1 ./link run true
    has err "cannot find libfitalloc.so.0"
    cp "$LIBRARY" "$prefix/$LIBDIR/libfitalloc.so.0"
    for subcommand in run "record -o trace"; do
        read -ra words <<<"$subcommand"
        expect 0 ./link "${words[@]}" sh -c 'cd /; sh -c "\"$0\" owner; true"; true' "$SUBJECT"
        is err ""
        [[ $(<out) -ef $prefix/$LIBDIR/libfitalloc.so.0 ]] || fail "not the library in $prefix"
    done
    expect 0 ./link compare --runs 1 -- "$SUBJECT" sleep 10
done

# A directory for links that others can write to is passed over.
mkdir -p "open/fitalloc-$EUID"
chmod 777 "open/fitalloc-$EUID"
XDG_RUNTIME_DIR=$PWD/open expect 0 ./link run "$SUBJECT" owner
has out "$work/fitalloc-$EUID/"
