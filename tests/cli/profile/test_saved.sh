#!/bin/bash
# fitalloc profile, on saved profiles whose figures are known.
sample=$(realpath "$(dirname "$0")/two_modules.heap")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq
cp "$sample" later

expect 0 "${WITHOUT_LIBDW:?}" profile later
is err ""
is out "At exit or on request: 6.35 MiB in 2,053 blocks, from 7 samples
      bytes  share      blocks  call site
   4.35 MiB  68.5%           3  libother.so+0x5200
   2.31 MiB                       from café app+0x1040
   2.04 MiB                       from café app+0x1050
   2.00 MiB  31.5%       2,050  café app+0x1020
                                  from libother.so+0x5100

These are estimates, from one sample in 512 KiB allocated.
For a finer picture, profile again with a lower --rate, such as 4K or 1.
This fitalloc was built without libdw, so it shows modules and offsets."

expect 0 "$FITALLOC" profile <(cat later) --top 1 --depth 0
has out "And 2.00 MiB at 1 more call site."
grep -q "from café" out && fail "--depth 0 shows callers"

# The earlier process had its library at another address, one stack less and another more.
sed 's/7f0000/7e1234/g; s/0x401051/0x401061 0x1/; s/0x7e1234001201 0x401061/0x401061/' later >earlier
expect 0 "$FITALLOC" profile --json earlier later
holds out '.peak == null and .exit == null and .growth.bytes == 0 and .growth.base_path == "earlier"'
holds out '[.growth.sites[] | [.offset, .bytes]] == [[20992, 2136279], [4192, -2136279]]'
has err "are in none of its mapped files"
expect 0 "$FITALLOC" profile earlier later
has out "+2.04 MiB 100.0%          +1  libother.so+0x5200"
has out "shrank gave up 2.04 MiB"
expect 0 "$FITALLOC" profile later later
has out "No call site grew."

cp earlier later.peak
expect 0 "$FITALLOC" profile --json later
holds out '.peak.path == "later.peak" and .exit.path == "later" and .command == null'
expect 0 "$FITALLOC" profile --json later.peak
holds out '.peak.samples == 7 and .exit == null'

head -c 100 later >cut.heap
for arguments in cut.heap "cut.heap later" "later cut.heap"; do
    read -ra words <<<"$arguments"
    expect 1 "$FITALLOC" profile --html page.html "${words[@]}"
    is err "fitalloc: cut.heap is cut short: it ends in the middle of a line"
    is out ""
    [[ ! -e page.html ]] || fail "a page was written"
done
says 1 "cannot read missing.heap: No such file" "$FITALLOC" profile missing.heap
says 1 "Is a directory" "$FITALLOC" profile .
says 1 "does not begin with" "$FITALLOC" profile /dev/zero
says 1 "a program; to run it, put -- before it" "$FITALLOC" profile "$SUBJECT"
says 2 "put -- before it" "$FITALLOC" profile sh -c true
says 2 "one profile or two" "$FITALLOC" profile later later later
says 2 "not both" "$FITALLOC" profile later -- true
says 2 "rate needs a command" "$FITALLOC" profile --rate 1K later
says 2 "no profile or command" "$FITALLOC" profile
says 1 "cannot write /dev/full.*call site" "$FITALLOC" profile --html /dev/full later
