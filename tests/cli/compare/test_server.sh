#!/bin/bash
# fitalloc compare on a server.
# shellcheck disable=SC2016 # the inner shell expands these
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../common.sh"
needs jq

# It holds 32 MiB that its three workers share, and each of them holds 8 MiB more.
server=("$SUBJECT" serve 32 3)
once=("$FITALLOC" compare -n 1 --ready 'rm up')
row() { holds out ".results[] | select(.name == \"$1\") | $2"; }
nothing_is_left() {
    local pid
    while read -r pid; do
        [[ ! -e /proc/$pid ]] || fail "process $pid is still there"
    done <pids
    rm pids
}

# The memory is the server's and the time is the client's, which is on glibc and reads the input.
expect 0 "${once[@]}" -a pool --json --html page.html --idle 0.1 \
    --client 'read -r word; echo "$word" >>heard; "$SUBJECT" owner >>owners; sleep 0.2 # <b>' \
    -- sh -c '"$@"; true' sh "${server[@]}" <<<hello
holds out '.results | length == 2 and all(.seconds.median >= 0.2 and .cpu_seconds.median > 0)'
row glibc '[.peak_rss_bytes, .mean_rss_bytes, .final_rss_bytes] |
    all(.median / 1048576 | . > 56 and . < 66)'
holds out '.ready == "rm up" and .idle_seconds == 0.1 and .smallest_mean.name'
is heard $'hello\nhello\nhello'
[[ $(grep -c /libc.so owners) == 3 ]] || fail "the client was not always on glibc"
has page.html "RSS against time"
has page.html "# &#60;b&#62;"
nothing_is_left

# The server is watched while it is idle, and then gets TERM. What it says to that is no failure.
expect 0 "${once[@]}" -a glibc --json --idle 0.3 --client 'sleep 0.1
    kill "$(head -n 1 pids)"; while kill -0 "$(head -n 1 pids)"; do sleep 0.01; done' -- sh -c '
    trap "echo stopped >>log; exit 1" TERM
    rm -f pids; "$0" serve 32 0 & wait; sleep 600 & wait' "$SUBJECT"
row glibc '.peak_rss_bytes.median > 32e6 and .final_rss_bytes.median < 8e6'
is log $'stopped\nstopped'
nothing_is_left

expect 0 "${once[@]}" -a glibc --client true -- "${server[@]}"
has out "final RSS"
nothing_is_left

# Each way to fail puts that row out, with its cause.
expect 1 "${once[@]}" -a first,best,worst,quick,pool --timeout 3 --json \
    --client 'test ! -e doomed || { rm doomed; kill -SEGV "$(cat pid)"; sleep 600; }
        test ! -e unwell || { rm unwell; echo refused >&2; exit 4; }' -- sh -c '
    echo $$ >pid; ulimit -c 0
    case ${FITALLOC_POLICY-} in
    first) echo "port in use" >&2; exit 3 ;;
    best) touch doomed ;;
    worst) exec sleep 600 ;;
    quick) unset LD_PRELOAD ;;
    pool) touch unwell ;;
    esac
    exec "$@"' sh "${server[@]}"
row glibc '.status == "ok"'
row first '.problem == "the server failed with exit status 3: port in use"'
row best '.status == "killed" and (.problem | startswith("the server was killed by signal 11"))'
row worst '.status == "not-ready" and (.problem | startswith("not ready after 3 s: the check"))'
row quick '.problem == "not loaded: the program ran without the library"'
row pool '.problem == "the client failed with exit status 4: refused" and .seconds == null'
nothing_is_left

# A server that goes into the background is refused, and not left running.
expect 1 "${once[@]}" --client 'sleep 600' -- sh -c 'setsid sleep 600 & echo $! >pids'
has err "it must stay in the foreground"
nothing_is_left

# The server behind a script is linked with jemalloc, and the row called glibc is glibc all the same.
expect 0 "${once[@]}" -a glibc --json --client true -- sh -c '"$0" serve 8 0; true' "${LINKED_SUBJECT:?}"
row glibc '.library | contains("/libc.so")'
nothing_is_left

# A server that ignores TERM is killed.
if [[ ${1-} == long ]]; then
    expect 0 "${once[@]}" -a glibc --client true -- sh -c 'trap "" TERM; exec "$@"' sh "${server[@]}"
    nothing_is_left
fi
