#!/bin/bash
# Each program in mistakes/ opens with its report's first line, and marks the lines of its stacks.
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/cli/common.sh
source "$here/../common.sh"
needs jq
[[ ${HAS_LIBDW:?} == true ]] || skip "built without libdw"
ulimit -c 0

# line_of SOURCE MARK: null if it has no such mark.
line_of() {
    grep -nF "/* $2 */" "$1" | cut -d : -f 1 | grep . || echo null
}

# check_mistake SOURCE OPTION...
check_mistake() {
    local source=$1 name=${1##*/} summary
    summary=$(sed -n '1s|/\* \(.*\) \*/|\1|p' "$source")
    expect 1 "$FITALLOC" check --json "${@:2}" -- "${BUILT:?}/${name%.*}"
    holds out "def line: [.frames[]? | select(.file // \"\" | endswith(\"/$name\"))][0].line;
        .mistakes == 1 and .guarded == .allocations and (.reports[0] | .complete and
            (\"\(.kind): \(.summary)\" | test(\"^$summary$\")) and
            [.access, .free, .allocation | line] == [$(line_of "$source" access),
                $(line_of "$source" free), $(line_of "$source" allocation)] and
            .allocation.thread == .pid)"
}

for source in "$here"/mistakes/*.c*; do
    check_mistake "$source"
done
for policy in ${POLICIES:?}; do
    expect 139 "$FITALLOC" run --guard 1 --policy "$policy" -- "$BUILT/read_after_free"
    has err "use after free: a read"
    expect 134 "$FITALLOC" run --guard 1 --policy "$policy" --stats -- "$BUILT/free_twice"
    has err "freed again by thread"
done
FITALLOC_STATS=stats.json check_mistake "$here/mistakes/free_twice.c" --policy best
holds out '.status == 134'
FITALLOC_TRACE=trace FITALLOC_PROFILE=heap check_mistake "$here/mistakes/write_after_realloc.c"
holds out '.status == 139'
check_mistake "$here/mistakes/use_after_delete.cpp"
holds out '.reports[0] | .free.thread != .pid and .access.thread == .pid'

# The text leads with the program's own line, also when the fault is in libc.
expect 1 "$FITALLOC" check -- "$BUILT/string_past_end"
has err "string_past_end.c:$(line_of "$here/mistakes/string_past_end.c" access): overrun: a write"
has err "1 mistake found; guarded 1 of 1 allocations (100%)"

# A write to the slack comes with the option that stops at its line.
for pair in write_to_slack:tight write_to_slack_below:below; do
    name=${pair%:*} place=${pair#*:}
    expect 1 "$FITALLOC" check -- "$BUILT/$name"
    has err "--place $place"
    expect 1 "$FITALLOC" check --place "$place" -- "$BUILT/$name"
    has err "$name.c:$(line_of "$here/mistakes/$name.c" "$place"): "
done
