#include "bench/servers/connection.h"

#include "bench/workloads/workload.h"

#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>

bool connection_open(Connection *connection, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    connection->next = connection->end = 0;
    connection->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connection->socket < 0)
        workload_fail("cannot make a socket");
    if (connect(connection->socket, (struct sockaddr *)&address, sizeof address) == 0)
        return true;
    connection_close(connection);
    return false;
}

void connection_close(Connection *connection)
{
    close(connection->socket);
}

void connection_send(Connection *connection, const void *bytes, size_t size)
{
    if (send(connection->socket, bytes, size, MSG_NOSIGNAL) != (ssize_t)size)
        workload_fail("the server closed a connection");
}

void connection_receive(Connection *connection, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        if (connection->next == connection->end) {
            ssize_t got = read(connection->socket, connection->received, MESSAGE_MAX);
            if (got <= 0)
                workload_fail("the server closed a connection");
            connection->next = 0;
            connection->end = (size_t)got;
        }
        size_t ready = connection->end - connection->next;
        size_t piece = ready < size - done ? ready : size - done;
        if (bytes != NULL)
            memcpy((char *)bytes + done, connection->received + connection->next, piece);
        connection->next += piece;
        done += piece;
    }
}

void connection_expect_line(Connection *connection, const char *expected)
{
    char line[128] = "", cause[256];
    for (size_t length = 0; length < sizeof line - 1; length++) {
        connection_receive(connection, &line[length], 1);
        if (line[length] == '\n')
            break;
    }
    if (strncmp(line, expected, strlen(expected)) == 0)
        return;
    snprintf(cause, sizeof cause, "the server answered '%.*s', not '%.*s'",
             (int)strcspn(line, "\r\n"), line, (int)strcspn(expected, "\r\n"), expected);
    workload_fail(cause);
}
