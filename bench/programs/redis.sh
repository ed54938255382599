#!/bin/bash
# Feeds commands.txt to a server on a Unix socket. The client is not part of the measure, so it
# runs with nothing preloaded.
set -eu
socket=redis-$$.sock # copies run at the same time
client() {
    LD_PRELOAD='' redis-cli -s "$socket" "$@"
}
redis-server --port 0 --unixsocket "$socket" --save '' --logfile /dev/null &
server=$!
until [[ -S $socket ]] && client ping >/dev/null 2>&1; do
    kill -0 "$server"
    LD_PRELOAD='' sleep 0.002
done
client --pipe <commands.txt
client dbsize
client zrange board:1 0 20 withscores
client lrange queue:1 0 20
client shutdown nosave
wait "$server"
