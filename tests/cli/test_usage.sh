#!/bin/bash
# Help, and mistakes on the command line, none of which may start the command.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

expect 0 "$FITALLOC" --version
is out "fitalloc ${VERSION:?}"
expect 0 "$FITALLOC" --help
has out Examples:
subcommands=$(sed -n 's/^  \([a-z]*\)   .*/\1/p' out)
[[ $subcommands == *compare* ]] || fail "the help lists no subcommands"
for subcommand in $subcommands; do
    expect 0 "$FITALLOC" "$subcommand" --help
    has out "fitalloc $subcommand"
    while read -r option; do
        has "${MAN_PAGE:?}" "${option//-/\\-}"
    done < <(grep -oE -- '--[a-z]+' out)
done

# refused STATUS MESSAGE ARGUMENT...
refused() {
    expect "$1" "$FITALLOC" "${@:3}" touch started
    has err "$2"
    is out ""
    [[ ! -e started ]] || fail "the command was started"
}
refused 2 "unknown subcommand 'walk'" walk
refused 2 "unknown option '--fast'" run --fast
refused 2 "unknown option '--output'" run --output file
refused 2 "option '--policy' needs a value" run --policy --
refused 2 "unknown policy 'buddy'" run --policy buddy
has err boundary-tag
refused 2 "not 'lots'" run --limit lots
refused 2 "not '0'" profile --rate 0 --
refused 2 "not '0'" profile --top 0 --
refused 1 "cannot write missing/heap" profile -o missing/heap --
refused 2 "not 'KILL'" run --signal KILL
refused 2 "not 'often'" run --rate often
refused 1 "cannot write missing/heap" run --profile missing/heap
refused 2 "add -o FILE" record
refused 2 "needs a value" record -o ""
refused 1 "cannot write missing/trace: No such file" record -o missing/trace
refused 1 "Is a directory" record -o .
mkfifo pipe
refused 1 "not a regular file" record -o pipe
refused 1 "cannot write missing/page: No such file" compare --html missing/page
for runs in 0 -1 2.5 many 99999999999999999999; do
    refused 2 "not '$runs'" compare --runs "$runs"
done
for timeout in 0 -1 nan inf 5m; do
    refused 2 "not '$timeout'" compare --timeout "$timeout"
done
for seconds in -1 s nan; do
    refused 2 "not '$seconds'" compare --client true --idle "$seconds"
done
refused 2 "also needs --client" compare --ready true
refused 2 "--together cannot go with --client" compare --together --client true

refused 2 "unknown allocator 'buddy'" compare --allocators pool,buddy
has err boundary-tag
refused 2 "with --library" compare --allocators ./libmine.so
refused 1 "cannot read the library missing.so: No such file" compare --library missing.so
for file in "$MAN_PAGE" . pipe "$SUBJECT"; do
    refused 1 "is not a shared library that defines malloc" compare --library "$file"
done
refused 2 "not '<b>'" compare --library "<b>=$LIBRARY"
refused 2 "two allocators are called pool" compare --library "pool=$LIBRARY"

expect 2 "$FITALLOC"
for subcommand in $subcommands; do
    has out "  $subcommand  "
done
echo text >not-executable
for subcommand in run compare profile "record -o trace"; do
    read -ra words <<<"$subcommand"
    expect 2 "$FITALLOC" "${words[@]}" --
    has err "no command given"
    expect 127 "$FITALLOC" "${words[@]}" -- no-such-program
    has err "cannot run no-such-program"
    expect 126 "$FITALLOC" "${words[@]}" -- ./not-executable
done

"$FITALLOC" --help >/dev/full 2>err && fail "a failed write went unreported"
has err "cannot write standard output"
