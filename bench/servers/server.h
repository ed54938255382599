/* A real server, and the load that a client puts on it. */
#ifndef FITALLOC_BENCH_SERVERS_SERVER_H
#define FITALLOC_BENCH_SERVERS_SERVER_H

#include "bench/servers/connection.h"
#include "bench/workloads/workload.h"

/* In the working directory, which is new for each run. */
#define SERVER_SOCKET "server.sock"

typedef struct {
    size_t burst;  /* from 0 */
    size_t number; /* unique in the run */
    Worker *worker;
} Request;

typedef struct {
    const char *name;
    size_t connections, requests; /* in each burst */
    /* Replaces this process with the server. Returns only on failure. */
    void (*exec)(void);
    /* Optional: what precedes the first request on each connection, and on the first of all. */
    void (*greet)(Connection *connection);
    void (*set_up)(Connection *connection);
    /* Each sends one request and checks its answer: in a burst, and between bursts. */
    void (*heavy)(Connection *connection, Request request);
    void (*light)(Connection *connection);
} Server;

extern const Server server_redis, server_python, server_mariadb;

#endif
