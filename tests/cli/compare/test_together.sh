#!/bin/bash
# fitalloc compare --together.
# shellcheck disable=SC2016 # the inner shell expands these
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq
together=("$FITALLOC" compare --together -n 1)

# After the warm-up, no copy can end before the other has started.
expect 0 "${together[@]}" -a pool --timeout 60 --json -- sh -c '
    echo "${FITALLOC_POLICY-glibc}" >>started
    while [ "$(wc -l <started)" = 2 ]; do :; done
    "$0" touch 16; cat >>input' "$SUBJECT" <<<word
holds out '.together and (.results | all(.status == "ok" and .peak_rss_bytes.median > 16e6))'
is input $'word\nword\nword'

expect 1 "${together[@]}" -a first,best,pool --timeout 2 -- sh -c 'case ${FITALLOC_POLICY-} in
    first) exit 3 ;;
    best) sleep 600 ;;
esac'
has out "first          failed with exit status 3"
has out "best           timed out after 2 s"
has out "One run each, in turns."

expect 0 "${together[@]}" -a glibc -- sleep 0.2
has err "warning: the command waits for"
expect 0 "${together[@]}" -a glibc -- sh -c 'setsid "$0" spin 100; true' "$SUBJECT"
has err "warning: a process left the command's process group"

# However compare ends, nothing stays behind. Every process of every copy holds the pipe open.
mkfifo held
for victim in compare group stopwatches; do
    rm -f warm
    setsid "${together[@]}" -a first,pool -- sh -c 'test -e warm || exec touch warm
        exec >held; echo $PPID; sleep 600 & wait' 2>/dev/null &
    compare=$!
    exec 3<held
    mapfile -t -n 3 stopwatches <&3
    case $victim in
    compare) kill -TERM "$compare" ;;
    group) kill -KILL -- "-$compare" ;;
    stopwatches) kill -KILL "${stopwatches[1]:?}" ;;
    esac
    expect 0 timeout 20 cat <&3
    exec 3<&-
    wait "$compare" 2>/dev/null || true
done
