/* fitalloc-service SERVER STEP: the three commands that measuring a server takes. `serve` becomes
 * the server, in a new directory, `ready` tries its socket, and `load` is its client. */
#include "bench/servers/load.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

enum { EXIT_USAGE = 2 };

#define SERVER_DIRECTORY "fitalloc-server"

static int entry_remove(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static _Noreturn void serve(const Server *server)
{
    enum { OPEN_DIRECTORIES = 4 };
    if (nftw(SERVER_DIRECTORY, entry_remove, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS) != 0 &&
        errno != ENOENT)
        workload_fail("cannot remove the last server's directory");
    if (mkdir(SERVER_DIRECTORY, 0700) != 0 || chdir(SERVER_DIRECTORY) != 0)
        workload_fail("cannot make a directory for the server");
    server->exec();
    workload_fail("cannot run the server");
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
    const Server *server = argc == 3 ? server_named(argv[1]) : NULL;
    const char *step = server ? argv[2] : "";
    if (server && strcmp(step, "serve") == 0)
        serve(server);
    if (strcmp(step, "ready") != 0 && strcmp(step, "load") != 0) {
        fputs("usage: fitalloc-service redis|python|mariadb serve|ready|load\n", stderr);
        return EXIT_USAGE;
    }
    Connection connection;
    if (chdir(SERVER_DIRECTORY) != 0 || !connection_open(&connection, SERVER_SOCKET))
        workload_fail("the server does not listen");
    connection_close(&connection);
    if (strcmp(step, "load") == 0)
        load_apply(server);
    return EXIT_SUCCESS;
}
