#!/bin/bash
# fitalloc check LOG: reports as services' logs keep them.
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/cli/common.sh
source "$here/../common.sh"
needs jq iconv gzip
ulimit -c 0

# From a crash to its line, for a program whose path needs every escape.
program=$work/$'a b+0x1%41"\\#é'
cp "${BUILT:?}/write_after_realloc" "$program"
expect 139 "$FITALLOC" run --guard 1 -- "$program"
mv err crash.log
expect 1 "$FITALLOC" check --json crash.log
is err ""
jq -e --arg path "$program" '.reports[0].access.frames[0].module == $path' out >/dev/null ||
    fail "the path did not survive"
if [[ ${HAS_LIBDW:?} == true ]]; then
    expect 1 "$FITALLOC" check crash.log
    has out "write_after_realloc.c:8: use after free: a write 0 bytes into a 100-byte block"
    sed 's/ build [0-9a-f]*$//' crash.log >no-build.log
    touch -d 2001-01-01 no-build.log
    expect 1 "$FITALLOC" check no-build.log
    has err "has changed since no-build.log was written"

    # After an upgrade, the old offsets are not looked up in the new program.
    mkdir -p "old$work"
    mv "$program" "old$work"
    cp "$BUILT/free_twice" "$program"
    expect 1 "$FITALLOC" check --json - < <(cat crash.log)
    has err "the file here is another build"
    holds out '.reports[0].access.frames[0] | .function == null and .line == null'
    expect 1 "$FITALLOC" check --sysroot old crash.log
    has out "write_after_realloc.c:8: use after free"
fi

# A stored log, in which two processes' lines are mixed.
log=$here/service.log
expect 1 "$FITALLOC" check --json "$log"
mv out wanted
holds wanted '.command == null and .mistakes == 2 and
    (.reports[0] | [.kind, .summary, .pid, .address, .block, .size, .complete, .free] ==
        ["overrun", "a write 3 bytes past the end of a 48-byte block", 700, "0x7f0000002003",
         "0x7f0000001fd0", 48, true, null] and .access.thread == 701 and
        (.access.frames | map([.module, .offset])) == [["/missing/my server", 4489], [null, 4660]]) and
    (.reports[1] | .kind == "double free" and .complete and
        ([.access, .free, .allocation | .thread, .frames[].offset] == [800, 16, 801, 32, 802, 48]))'

reads_the_same() {
    expect 1 "$FITALLOC" check --json -
    cmp -s out wanted || fail "another result"
}
sed 's/$/\r/' "$log" | reads_the_same
iconv -t UTF-16 "$log" | reads_the_same
jq -Rc '{log: (. + "\n"), stream: "stderr"}' "$log" | reads_the_same
jq -Rsc '{message: .}' "$log" | reads_the_same
sed -z 's/\n/#012/g' "$log" | reads_the_same
{ head -c 999 /dev/zero && printf '\377\n%100000s\n' x && cat "$log"; } | reads_the_same
head -c -1 "$log" | reads_the_same

expect 1 "$FITALLOC" check --json "$log" crash.log "$log"
holds out '.mistakes == 5'

# Whatever is left of a report is shown, and said to be incomplete.
lines=$(wc -l <crash.log)
for kept in 1 2 3 4 $((lines - 1)); do
    head -n "$kept" crash.log >start.log
    tail -n "$kept" crash.log >end.log
    expect 1 "$FITALLOC" check --json end.log start.log
    holds out '[.reports[].complete] == [false, false]'
    expect 1 "$FITALLOC" check end.log start.log
    has out "first line is missing"
    has out "cut short"
done

# A log's text cannot command the terminal.
printf 'fitalloc: guard 1: %s\n' $'overrun: \e[2J' 'accessed by thread 1:' '/%1b[2J+0x1' >escapes.log
expect 1 "$FITALLOC" check escapes.log
! grep -q $'\e' out err || fail "an escape got through"

echo "all is well" >quiet.log
expect 0 "$FITALLOC" check quiet.log
has out "no report found"

# unreadable PATH MESSAGE
unreadable() {
    expect 1 "$FITALLOC" check "$1"
    has err "$2"
    is out ""
}
gzip -c "$log" >log.gz
unreadable log.gz "it is compressed"
unreadable "$SUBJECT" "put -- before it"
unreadable missing.log "cannot read missing.log: No such file"
unreadable . "Is a directory"
