#!/bin/bash
# fitalloc replay --with, --header and --alignment.
samples=$(realpath "$(dirname "$0")")
# shellcheck source=tests/cli/common.sh
source "$samples/../common.sh"
needs jq awk cc
faulty=${FAULTY_STUDENT:?}
cp "$samples"/students/*.c .
mkdir temporary
export TMPDIR=$work/temporary

marks='[.traces[].policies[].high_water_bytes]'
last='.traces[0].policies[-1]'

# A first fit with a header reaches the mark of ours, on either alignment.
for seed in 1 2 3; do
    awk -v x=$seed 'BEGIN {
        for (i = 0; i < 3000; i++) {
            x = x * 16807 % 2147483647; id = x % 200
            x = x * 16807 % 2147483647; size = 1 + x % 2 ^ (3 + i % 9)
            if (!(id in live)) { print "a", id, size; live[id] }
            else if (x % 4 == 0) print "r", id, size
            else { print "f", id; delete live[id] }
        }
    }' >"churn$seed.rep"
done
for alignment in 8 16; do
    CFLAGS=-DALIGNMENT=$alignment expect 0 "$FITALLOC" replay --json -p first --with first_fit.c \
        --header 8 --alignment $alignment churn*.rep
    is err ""
    holds out '[.traces[].policies | length == 2 and .[0].high_water_bytes == .[1].high_water_bytes and
        all(.wins and .fault == null and .failed == 0 and .ns_per_call > 0)] == [true, true, true]'
    holds out '.summary | map([.policy, .wins]) == [["first", 3], ["first_fit.c", 3]]'
done
[[ -z $(ls temporary) ]] || fail "the compiler's files were left behind"

# Blocks of 100 and 50 bytes. The tags of boundary-tag count as header, and the arena has none.
printf 'a 0 100\na 1 50\n' >two.rep
shaped() { expect 0 "$FITALLOC" replay --json -p best -p boundary-tag -p quick "$@" two.rep; }
shaped
jq -c '[.traces[].policies[].at_peak]' out >arenas
shaped --alignment 8 --with bump.c
holds out "$marks == [160, 184, 176, 160]"
shaped --header 8 --alignment 8
holds out "$marks == [176, 184, 176] and [.traces[].policies[].at_peak] == $(<arenas)"
shaped --header 4
holds out "$marks == [188, 224, 176]"
shaped --header 32
holds out "$marks == [240, 256, 176]"
expect 0 "$FITALLOC" replay --header 8 two.rep
has out "a header of 8 bytes and are aligned to 16, but not under quick or pool."
for options in '--header -1' '--header 8x' '--alignment 4' '--timeout 0' '--with first'; do
    read -ra words <<<"$options"
    expect 2 "$FITALLOC" replay "${words[@]}" two.rep
done

# Every format, with the requests that a course's interface lacks, or that cannot be served.
expect 0 "$FITALLOC" record -o exec.trace -- sh -c 'exec sh -c "exec ls /"'
expect 0 "$FITALLOC" replay --json --html page.html -p best --with "$PWD/first_fit.c" \
    "$samples"/{quirks.rep,glibc.mtrace,version-1.trace} exec.trace
holds out '[.traces[].policies | map([.peak_live_bytes, .failed]) | unique | length] == [1, 1, 1, 1]'

# Each mistake is found in call 3, on line 5.
printf '# a comment\na 7 64\na 8 48\n\na 9 24\nf 7\nr 8 100\nf 8\n' >short.rep
# mistake NAME KIND ENDING
mistake() {
    MISTAKE=$1 expect 1 "$FITALLOC" replay --json --timeout 1 -p first --with "$faulty" short.rep
    holds out "$last | .fault.kind == \"$2\" and .high_water_utilisation == null and (.wins | not)"
    holds out '.traces[0].policies[0].wins and .summary[1].mean_high_water_utilisation == null'
    has err "$3"
}
third="short.rep:5: $faulty: call 3 (line 5), mm_malloc(24) for block 9,"
eighth='block 8 [48 B at offset 64, from call 2 (line 3)]'
mistake alignment alignment "$third returns 24 B at offset 116, which is not aligned to 8 bytes"
mistake outside outside "which reaches outside the heap of 144 B"
mistake crash crash "$third crashes: Segmentation fault at address 0x10"
has err "about to decide"
mistake recursion crash "$third crashes: Segmentation fault"
mistake abort crash "$third crashes: Aborted"
mistake exit exit "$third exits with status 0"
mistake loop timeout "$third does not return within the time limit of 1 s"
mistake init init "mm_init, before call 1, reports failure"
mistake overwritten overwritten "$third overwrites the contents, at byte 5, of $eighth"
mistake not-copied not-copied "call 5 (line 7), mm_realloc of $eighth to 100 B, returns 100 B at offset 144,"
has err "differ from the old block's at byte 33"
mistake overlap overlap "$third returns 24 B at offset 96, which overlaps $eighth"
holds out "$last"'.fault | .call == 3 and .line == 5 and .blocks == [
    {role: "returned", id: 9, offset: 96, bytes: 24, call: 3, line: 5},
    {role: "other", id: 8, offset: 64, bytes: 48, call: 2, line: 3}]'
MISTAKE=overwritten expect 1 "$FITALLOC" replay -p first --with "$faulty" - < <(head -n 5 short.rep)
has out "$faulty has a fault, and no rank."
has out "Fault in $faulty: call 3 (line 5)"
MISTAKE=eight expect 0 "$FITALLOC" replay -p first --with "$faulty" short.rep
MISTAKE=eight expect 1 "$FITALLOC" replay -p first --alignment 16 --with "$faulty" short.rep
MISTAKE=null expect 0 "$FITALLOC" replay -p first --with "$faulty" short.rep
has out "$faulty fails more requests"

# Past the tape's first batch, and with the other traces still played.
awk 'BEGIN { for (i = 0; i < 5000; i++) print "a", i, i == 4500 ? 24 : 16, "\n" }' >long.rep
MISTAKE=overlap expect 1 "$FITALLOC" replay --json --html page.html -p first --with "$faulty" long.rep two.rep
holds out "$last"' | .fault.call == 4501 and .fault.line == 9001 and .peak_live_bytes == 72000'
holds out '.traces[1].policies[1].fault == null'
has page.html "The heap at that call"

# The student's own header is preferred to ours, and a function may have a name of libc's.
mkdir own
printf '#include <stddef.h>\n#define GROWTH 4096\n' >own/mm.h
cat >own/mm.c <<'END'
#include "mm.h"
#include "memlib.h"
char *heap;
__attribute__((noinline)) void *remove(void) { return heap; }
_Bool mm_init(void) { return (heap = mem_sbrk(GROWTH)); }
void *mm_malloc(size_t size) { return heap += 128, remove(); }
void mm_free(void *block) {}
void *mm_realloc(void *block, size_t size) { return block; }
END
CC='cc -O0' expect 0 "$FITALLOC" replay --json -p first --with own/mm.c two.rep
holds out "$marks == [176, 4096]"

# A file that cannot be run is named with the cause, and the rest still run.
echo 'int broken(' >broken.c
echo 'int unrelated;' >unrelated.c
sed /mm_free/d own/mm.c >own/partial.c
sed 's/mem_sbrk/mem_grow/' own/mm.c >own/unbound.c
expect 1 "$FITALLOC" replay --json -p first --with broken.c --with missing.c --with own \
    --with unrelated.c --with own/partial.c --with own/unbound.c --with "$faulty" two.rep
for cause in "broken.c:1" "broken.c: it does not compile" "missing.c: No such file" \
    "own: --with takes a C file" "unrelated.c: it defines neither" "mm_malloc, but not mm_free" \
    "own/unbound.c: undefined symbol: mem_grow"; do
    has err "$cause"
done
holds out "$marks == [176, 176]"
CC=no-such-compiler expect 1 "$FITALLOC" replay --with bump.c two.rep
has err "there is no C compiler"
expect 2 "$FITALLOC" replay --with bump.c --html ./bump.c two.rep
cmp bump.c "$samples/students/bump.c"
