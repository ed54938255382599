#!/bin/bash
# fitalloc compare.
# shellcheck disable=SC2016 # the inner shell expands these
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq script iconv

# Each row ran on the allocator that it names, as often as asked.
expect 0 "$FITALLOC" compare --runs 2 --json -- \
    sh -c 'echo "${FITALLOC_POLICY-} $("$0" owner)" >>log; echo noise; echo noise >&2' "$SUBJECT"
is err ""
holds out "[.results[] | select(.kind == \"policy\").name] == (\"${POLICIES:?}\" | split(\" \"))"
holds out '.results | all(.status == "ok" and .runs == 2 and .peak_rss_bytes.median > 100000 and
    (.seconds | 0 < .min and .min <= .median and .median <= .max))'
holds out '(.fastest.within_noise_of | length) == (.results | length) - 1'
while read -r line; do
    [[ $(grep -cxF "$line" <(sed 's/^ //' log)) == 2 ]] || fail "not run twice: $line"
done < <(jq -r '.results[1:][] | (if .kind == "policy" then .name else "" end) + " " + .library' out)
[[ $(grep -c /libc.so log) == 3 ]] || fail "glibc needs two runs and the warm-up"

# Every run reads the same input: from a pipe, a file, or the rest of a file.
seq 50000 >numbers
tail -n +2 numbers >rest
expect 0 "$FITALLOC" compare -n 1 -- cmp - numbers < <(cat numbers)
cp numbers copy
expect 0 "$FITALLOC" compare -n 1 -- cmp - numbers <copy
{ read -r && expect 0 "$FITALLOC" compare -n 1 -- cmp - rest; } <copy
expect 0 "$FITALLOC" compare -n 1 -- cmp - /dev/null <&-

# The policies that end soonest and smallest do so by failing.
troubled=(--runs 3 --timeout 3 -- sh -c 'case ${FITALLOC_POLICY-} in
    first) echo "no luck" >&2; exit 3 ;;
    best) kill -KILL $$ ;;
    worst) sleep 600 ;;
    quick) "$0" touch 1 ;;
    *) "$0" touch 12 ;;
esac' "$SUBJECT")
expect 1 "$FITALLOC" compare "${troubled[@]}"
has out "first          failed with exit status 3: no luck"
has out "best           killed by signal 9"
has out "worst          timed out after 3 s"
has out "Smallest:        quick, with"
expect 1 "$FITALLOC" compare --json "${troubled[@]}"
holds out '.results | map(select(.name | IN("first", "best", "worst")) |
    [.status, .exit_status, .signal, .seconds]) ==
    [["failed", 3, null, null], ["killed", null, 9, null], ["timed-out", null, null, null]]'
holds out '.smallest == {name: "quick", within_noise_of: []}'
holds out '.fastest.name | IN("first", "best", "worst") | not'

expect 0 "$FITALLOC" compare -n 1 --json --html page.html -- true $'<i>"\\\n\xff'
holds out '.command == ["true", "<i>\"\\\n\ufffd"]'
iconv -f UTF-8 -t UTF-8 out page.html >/dev/null || fail "the output is not UTF-8"
has page.html "&#60;i&#62;"

# A choice of allocators, and libraries by path.
cp "${PEER:?}" 'lib<odd> one.so.1'
export XDG_RUNTIME_DIR=$work
expect 0 "$FITALLOC" compare -n 1 --json -a 'Boundary_Tag, fitalloc' -a best-fit,jemalloc \
    -L 'lib<odd> one.so.1' --library "jemalloc=$PEER" -- sh -c '"$0" owner >>owners' "$SUBJECT"
holds out '[.results[].name] == ["glibc", "best", "boundary-tag", "pool", "_odd__one", "jemalloc"]'
tail -n 2 owners | xargs -d '\n' realpath >last
is last "$work/lib<odd> one.so.1"$'\n'"$(realpath "$PEER")"

expect 0 "$FITALLOC" compare -n 1 --json -a first -- true
holds out '[.results[].name] == ["glibc", "first"]'

# A script's child does the work. Linked with jemalloc, it still gets glibc's malloc in glibc's row.
expect 0 "$FITALLOC" compare -n 1 -a glibc -- \
    sh -c '"$0" touch 8 300; "$0" owner >owner' "${LINKED_SUBJECT:?}"
has owner /libc.so
expect 1 "$FITALLOC" compare -n 1 -a pool -- sh -c 'env -u LD_PRELOAD "$0" touch 8 300; true' "$SUBJECT"
has out "not loaded: its process subject ran without the library"
expect 1 "$FITALLOC" compare -n 1 -- sh -c '"$0" spin 300; true' "${STATIC_SUBJECT:?}"
has err "its process static_subject is statically linked"
# A small helper beside it is not judged.
expect 0 "$FITALLOC" compare -n 1 -a pool -- \
    sh -c '"$1" sleep 200 & "$0" touch 32 200; wait' "$SUBJECT" "$STATIC_SUBJECT"

# Memory that is held for a part of the run lifts the mean above the floor, but not to the peak.
expect 0 "$FITALLOC" compare -n 1 -a glibc --json -- sh -c '"$0" touch 64 300; sleep 0.3' "$SUBJECT"
holds out '.results[0] | .mean_rss_bytes.median / .peak_rss_bytes.median | . > 0.1 and . < 0.9'

# A failure on glibc is told once, and nothing more is run.
expect 1 "$FITALLOC" compare -- sh -c 'echo run >>failures; echo "no luck" >&2; exit 3'
is err "fitalloc: nothing to compare, since the command does not succeed on glibc: \
failed with exit status 3: no luck"
is out ""
is failures run
expect 1 "$FITALLOC" compare -- sh -c 'echo run >>repeats; mkdir once'
has err "on glibc when it is repeated"
is repeats $'run\nrun'

expect 1 "$FITALLOC" compare -- "${STATIC_SUBJECT:?}"
has err "is statically linked"
is out ""

# A page that cannot be written does not cost the table.
expect 1 "$FITALLOC" compare -n 1 --html /dev/full -- true
has err "cannot write /dev/full"
has out boundary-tag

# Ending compare ends the run, and leaves an earlier page alone.
mkfifo held
echo earlier >page.html
"$FITALLOC" compare --html page.html -- sh -c 'exec >held; echo started; sleep 600' &
exec 3<held
read -r <&3
kill $!
expect 0 timeout 20 cat <&3
is page.html earlier

expect 0 env TERM=xterm script -qec '"$FITALLOC" compare -n 1 -- true' /dev/null
has out "round 1 of 1: pool"
has out $'\r\033[Kallocator'
