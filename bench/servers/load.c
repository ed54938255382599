#include "bench/servers/load.h"

#include <stdio.h>

enum { BURSTS = 3, PERIOD_MS = 3000, LIGHT_TICK_MS = 50 };

typedef struct {
    const Server *server;
    size_t burst;
    uint64_t *latencies_ns; /* of the bursts' requests, by their numbers */
} Load;

static void connection_start(Connection *connection, const Server *server)
{
    if (!connection_open(connection, SERVER_SOCKET))
        workload_fail("the server refuses a connection");
    if (server->greet)
        server->greet(connection);
}

static void burst_connection(size_t index, void *shared)
{
    const Load *load = shared;
    const Server *server = load->server;
    Worker worker = worker_start(load->burst * THREADS_MAX + index);
    Connection connection;
    connection_start(&connection, server);
    for (size_t i = index; i < server->requests; i += server->connections) {
        Request request = {load->burst, load->burst * server->requests + i, &worker};
        uint64_t start = clock_ns();
        server->heavy(&connection, request);
        load->latencies_ns[request.number] = clock_ns() - start;
    }
    connection_close(&connection);
}

static void bursts_run(Load *load, Connection *steady)
{
    for (; load->burst < BURSTS; load->burst++) {
        uint64_t next = clock_ns() + (uint64_t)PERIOD_MS * 1000000;
        threads_run(load->server->connections, burst_connection, load);
        do {
            sleep_ms(LIGHT_TICK_MS);
            load->server->light(steady);
        } while (clock_ns() < next);
    }
}

static int ascending(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

void load_apply(const Server *server)
{
    size_t requests = BURSTS * server->requests;
    Load load = {.server = server, .latencies_ns = table_map(requests, sizeof(uint64_t))};
    Connection steady;
    connection_start(&steady, server);
    if (server->set_up)
        server->set_up(&steady);
    bursts_run(&load, &steady);
    qsort(load.latencies_ns, requests, sizeof *load.latencies_ns, ascending);
    uint64_t tail_ns = load.latencies_ns[requests - 1 - requests / 1000];
    printf("p99_9_ms %.3f\n", (double)tail_ns / 1e6);
}
