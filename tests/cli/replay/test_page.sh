#!/bin/bash
# The page of fitalloc replay, as Chromium shows it, and its size.
samples=$(realpath "$(dirname "$0")")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq awk chromium

# Under first fit the heap fills from the bottom, and then its lower half is freed.
name='<img src=x onerror="document.title=1">&amp;.rep'
awk 'BEGIN { for (i = 0; i < 2048; i++) print "a", i, 1024; for (i = 0; i < 1024; i++) print "f", i }' \
    >"$name"
expect 0 "$FITALLOC" replay --html page.html "$name"
probe_page page.html "$samples/page_probe.js"

holds seen.json '.title == "fitalloc replay" and .scripts == 2 and .references == 0'
holds seen.json ".heaps == $(wc -w <<<"${POLICIES:?}")"
jq -r .heading seen.json >text
is text "$name"
holds seen.json '.labels | contains(["address (", "calls", "size (", "request size", "requests"])'
holds seen.json '.cells | map(sub(".*: "; "")) ==
    ["outside the heap", "100% live", "0% live", "100% live"]'
holds seen.json '.colours == [[255, 255, 255], [11, 47, 91], [251, 227, 168], [11, 47, 91]]'
holds seen.json '.growth | test("^up to call 3,072: live 1.0[0-9]* MiB, heap 2")'
holds seen.json '.bars | contains(["first, live: 2.00 MiB", "requests of up to 1 KiB: 2,048, for 2.00 MiB"])'
holds seen.json '.elsewhere == null'

# A short trace opens at its first choice of holes, and steps on from there.
expect 0 "$FITALLOC" replay --html page.html -p first -p best "$samples/two-holes.rep"
probe_page page.html "$samples/steps_probe.js"
holds seen.json 'map(.call) == ["Call 7 of 8: block 14 = malloc(1600)",
    "Call 8 of 8: block 15 = malloc(3200)", "Call 5 of 8: free(block 10)"]'
holds seen.json 'map(.says) == [
    ["takes the hole of 3,200 B at 0, one of 2 that fit", "takes the hole of 1,600 B at 3,216, one of 2 that fit"],
    ["no hole fits, so the heap grows by 3,200 B", "takes the hole of 3,200 B at 0, the only one that fits"],
    ["leaves a hole of 3,200 B", "leaves a hole of 3,200 B"]]'
holds seen.json '.[0].runs == ["a hole of 1,600 B, from 1,600", "a hole of 1,600 B, from 3,216",
    "block 11: 16 B, from 3,200", "block 13: 16 B, from 4,816", "block 14: 1,600 B, from 0"]'

# A student's fault: the page opens at that call, and shows the blocks. The file's name stays text.
student='<img src=x onerror="document.title=1">.so'
cp "${FAULTY_STUDENT:?}" "$student"
printf 'a 7 64\na 8 48\na 9 24\nf 7\nf 8\n' >fault.rep
MISTAKE=overlap expect 1 "$FITALLOC" replay --html page.html -p first --with "$student" fault.rep
cp page.html steps.html
probe_page page.html "$samples/page_probe.js"
holds seen.json '.title == "fitalloc replay" and .references == 0 and .heaps == 2'
holds seen.json '.bars | contains(["the heap: 144 B at offset 0", "a live block: 64 B at offset 0",
    "block 9: 24 B at offset 96", "block 8: 48 B at offset 64"])'
probe_page steps.html "$samples/steps_probe.js"
holds seen.json '.[0].call == "Call 3 of 5: block 9 = malloc(24)" and
    map(.says[1]) == ["has its fault in this call", "has stopped at its fault", "has stopped at its fault"]'

# Blocks that the library would map are drawn, and get room although they take two calls of many.
expect 0 "$FITALLOC" replay --html page.html - < <(
    awk 'BEGIN { for (i = 0; i < 2000; i++) print "a", i, 16; print "a 2000 20000000\na 2001 60000000" }')
probe_page page.html "$samples/page_probe.js"
holds seen.json '.cells | map(sub(".*: "; "")) == ["outside the heap", "100% live", "100% live", "100% live"]'
holds seen.json '.growth | test("^up to 76.* MiB allocated")'

small_enough() { (($(stat -c %s page.html) < 2000000)) || fail "the page is over 2 MB"; }
expect 0 "$FITALLOC" replay --html page.html - < <(
    awk 'BEGIN { for (i = 0; i < 1e7; i++) print "r", i * 7919 % 2003, 1 + i * 31 % 509 }')
has out "10,000,000 calls"
small_enough
mapfile -t thirty < <(yes "$name" | head -n 30)
expect 0 "$FITALLOC" replay --html page.html "${thirty[@]}"
small_enough
awk 'BEGIN { for (i = 0; i < 60; i++) print "r", i * 7 % 23, 1 + i * 7919 % 99991 }' >short.rep
mapfile -t thirty < <(yes short.rep | head -n 30)
expect 0 "$FITALLOC" replay --html page.html "${thirty[@]}"
has page.html data-steps
small_enough
