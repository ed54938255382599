#include "bench/servers/process.h"

#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>

static char directory[] = "server-XXXXXX";

static void process_check(pid_t process)
{
    if (waitpid(process, NULL, WNOHANG) != 0)
        workload_fail("the server ended by itself");
}

pid_t process_start(const Server *server, Connection *first)
{
    enum { TICK_MS = 10, START_MS = 30 * 1000 };
    if (mkdtemp(directory) == NULL || chdir(directory) != 0)
        workload_fail("cannot make a directory for the server");
    pid_t process = fork();
    if (process < 0)
        workload_fail("cannot fork");
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(STDERR_FILENO, STDOUT_FILENO); /* its log is no part of the figures */
        server->exec();
        workload_fail("cannot run the server");
    }
    for (size_t waited_ms = 0; !connection_open(first, SERVER_SOCKET); waited_ms += TICK_MS) {
        process_check(process);
        if (waited_ms > START_MS)
            workload_fail("the server does not listen");
        sleep_ms(TICK_MS);
    }
    return process;
}

static int entry_remove(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void process_stop(pid_t process)
{
    enum { OPEN_DIRECTORIES = 4 };
    process_check(process);
    kill(process, SIGKILL); /* it has nothing worth saving */
    waitpid(process, NULL, 0);
    if (chdir("..") != 0 || nftw(directory, entry_remove, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS))
        workload_fail("cannot remove the server's directory");
}
