/* The program that the command's tests run. Its first argument says what it does. */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static int print_owner_of_malloc(void)
{
    Dl_info info;
    return !dladdr(dlsym(RTLD_DEFAULT, "malloc"), &info) || puts(info.dli_fname) < 0;
}

static int touch(size_t mebibytes, size_t milliseconds)
{
    volatile char *block = malloc(mebibytes << 20);
    if (!block)
        return EXIT_FAILURE;
    for (size_t i = 0; i < mebibytes << 20; i += 1024)
        block[i] = 1;
    usleep(milliseconds * 1000);
    free((void *)block);
    return EXIT_SUCCESS;
}

static int spin(size_t milliseconds)
{
    while ((size_t)clock() < milliseconds * (CLOCKS_PER_SEC / 1000))
        continue;
    return EXIT_SUCCESS;
}

static void hold(size_t mebibytes)
{
    static volatile char *block;
    block = malloc(mebibytes << 20);
    for (size_t i = 0; block && i < mebibytes << 20; i += 1024)
        block[i] = 1;
}

/* Each worker shares what the first process holds, and has 8 MiB of its own. All add their ids to
 * the file `pids`, and then the file `up` appears. */
static int serve(size_t mebibytes, size_t workers)
{
    int pids = open("pids", O_WRONLY | O_CREAT | O_APPEND, 0600), started[2];
    char byte;
    if (pids < 0 || pipe(started) != 0)
        return EXIT_FAILURE;
    hold(mebibytes);
    dprintf(pids, "%d\n", getpid());
    for (size_t i = 0; i < workers; i++) {
        if (fork() != 0)
            continue;
        dprintf(pids, "%d\n", getpid());
        hold(8);
        close(started[1]);
        return pause();
    }
    close(started[1]);
    if (read(started[0], &byte, 1) != 0 || creat("up", 0600) < 0)
        return EXIT_FAILURE;
    return pause();
}

int main(int argc, char **argv)
{
    const char *job = argc > 1 ? argv[1] : "";
    size_t amount = argc > 2 ? strtoul(argv[2], NULL, 10) : 1;
    if (strcmp(job, "owner") == 0)
        return print_owner_of_malloc();
    if (strcmp(job, "touch") == 0)
        return touch(amount, argc > 3 ? strtoul(argv[3], NULL, 10) : 0);
    if (strcmp(job, "serve") == 0)
        return serve(amount, argc > 3 ? strtoul(argv[3], NULL, 10) : 0);
    if (strcmp(job, "spin") == 0)
        return spin(amount);
    if (strcmp(job, "sleep") == 0)
        return usleep(amount * 1000);
    return EXIT_SUCCESS;
}
