# shellcheck shell=bash disable=SC2154
# Workloads for run.sh that take a fraction of a second. Each prints a result that does not vary.

scrambled_lines() {
    awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++) print (i * 7919) % 100003, "line", i }'
}

workload_sort() {
    needs sort
    # sort starts a second thread from 128 Ki lines on.
    scrambled_lines 140000 >lines
    served sort --parallel=2 -S 32M lines | cksum
}

workload_xz() {
    needs xz
    scrambled_lines 30000 >lines
    served xz -T2 -1 --block-size=100KiB --keep lines
    served xz -T2 -dc lines.xz | cmp - lines
    cksum <lines.xz
}

workload_git() {
    needs git
    export GIT_CONFIG_NOSYSTEM=1
    export GIT_{AUTHOR,COMMITTER}_{NAME=test,EMAIL=test@example.org,DATE='2020-01-01T00:00Z'}
    served git init -q .
    for revision in 1 2 3; do
        scrambled_lines $((revision * 2000)) | split -l $((400 + revision))
        served git add .
        served git commit -qm "Revision $revision"
    done
    served git repack -qadf --threads=2
    served git fsck --full
    served git log -p | cksum
}

workload_gcc() {
    needs gcc
    served gcc -O2 -o words "$inputs/words.c"
    cksum <words
    scrambled_lines 5000 | served ./words
}

workload_perl() {
    needs perl
    served perl "$inputs/tables.pl" 20000
}

workload_sqlite3() {
    needs sqlite3
    served sqlite3 test.db <"$inputs/queries.sql"
}

workload_python3() {
    needs python3
    served python3 "$inputs/workers.py"
}

# faketime adds its own library to the preloaded ones. Its wrappers allocate.
workload_faketime() {
    needs faketime python3
    served faketime '2001-02-03 04:05:06' python3 -c \
        'import time; print(time.gmtime().tm_year, len([str(i) for i in range(100000)]))' 2>errors
    [[ ! -s errors ]]
}

workload_bash() {
    served bash "$inputs/strings.sh"
}
