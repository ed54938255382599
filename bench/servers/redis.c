/* redis-server as a cache. Values are larger in each burst, grow by appending, and expire after a
 * second, but for one in forty. */
#include "bench/servers/server.h"

#include <stdio.h>

enum { KEEP_EVERY = 40, GROW_EVERY = 3 };

static void redis_exec(void)
{
    execlp("redis-server", "redis-server", "--port", "0", "--unixsocket", SERVER_SOCKET, "--save",
           "", NULL);
}

/* Sends `verb`, the key, a value of `size` bytes and `more_words` words, which `more` holds. */
static void value_send(Connection *connection, const char *verb, size_t key, size_t size,
                       int more_words, const char *more)
{
    char message[MESSAGE_MAX];
    char *end = message + sprintf(message, "*%d\r\n$%zu\r\n%s\r\n$12\r\nkey:%08zu\r\n$%zu\r\n",
                                  3 + more_words, strlen(verb), verb, key, size);
    end = (char *)memset(end, 'v', size) + size;
    end += sprintf(end, "\r\n%s", more);
    connection_send(connection, message, (size_t)(end - message));
}

static void redis_heavy(Connection *connection, Request request)
{
    /* The last value that this thread wrote, or a size of 0 once that has grown. */
    static __thread size_t key, size;
    if (size != 0 && random_below(request.worker, GROW_EVERY) == 0) {
        size_t more = 1 + random_below(request.worker, size);
        value_send(connection, "APPEND", key, more, 0, "");
        connection_expect_line(connection, ":");
        size = 0;
        return;
    }
    key = request.number;
    size = size_log_uniform(request.worker, 800 + 800 * (request.burst % 4), 3);
    bool expires = random_below(request.worker, KEEP_EVERY) != 0;
    value_send(connection, "SET", key, size, expires ? 2 : 0,
               expires ? "$2\r\nEX\r\n$1\r\n1\r\n" : "");
    connection_expect_line(connection, "+OK");
}

static void redis_light(Connection *connection)
{
    value_send(connection, "SET", 0, 100, 0, "");
    connection_expect_line(connection, "+OK");
}

const Server server_redis = {.name = "redis",
                             .connections = 4,
                             .requests = 20000,
                             .exec = redis_exec,
                             .heavy = redis_heavy,
                             .light = redis_light};
