#!/bin/bash
# The flame graph of fitalloc profile, used in Chromium.
probe=$(realpath "$(dirname "$0")/page_probe.js")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq chromium
[[ ${HAS_LIBDW:?} == true ]] || skip "built without libdw"

# The markup reaches the page in the command and in the path of the module.
markup='</script><img src=x onerror="document.title=1"><!--&amp;'
mkdir '<'
cp "${LEAKY:?}" "$markup"
expect 0 "$FITALLOC" profile --rate 1 --html page.html -- "./$markup"
probe_page page.html "$probe"

holds seen.json '.title == "fitalloc profile" and .elements == 0 and .graphs == 2 and (.overflows | not)'
jq -r .source seen.json >text
has text "$markup"
holds seen.json '.before | (.leak / .copy * 2000000 / 8388608 - 1 | fabs) < 0.01'
holds seen.json '.found | .labels == ["shop::new_entry(unsigned long)"] and (.said | test("8.00 MiB"))'
holds seen.json '(.nested.labels | length) == 2 and .nested.said == .found.said'
holds seen.json '.odd == {labels: [], said: "Matches: 0 B, 0.0%"}'
holds seen.json '.module.labels | contains(["main", "copy_name"])'
holds seen.json '.zoomed.copy > 0.99 and (.zoomed.hasLeak | not) and .reset == .before.copy'
holds seen.json '.details | test("^1.91 MiB, .*: copy_name\n.*/leaky.cpp:[0-9]+$")'
holds seen.json '.inverted == "shop::new_entry(unsigned long)"'
