/* A client's connection to the server's socket. A failure ends the program. */
#ifndef FITALLOC_BENCH_SERVERS_CONNECTION_H
#define FITALLOC_BENCH_SERVERS_CONNECTION_H

#include <stdbool.h>
#include <stddef.h>

enum { MESSAGE_MAX = 32 * 1024 };

typedef struct {
    int socket;
    size_t next, end; /* the unread part of `received` */
    char received[MESSAGE_MAX];
} Connection;

/* False if nothing listens there yet. */
bool connection_open(Connection *connection, const char *path);
void connection_close(Connection *connection);

void connection_send(Connection *connection, const void *bytes, size_t size);
/* With NULL for `bytes`, it drops them. */
void connection_receive(Connection *connection, void *bytes, size_t size);
/* Reads a line, which must start with `expected`. */
void connection_expect_line(Connection *connection, const char *expected);

#endif
