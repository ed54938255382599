/* fitalloc-service SERVER BURSTS starts a server on a Unix socket, loads it in bursts, and prints
 * its RSS and the client's latency, one "name value" a line.
 *
 * A burst is a fixed number of requests on new connections, as fast as the server answers. Until
 * the next one is due, a single connection sends twenty light requests a second. */
#include "bench/servers/process.h"
#include "bench/timeline.h"

#include <stdatomic.h>
#include <stdio.h>

enum { PERIOD_MS = 3000, LIGHT_TICK_MS = 50, BURSTS_MAX = 100, EXIT_USAGE = 2 };
enum { SAMPLES_MAX = 100 * 1000 };

typedef struct {
    const Server *server;
    pid_t process;
    size_t burst;
    uint64_t *latencies_ns; /* of the bursts' requests, by their numbers */
    double *rss_mib;
    size_t samples;
    atomic_bool is_over;
} Load;

static void *rss_sample(void *shared)
{
    Load *load = shared;
    for (uint64_t start = clock_ns(); !load->is_over && load->samples < SAMPLES_MAX;) {
        load->rss_mib[load->samples++] = resident_mib(load->process);
        uint64_t passed_ms = (clock_ns() - start) / 1000000, due_ms = load->samples * TIMELINE_MS;
        if (passed_ms < due_ms)
            sleep_ms(due_ms - passed_ms);
    }
    return NULL;
}

static void burst_connection(size_t index, void *shared)
{
    const Load *load = shared;
    const Server *server = load->server;
    Worker worker = worker_start(load->burst * THREADS_MAX + index);
    Connection connection;
    if (!connection_open(&connection, SERVER_SOCKET))
        workload_fail("the server refuses a connection");
    if (server->greet)
        server->greet(&connection);
    for (size_t i = index; i < server->requests; i += server->connections) {
        Request request = {load->burst, load->burst * server->requests + i, &worker};
        uint64_t start = clock_ns();
        server->heavy(&connection, request);
        load->latencies_ns[request.number] = clock_ns() - start;
    }
    connection_close(&connection);
}

static void bursts_run(Load *load, Connection *steady, size_t bursts)
{
    pthread_t sampler = thread_start(rss_sample, load);
    for (; load->burst < bursts; load->burst++) {
        uint64_t next = clock_ns() + (uint64_t)PERIOD_MS * 1000000;
        threads_run(load->server->connections, burst_connection, load);
        do {
            sleep_ms(LIGHT_TICK_MS);
            load->server->light(steady);
        } while (clock_ns() < next);
    }
    load->is_over = true;
    pthread_join(sampler, NULL);
}

static int ascending(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void figures_print(const Load *load)
{
    double peak = 0, sum = 0;
    fputs(TIMELINE_KEY, stdout);
    for (size_t i = 0; i < load->samples; i++) {
        peak = load->rss_mib[i] > peak ? load->rss_mib[i] : peak;
        sum += load->rss_mib[i];
        printf(" %.1f", load->rss_mib[i]);
    }
    size_t requests = load->burst * load->server->requests;
    qsort(load->latencies_ns, requests, sizeof *load->latencies_ns, ascending);
    uint64_t tail_ns = load->latencies_ns[requests - 1 - requests / 1000];
    printf("\nmean_mib %.2f\npeak_mib %.2f\nfinal_mib %.2f\np99_9_ms %.3f\n",
           sum / (double)load->samples, peak, load->rss_mib[load->samples - 1],
           (double)tail_ns / 1e6);
}

static const Server *server_named(const char *name)
{
    static const Server *const servers[] = {&server_redis, &server_python, &server_mariadb, NULL};
    const Server *const *server = servers;
    while (*server && strcmp((*server)->name, name) != 0)
        server++;
    return *server;
}

int main(int argc, char **argv)
{
    char *end = NULL;
    const Server *server = argc == 3 ? server_named(argv[1]) : NULL;
    size_t bursts = server ? strtoul(argv[2], &end, 10) : 0;
    if (bursts < 1 || bursts > BURSTS_MAX || *end != '\0') {
        fprintf(stderr, "usage: fitalloc-service redis|python|mariadb BURSTS (1 to %d)\n",
                BURSTS_MAX);
        return EXIT_USAGE;
    }
    Connection steady;
    Load load = {.server = server,
                 .process = process_start(server, &steady),
                 .latencies_ns = table_map(bursts * server->requests, sizeof(uint64_t)),
                 .rss_mib = table_map(SAMPLES_MAX, sizeof(double))};
    if (server->greet)
        server->greet(&steady);
    if (server->set_up)
        server->set_up(&steady);
    bursts_run(&load, &steady, bursts);
    process_stop(load.process);
    figures_print(&load);
    return EXIT_SUCCESS;
}
