/* The load on a server. A burst is a fixed number of requests on new connections, as fast as the
 * server answers. Between bursts, one connection sends twenty light requests a second. */
#ifndef FITALLOC_BENCH_SERVERS_LOAD_H
#define FITALLOC_BENCH_SERVERS_LOAD_H

#include "bench/servers/server.h"

/* Prints the p99.9 of the bursts' requests. */
void load_apply(const Server *server);

#endif
