#!/bin/bash
# The two halves of a fetch, on four threads. The pack's bytes depend on the threads' timing, so
# the output is its list of objects, each of which index-pack has hashed afresh.
set -euo pipefail
fetched=fetched-$$ # copies run at the same time
git -C history.git pack-objects --quiet --all --no-reuse-delta --window=40 --threads=4 --stdout \
    </dev/null >"$fetched.pack"
git index-pack --threads=4 "$fetched.pack" >/dev/null
git show-index <"$fetched.idx" | cut -d ' ' -f 2 | cksum
rm -f "$fetched.pack" "$fetched.idx"
