/* Starts and stops the server under test. It inherits the allocator from this process. */
#ifndef FITALLOC_BENCH_SERVERS_PROCESS_H
#define FITALLOC_BENCH_SERVERS_PROCESS_H

#include "bench/servers/server.h"

/* Moves into a new directory, starts the server there, and returns once `first` is connected. */
pid_t process_start(const Server *server, Connection *first);

/* Also removes the directory. Fails if the server had ended by itself. */
void process_stop(pid_t process);

#endif
