#!/bin/bash
# The page of fitalloc compare, as Chromium lays it out.
# shellcheck disable=SC2016 # the inner shell expands these
probe=$(realpath "$(dirname "$0")/page_probe.js")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq chromium

markup='</pre></title><script>document.title="ran"</script><img src=x>&amp;'
expect 1 "$FITALLOC" compare --runs 3 --json --html page.html -- \
    sh -c '[ "${FITALLOC_POLICY-}" != best ] || { echo "$0" >&2; exit 1; }' "$markup"
mv out results.json
probe_page page.html "$probe"

holds seen.json '.title == "fitalloc compare" and .scripts == 1 and .references == 0'
jq -r .command seen.json >text
has text "$markup"
jq -r .problem seen.json >text
is text "failed with exit status 1: $markup"
holds seen.json ".labels == $(jq -c '[.results[] | select(.status == "ok").name]' results.json)"
holds seen.json '.curves == .labels and (.curveWidths | all(. > 28))'
holds seen.json '.hovers | length >= 6 and all(test("time .*s .*\npeak RSS .*iB"))'
holds seen.json '.texts | contains(["peak RSS (MiB)", "time ("])'
holds seen.json '.overlaps == [] and .clipped == []'
