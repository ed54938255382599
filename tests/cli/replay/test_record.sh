#!/bin/bash
# Real programs, recorded by the library and then replayed.
# shellcheck disable=SC2016 # the inner shell and perl expand these
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq perl dash

fill='my %h = map { $_ => "x" x ($_ % 200) } 1 .. 20000;'

# The trace agrees with the library's own count, under every policy.
for policy in ${POLICIES:?}; do
    expect 0 "$FITALLOC" record -p "$policy" --stats=stats.json -o t -- perl -e "$fill"
    expect 0 "$FITALLOC" replay --json -p "$policy" t
    is err ""
    holds out '.traces[0] | .unknown_blocks == 0 and .allocations > 20000'
    counts='[.allocations, .reallocations, .frees]'
    holds out ".traces[0] | $counts == $(jq -c "$counts" stats.json)"
done

# Threads reuse each other's addresses, so calls out of order would show as warnings.
expect 0 "$FITALLOC" record -p first -o t -- \
    perl -Mthreads -e '$_->join for map { async { '"$fill"' 1 } } 1 .. 4'
expect 0 "$FITALLOC" replay --json -p first t
holds out '.traces[0] | .threads == 5 and .unknown_blocks == 0 and .warnings == []'

# A wrapper that executes the program leaves one file, which holds the program's calls.
expect 0 "$FITALLOC" record -o one -- env A=1 sh -c 'exec perl -e "$0"' "$fill"
expect 0 "$FITALLOC" replay --json one*
holds out '.traces | length == 1 and .[0].allocations > 20000 and .[0].warnings == []'

# Without the launcher too, a relative path survives chdir, fork and exec.
mkdir elsewhere
expect 0 env LD_PRELOAD="$LIBRARY" FITALLOC_TRACE=family perl -e "$fill"'
    chdir "elsewhere"; fork or do { undef %h; exit }; wait; system "perl", "-e", "1"'
expect 0 "$FITALLOC" replay --json family*
holds out '.traces | length == 3 and .[0].allocations > 20000 and any(.unknown_blocks > 20000)'
rmdir elsewhere

# The first trace names the others, largest first, but not those of an earlier recording.
for _ in earlier later; do
    expect 0 "$FITALLOC" record -o job -- dash -c 'perl -e "$0"; perl -e 1 "$1"; :' "$fill" $'\e<b>'
done
expect 0 "$FITALLOC" replay --json job
is err "" # although dash ends by _exit
holds out '.traces[0] | .command[0] == "dash" and (.siblings | length == 2 and
    .[0].bytes > 100000 and .[1].command == ["perl", "-e", "1", "\u001b<b>"])'
busiest=$(jq -r '.traces[0].siblings[0].file' out)
expect 0 "$FITALLOC" replay --html page.html job
has out "perl -e 1 '?<b>'"
has page.html "?&#60;b&#62;"
expect 0 "$FITALLOC" replay --json "$busiest"
holds out '.traces[0].siblings | length == 2 and any(.file == "job")'
expect 0 "$FITALLOC" record -o 'p-%p.x' -- dash -c 'perl -e 1; :'
ours=(p-*.x)
expect 0 "$FITALLOC" replay --json "${ours[0]}"
holds out "[.traces[0].siblings[].file] == [\"${ours[1]}\"]"
expect 0 "$FITALLOC" replay --json "${ours[@]}"
holds out '[.traces[].siblings[]] == []'

expect 137 "$FITALLOC" record -o t -- perl -e "$fill"' kill 9, $$'
expect 0 "$FITALLOC" replay --json t
has err "t: warning: the trace ends before exit()"
holds out '.traces[0].allocations > 20000'

expect 0 bash -c 'ulimit -f 20; exec "$@"' - "$FITALLOC" record -o t -- perl -e "$fill print 7"
is out 7
has err "stopped recording"
expect 0 "$FITALLOC" replay --json t
has err "could not grow"

# A program that never allocates.
expect 0 "$FITALLOC" record -o t -- true
expect 0 "$FITALLOC" replay --json --html page.html t
holds out '.traces[0] | .calls == 0 and .policies[0].ns_per_call == null'
