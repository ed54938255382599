#!/bin/bash
# fitalloc profile, on a service that dies, forks, drops its rights and loads plugins.
# At a rate of 1 every block is sampled, so the figures are exact.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq readelf strip
[[ ${HAS_LIBDW:?} == true ]] || skip "built without libdw"
export FITALLOC_PROFILE_RATE=1
mib=1048576
mkdir jail

# site VIEW FUNCTION MIB: in the JSON report, that function's call sites hold so much.
site() { holds out "[$1.sites[] | select(.function == \"$2\").bytes] | add == $3 * $mib"; }

# After any death the peak is there, less than a step behind, and the report gives its age.
expect 137 "$FITALLOC" profile --json -- "${SERVICE:?}" killed
holds out ".peak | .bytes > 40 * $mib * 8 / 9 and .running == 1 and .age_seconds >= 0"
holds out '.peak.sites[0].function == "serve" and .exit == null'
echo stale >dead
expect 0 "$FITALLOC" profile -o dead -- "$SERVICE" _exit
has out "s before the command ended."
touch -d '3 hours ago' dead.peak
expect 0 "$FITALLOC" profile dead
has out "This profile was written 3 hours ago."
expect 134 env FITALLOC_LIMIT=16M "$FITALLOC" profile --allocated -- "$SERVICE" killed
has out "An allocation of 64.0 KiB failed."
has err "does not say what was ever allocated"

# The workers are added up, and what they inherited counts once.
expect 0 "$FITALLOC" profile --json --each -o family -- "$SERVICE" workers
site .peak configure 8
site .exit serve 6
holds out "[.processes[].peak.bytes / $mib] == [11, 10, 9, 8] and .exit.processes == 4"
site .processes[0].exit serve 3
site .processes[0].exit configure 8
expect 0 "$FITALLOC" profile --json --sum family*
holds out ".peak.bytes == 14 * $mib and .exit.bytes == 14 * $mib"
expect 0 "$FITALLOC" profile --sum family.[0-9]*
has out "At exit, summed over 3 processes: 14.0 MiB"
has out "Add --each"
expect 0 "$FITALLOC" profile --sum --each family*
[[ $(grep -c '^At exit, in process ' out) == 4 ]] || fail "not four processes"
# Programs that follow each other do not add to the peak.
expect 0 "$FITALLOC" profile --json -- bash -c "'$SERVICE' grows; '$SERVICE' workers; exit"
site .peak configure 8
site .exit configure 16
# Workers that root has started can write even in a directory that only its owner may enter.
mkdir -m 700 private
expect 0 "$FITALLOC" run --profile private/heap.%p -- "$SERVICE" workers
is err ""
expect 0 "$FITALLOC" profile --json --sum private/*
site .peak serve 6
site .exit serve 6

expect 0 "$FITALLOC" profile --json --interval 0.01 -o series -- "$SERVICE" grows
holds out ".growth.sites | any(.function == \"serve\" and .bytes > 2 * $mib)"
expect 0 "$FITALLOC" profile --json series.0001.heap series.0004.heap
holds out '.growth.bytes > 0'
says 2 "takes a number of seconds" "$FITALLOC" profile --interval soon -- true

expect 0 "$FITALLOC" profile --json -- "$SERVICE" plugins "./$(realpath --relative-to . "${FIRST:?}")" \
    "${SECOND:?}" "$FIRST"
site .exit first_leak 5
site .exit other_leak 2

# Wrappers, churn, and memory outside malloc.
expect 0 "$FITALLOC" profile --json --allocated -o mixed -- "$SERVICE" mixed
site .exit pool_get 4
site .allocated passing 100
holds out ".exit.rss | .in_blocks + .kept_by_allocator + .outside_malloc + .files == .bytes"
holds out "[.peak, .exit] | all(.rss | .outside_malloc / $mib | . > 30 and . < 36)"
expect 0 "$FITALLOC" profile --json --skip 'pool_*' --skip absent - <mixed
site .exit cache 4
is err "fitalloc: warning: --skip absent matches no function in these stacks"
says 2 "only one of the profiles" "$FITALLOC" profile - -

# A profile from another machine, where the program had another build than the file here.
cp "$SERVICE" app
expect 0 "$FITALLOC" profile -o moved -- ./app mixed
mkdir -p "root$work"
mv app "root$work"
cp "$SUBJECT" app
expect 0 "$FITALLOC" profile moved
has err "the file here is another build"
grep -q 'main  ' out && fail "names from the wrong build"
expect 0 "$FITALLOC" profile --json --sysroot root moved
site .exit pool_get 4
# Its debug file is found there too.
id=$(readelf -n "$SERVICE" | sed -n 's/.*Build ID: //p')
mkdir -p "root/usr/lib/debug/.build-id/${id:0:2}"
cp "$SERVICE" "root/usr/lib/debug/.build-id/${id:0:2}/${id:2}.debug"
strip "root$work/app"
expect 0 "$FITALLOC" profile --json --sysroot root moved
site .exit pool_get 4
says 1 "cannot use missing as --sysroot" "$FITALLOC" profile --sysroot missing moved
