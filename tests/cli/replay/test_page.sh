#!/bin/bash
# The page of fitalloc replay, as Chromium shows it, and its size.
probe=$(realpath "$(dirname "$0")/page_probe.js")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq awk chromium

# Under first fit the heap fills from the bottom, and then its lower half is freed.
name='<img src=x onerror="document.title=1">&amp;.rep'
awk 'BEGIN { for (i = 0; i < 2048; i++) print "a", i, 1024; for (i = 0; i < 1024; i++) print "f", i }' \
    >"$name"
expect 0 "$FITALLOC" replay --html page.html "$name"
probe_page page.html "$probe"

holds seen.json '.title == "fitalloc replay" and .scripts == 2 and .references == 0 and .heaps == 6'
jq -r .heading seen.json >text
is text "$name"
holds seen.json '.labels | contains(["address (", "calls", "size (", "request size", "requests"])'
holds seen.json '.cells | map(sub(".*: "; "")) ==
    ["outside the arena", "100% live", "0% live", "100% live"]'
holds seen.json '.colours == [[255, 255, 255], [11, 47, 91], [251, 227, 168], [11, 47, 91]]'
holds seen.json '.growth | test("^up to call 3,072: live 1.0[0-9]* MiB, arena 2")'
holds seen.json '.bars | contains(["first, live: 2.00 MiB", "requests of up to 1 KiB: 2,048"])'
holds seen.json '.elsewhere == null'

small_enough() { (($(stat -c %s page.html) < 2000000)) || fail "the page is over 2 MB"; }
expect 0 "$FITALLOC" replay --html page.html - < <(
    awk 'BEGIN { for (i = 0; i < 1e7; i++) print "r", i * 7919 % 2003, 1 + i * 31 % 509 }')
has out "10,000,000 calls"
small_enough
mapfile -t thirty < <(yes "$name" | head -n 30)
expect 0 "$FITALLOC" replay --html page.html "${thirty[@]}"
small_enough
