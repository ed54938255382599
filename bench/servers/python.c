/* The client of bench/programs/sessions.py, a Python server with a thread for each connection. */
#include "bench/servers/server.h"

#include <stdio.h>

static void python_exec(void)
{
    /* The script lies in programs/, beside this program. */
    char own[4096] = "", script[4200];
    if (readlink("/proc/self/exe", own, sizeof own - 1) <= 0)
        return;
    snprintf(script, sizeof script, "%.*sprograms/sessions.py", (int)(basename(own) - own), own);
    execl("/usr/bin/python3", "/usr/bin/python3", script, SERVER_SOCKET, NULL);
}

/* The answer is the number of bytes of text that the server read back from the session. */
static void session_open(Connection *connection, size_t number, size_t items, size_t item_bytes)
{
    char text[64];
    int length = snprintf(text, sizeof text, "%zu %zu %zu\n", number, items, item_bytes);
    connection_send(connection, text, (size_t)length);
    snprintf(text, sizeof text, "%zu\n", items * item_bytes);
    connection_expect_line(connection, text);
}

static void python_heavy(Connection *connection, Request request)
{
    size_t items = 1 + random_below(request.worker, 16);
    session_open(connection, request.number, items,
                 size_log_uniform(request.worker, 500 + 500 * (request.burst % 4), 3));
}

static void python_light(Connection *connection)
{
    session_open(connection, 1, 2, 100);
}

const Server server_python = {.name = "python",
                              .connections = 16,
                              .requests = 2000,
                              .exec = python_exec,
                              .heavy = python_heavy,
                              .light = python_light};
