#!/bin/bash
# fitalloc profile, from a real program to its lines of source.
# shellcheck disable=SC2016 # the inner shell expands these
source_file=$(realpath "$(dirname "$0")/leaky.cpp")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq strip
[[ ${HAS_LIBDW:?} == true ]] || skip "built without libdw"
mkdir scratch
export TMPDIR=$work/scratch

line() { grep -n "// $1\$" "$source_file" | cut -d: -f1; }

# At a rate of 1 every block is sampled, so the figures are exact.
for program in "${LEAKY:?}" "${LEAKY_FIXED:?}"; do
    expect 0 "$FITALLOC" profile --rate 1 --json -o kept -- "$program"
    is err "done"
    holds out ".exit.sites[0] | [.bytes, .blocks, .function, .file, .line, .inlined] ==
        [8388608, 2048, \"shop::new_entry(unsigned long)\", \"$source_file\", $(line LEAK), true]"
    holds out "[.frames[.exit.stacks[0].frames[1, 2]] | .function, .line, .inlined] ==
        [\"shop::Cache<long>::fill(long)\", $(line FILL), false, \"main\", $(line MAIN), false]"
    holds out ".exit.sites[1] | [.bytes, .function, .line] == [2000000, \"copy_name\", $(line COPY)]"
    holds out "[.frames[.exit.stacks[1].frames[]].line] | index($(line THREAD))"
    holds out ".peak.sites[0] | [.bytes, .function, .line] == [50331648, \"burst()\", $(line BURST)]"
    holds out '.exit.sites | all(.function != "burst()")'
done
mv out live.json
expect 0 "$FITALLOC" profile --json kept
holds out "[.peak.sites, .exit.sites] == $(jq -c '[.peak.sites, .exit.sites]' live.json)"

# 4,096 samples are expected, so a tenth is over six standard deviations.
expect 0 "$FITALLOC" profile --policy best --rate 8K --json -- "$LEAKY" 40
holds out '.exit | .rate == 8192 and (.sites[0].bytes / 41943040 | . > 0.9 and . < 1.1)'

# The report follows a failure too, and the status is the command's.
expect 3 "$FITALLOC" profile -r 1 -o later -- "$LEAKY" 12 3
has out "done"
has out "12.0 MiB"
has out "leaky.cpp:$(line COPY), via "
expect 0 "$FITALLOC" profile -r 1 -o earlier -- "$LEAKY" 2
expect 0 "$FITALLOC" profile earlier later
has out "+10.0 MiB 100.0%      +2,560  shop::new_entry(unsigned long)  leaky.cpp:$(line LEAK) (inlined)"

# Behind a wrapper, the process that holds the memory gets the plain name.
expect 0 "$FITALLOC" profile -o family -- sh -c '"$0" 1 && "$1" touch 1; exit' "$LEAKY" "$SUBJECT"
has out "At the peak, in 1 of 2 processes"
has out "At exit, summed over 2 processes"
expect 0 "$FITALLOC" profile family
has out "burst()"
compgen -G 'family.[0-9]*' >/dev/null || fail "the other profiles were not kept"

# A stripped program has offsets. One with no build id that changed afterwards gets a warning,
# as does one that vanished.
strip -R .note.gnu.build-id -o bare "$LEAKY"
expect 0 "$FITALLOC" profile -o bare.heap -- ./bare
has out "bare+0x"
is err ""
touch -d yesterday bare.heap bare.heap.peak
expect 0 "$FITALLOC" profile bare.heap
has err "bare has changed since"
rm bare
expect 0 "$FITALLOC" profile bare.heap
has err "only offsets can be shown for $work/bare: No such file"

says 137 "killed by signal 9" "$FITALLOC" profile -- sh -c 'kill -KILL $$'
says 1 "is statically linked.*no profile" "$FITALLOC" profile -- "${STATIC_SUBJECT:?}"
says 1 "cannot write /dev/full.*call site" "$FITALLOC" profile -o /dev/full -- "$LEAKY"

# A signal to fitalloc goes to the command, which ends in its own way.
mkfifo started
"$FITALLOC" profile -- bash -c 'trap "exit 5" TERM; echo >started; while :; do sleep 0.02; done' \
    >out 2>err &
read -r <started
kill $!
status=0
wait $! || status=$?
((status == 5)) || fail "exit status $status, not the command's"
has out "At exit"

# The manual's hunt: two profiles of a live process lead to the line that it names.
# ask FILE REQUESTS: sends the requests, and moves the profile that follows to FILE.
ask() {
    seq -f "/shop/catalogue/$1/%.0f/reviews" "$2" >&3
    kill -RTMIN+3 $!
    expect 0 timeout 20 sh -c 'until [ -e live ]; do sleep 0.02; done'
    mv live "$1"
}
mkfifo requests
"$FITALLOC" run --profile live --rate 4K --signal RTMIN+3 -- "${CACHE:?}" <requests 2>/dev/null &
exec 3>requests
ask before 200000
ask after 200000
exec 3>&-
wait $!
expect 0 "$FITALLOC" profile --json before after
holds out '.growth | .rate == 4096 and .sites[0].function == "entry_new"'
leak_line=$(jq .growth.sites[0].line out)
sed -n "${leak_line}p" "${source_file%/*}/cache.c" >text
has text "strdup(url)"
has "${MAN_PAGE%/*}/profiling.md" "comes from line $leak_line:"

rmdir scratch || fail "temporary files were left"
