#!/bin/bash
# fitalloc replay: its figures, options and errors.
samples=$(realpath "$(dirname "$0")")
# shellcheck source=tests/cli/common.sh
source "$samples/../common.sh"
needs jq awk

each='.traces[].policies[]'
adds_up="[$each | (.at_peak | del(.call) | add) == .peak_arena_bytes and
    (.at_peak | all(. >= 0 and . < 1e12)) and .at_peak.live_bytes <= .peak_live_bytes and
    (.utilisation - .peak_live_bytes / .peak_arena_bytes | fabs) < 1e-5] | all"

# The three formats, told apart by content, with peaks worked out from the files.
cp "$samples/quirks.rep" 1.trace
cp "$samples/glibc.mtrace" 2.rep
cp "$samples/version-1.trace" 3.mtrace
expect 0 "$FITALLOC" replay 1.trace 2.rep --json 3.mtrace
holds out '[.traces[] | [.format, .calls]] == [["rep", 12], ["mtrace", 11], ["fitalloc", 10]]'
holds out '[.traces[].policies | map(.peak_live_bytes) | unique[]] == [1408, 7192, 4500]'
holds out '[.traces[].policies | map(.failed) | unique[]] == [1, 0, 0]'
holds out "[.traces[0].policies[].policy] == (\"${POLICIES:?}\" | split(\" \"))"
holds out "$adds_up"
holds out '.traces[2] | .command == null and .live_at_end_blocks == 0'
has err "1.trace: warning: requests that did not fit"

# Two blocks of 112 and 64 bytes; boundary-tag adds 16 bytes to each, and 16 at the heap's ends.
expect 0 "$FITALLOC" replay --json -p first -p boundary-tag <(printf 'a 0 100\na 1 50\nf 0\n')
holds out "[$each | .index_bytes as \$index | .at_peak |
    [.call, .live_bytes, .rounding_bytes, .headers_and_index_bytes - \$index]] ==
    [[2, 150, 26, 0], [2, 150, 26, 48]]"

# Holes of 3200 and 1600 bytes, then requests for 1600 and 3200: only best fit fills both.
textbook=$samples/two-holes.rep
expect 0 "$FITALLOC" replay --json "$textbook"
holds out "[$each | {(.policy): .high_water_bytes}] | add | .pool >= 4832 and
    del(.pool, .next) == {first: 8032, best: 4832, worst: 8032, quick: 8032, \"boundary-tag\": 4912}"
holds out "[$each | select(.wins) | [.policy, .high_water_utilisation]] == [[\"best\", 1]]"
holds out '.traces[0] | .live_at_end_blocks == 4 and .live_at_end_bytes == 4832 and
    [.request_sizes[] | [.up_to, .requests, .bytes]] == [[16, 2, 32], [2048, 2, 3200], [4096, 2, 6400]]'
fits=(-p first -p best -p worst)
expect 0 "$FITALLOC" replay "${fits[@]}" "$textbook"
has out "best needs the smallest heap, 4,832 B (100.0% utilisation); first and worst need 66.2% more."
[[ $(grep -m 1 '^first' out) =~ 4,832\ B\ +8,032\ B\ +60\.2%$ ]] || fail "the high-water mark must lead"
has out "Still live at the end: 4 blocks, 4,832 B."

# Next fit passes over the hole at 0, once a search has ended beyond it.
expect 0 "$FITALLOC" replay --json -p first -p next - < <(
    printf '%s\n' 'a 0 16' 'a 1 16' 'a 2 64' 'a 3 16' 'f 0' 'f 2' 'a 4 32' 'a 5 16' 'a 6 32')
holds out "[$each.high_water_bytes] == [112, 144]"

# Several traces begin with one table. The means are of 60.2% and 75%, and of 100% and 75%.
printf 'a 0 24\nf 7\nf 0\n' >unknown.rep
expect 0 "$FITALLOC" replay "${fits[@]}" "$textbook" unknown.rep
has err "unknown.rep:2: warning: id 7 was never allocated"
sed -n '3,7p' out | tr -s ' ' >table
is table "trace first best worst
$textbook 60.2% 100.0%* 60.2%
unknown.rep 75.0%* 75.0%* 75.0%*
mean 67.6% 87.5%* 67.6%
wins or ties 1 2 1"
expect 0 "$FITALLOC" replay --json "${fits[@]}" "$textbook" unknown.rep
holds out '.summary[1] == {policy: "best", mean_high_water_utilisation: 0.875, wins: 2}'

# A policy does not win by failing a request.
sed 's/00$/00000/' "$textbook" >large.rep
expect 0 "$FITALLOC" replay --limit 6M "${fits[@]}" large.rep
has out "; first and worst fail more requests."

# Where even the winner fails a request, the verdict and the table say so.
expect 0 "$FITALLOC" replay --limit 1M -p first - <<<$'a 0 16\na 1 2000000'
has out "first needs a heap of 16 B (100.0% utilisation, but 1 request failed)."
[[ $(grep -m 1 '^first' out) =~ 100\.0%\*\ +1$ ]] || fail "the table must count the failed request"
expect 0 "$FITALLOC" replay --limit 1M --json - <<<'a 0 2000000'
holds out "[$each.high_water_failed] | unique == [1]"
holds out '.traces[0].verdict == "Every request failed, so there is nothing to rank."'

# The heap grows after the most bytes were live.
expect 0 "$FITALLOC" replay -p first <(printf 'a 0 200000\na 1 16\na 2 200000\na 3 16\nf 0\nf 2\na 4 250000\n')
has out "Live bytes peak at call 4."

# A failed realloc keeps its block; a failed block is NULL.
printf 'a 0 100\nr 0 2000000\na 1 2000000\nr 1 50\n' >small.rep
expect 0 "$FITALLOC" replay --json --limit 1M -p First-Fit -p first -p boundary_tag - <small.rep
holds out "[$each | [.policy, .failed, .peak_live_bytes]] ==
    [[\"first\", 2, 150], [\"boundary-tag\", 2, 150]]"
expect 0 "$FITALLOC" replay --json small.rep
holds out "[$each | [.failed, .peak_live_bytes]] | unique == [[0, 4000000]]"

# A churned heap: the same figures on every run, and worst fit needs more room than best fit.
awk 'BEGIN {
    for (i = x = 1; i <= 60000; i++) {
        x = x * 16807 % 2147483647; id = x % 3000
        x = x * 16807 % 2147483647; size = 1 + x % 2 ^ (3 + i % 12)
        if (!(id in live)) { print "a", id, size; live[id] = size; total += size }
        else if (x % 5 == 0) { print "r", id, size; total += size - live[id]; live[id] = size }
        else { print "f", id; total -= live[id]; delete live[id] }
        if (total > peak) peak = total
    }
    print peak >"peak"
}' >churn.rep
expect 0 "$FITALLOC" replay --json churn.rep
is err ""
holds out "$adds_up"
holds out "[$each.peak_live_bytes] | unique == [$(<peak)]"
holds out "[$each | {(.policy): .}] | add | .worst.peak_arena_bytes > .best.peak_arena_bytes and
    .best.at_peak.cached_bytes == 0 and .pool.at_peak.cached_bytes > 0 and .best.ns_per_call > 0"
jq "del($each.ns_per_call)" out >first.json
expect 0 "$FITALLOC" replay --json --html page.html churn.rep churn.rep
for run in 0 1; do
    holds out "del($each.ns_per_call).traces[$run] == $(jq -c '.traces[0]' first.json)"
done
expect 0 "$FITALLOC" replay churn.rep
has out "churn.rep: rep trace, 60,000 calls"
[[ $(grep -c '^worst .*B' out) == 3 ]] || fail "worst needs a row in each table"

# Memory follows the live set: 2,000,000 calls with ever new ids fit in 6 bytes a call.
expect 0 bash -c 'ulimit -d 12000; exec "$@"' - "$FITALLOC" replay --json -p best - < <(
    awk 'BEGIN { for (i = 0; i < 1e6; i++) print "a", i, 64 "\nf", i }')
holds out '.traces[0] | .calls == 2e6 and .policies[0].failed == 0'

# One bad trace is named with its line, and the others still run.
printf 'a 0 1\nf 0\nf 0\n' >bad.rep
expect 1 "$FITALLOC" replay --json bad.rep missing small.rep
has err "bad.rep:3: this id is not live"
has err "missing: No such file"
holds out '[.traces[].file] == ["small.rep"]'

# No control character of a trace, or of its name, reaches the terminal.
controls=$'\e[1m \xc2\x9b1m \x9b1m'
# shellcheck disable=SC2016 # the inner shell expands it
expect 0 "$FITALLOC" record -o "own$controls" -- sh -c '/bin/true "$0"; true' "$controls"
printf 'a 0 1\n%s 0\n' "$controls" >"bad$controls"
expect 1 "$FITALLOC" replay -p first --limit 1 "own$controls" "bad$controls" small.rep
has out "/bin/true '?[1m ?1m ?1m'"
has err 'bad?[1m ?1m ?1m:2: expected a ID SIZE, r ID SIZE or f ID: "?[1m'
! LC_ALL=C grep -a '[^ -~]' out err || fail "a control character was written"

head -c 60 3.mtrace >./-cut
expect 0 "$FITALLOC" replay --json -- -cut
has err "-cut: warning: the trace is cut short"
holds out '.traces[0] | .calls == 2 and (.warnings | length) == 1'

expect 2 "$FITALLOC" replay
expect 2 "$FITALLOC" replay --policy buddy small.rep
has err "boundary-tag"
expect 2 "$FITALLOC" replay --limit much small.rep
expect 2 "$FITALLOC" replay --html 1.trace small.rep
cmp 1.trace "$samples/quirks.rep"
expect 1 "$FITALLOC" replay --html missing/page.html small.rep
expect 1 "$FITALLOC" replay --html /dev/full small.rep
has err "No space left"
