#!/bin/bash
# fitalloc profile on real programs. usage: test_programs.sh redis|nginx|python|rust|go
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/cli/common.sh
source "$here/../common.sh"
needs jq
[[ ${HAS_LIBDW:?} == true ]] || skip "built without libdw"
mib=1048576

# start SOCKET ARGUMENT...: profiles a server in the background, until finish.
start() {
    "$FITALLOC" profile --json "${@:2}" >report 2>messages &
    trap 'kill $! 2>/dev/null; rm -rf "$work"' EXIT
    expect 0 timeout 60 sh -c "until [ -S $1 ]; do sleep 0.05; done"
}

finish() {
    local status=0
    wait $! || status=$?
    trap 'rm -rf "$work"' EXIT
    mv report out
    mv messages err
    ((status == $1)) || fail "exit status $status, not $1"
}

# It is killed, and what it held is still put down to the code above zmalloc.
test_redis() {
    needs redis-server redis-cli
    start r.sock --rate 32K -- redis-server --port 0 --unixsocket r.sock --save '' \
        --enable-debug-command yes --pidfile pid
    expect 0 redis-cli -s r.sock debug populate 100000 key 1000
    kill -KILL "$(<pid)"
    finish 137
    holds out ".peak | .running == 1 and .age_seconds >= 0 and .bytes > 80 * $mib"
    holds out '.peak.sites[0] | (.function | test("^create.*StringObject")) and .bytes > 7e7'
}

# As root, the workers become nobody. Each has its own table of connections.
test_nginx() {
    PATH=$PATH:/usr/sbin
    needs nginx
    cat >nginx.conf <<END
daemon off; worker_processes 3; pid pid; error_log stderr notice;
events { worker_connections 20000; }
http {
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server { listen unix:$work/n.sock; return 200; }
}
END
    start n.sock --rate 32K --each -- nginx -e stderr -p "$work" -c nginx.conf
    # shellcheck disable=SC2016 # the inner shell expands it
    expect 0 timeout 60 sh -c \
        'until [ "$(grep -c "start worker process " messages)" = 3 ]; do sleep 0.05; done'
    kill -QUIT $!
    finish 0
    holds out '.peak.processes == 4 and .exit.processes == 4 and .exit.running == 0'
    holds out "[.processes[] | select(.peak.bytes > 7 * $mib)] | length == 3"
    holds out ".peak.sites[0].bytes > 12 * $mib and (.peak.sites | all(.function != \"ngx_alloc\"))"
}

test_python() {
    needs /usr/bin/python3
    local program=(/usr/bin/python3 -c 'kept = [str(i) * 3 for i in range(1000000)]')
    unset PYTHONMALLOC
    expect 0 "$FITALLOC" profile --html page.html --json -- "${program[@]}"
    holds out ".peak | .bytes < 30 * $mib and .rss.outside_malloc > 50 * $mib"
    has page.html "PYTHONMALLOC=malloc"
    expect 0 env PYTHONMALLOC=malloc "$FITALLOC" profile --html page.html --json -- "${program[@]}"
    holds out ".peak | .bytes > 50 * $mib and .rss.outside_malloc < 15 * $mib"
    ! grep -q PYTHONMALLOC page.html || fail "the advice stays after it was taken"
}

test_rust() {
    needs rustc rg
    local flags
    for flags in "-O" "-O -g" "-Copt-level=0" "-O -Csymbol-mangling-version=v0" \
        "-Copt-level=0 -Csymbol-mangling-version=v0" "-O -g -Csymbol-mangling-version=v0"; do
        # shellcheck disable=SC2086 # several words
        expect 0 rustc $flags -o hoard "$here/hoard.rs"
        expect 0 "$FITALLOC" profile --rate 1 --json -- ./hoard
        holds out ".peak.sites[0] | .bytes >= 16 * $mib and
            (.function | test(\"^<?hoard::Shelf<(T|u64)>>?::stock\$\"))"
        holds out '.frames | all(.function // "" | test("^_[RZ]") | not)'
    done
    # Debian's programs are stripped. This one reads its input whole, and each stack is whole too.
    head -c 20M /dev/zero | tr '\0' x >input
    expect 0 "$FITALLOC" profile --json -- rg --no-mmap --multiline --count 'x\n?$' input
    holds out ".peak.sites[0] | .bytes >= 20 * $mib and (.module | endswith(\"/rg\"))"
    holds out '.frames | all(.function != "(stack cut short)")'
}

# Go ends without exit, so the peak may be a step behind.
test_go() {
    needs go cc
    expect 0 env HOME="$work" GOFLAGS=-modcacherw go build -o callback "$here/callback.go"
    local policy
    for policy in ${POLICIES:?}; do
        expect 0 "$FITALLOC" profile --policy "$policy" --rate 1 --json -- ./callback
        holds out ".peak.sites[0] | .function == \"keep_block\" and .bytes > 14 * $mib"
        holds out '.frames[.peak.stacks[0].frames[-1]].function == "(stack cut short)"'
    done
}

"test_$1"
