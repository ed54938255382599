/* Behaves as services do that make profiling hard. usage: service SCENE [ARGUMENT...] */
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { BLOCK = 1 << 16, MIB = 1 << 20, NOBODY = 65534, WORKERS = 3 };

static void *volatile kept;

/* Each name stays, and no call becomes a jump. */
#define OWN_FRAME __attribute__((weak, noinline))
#define ALLOCATES(name, call)                                                                      \
    void name(size_t mebibytes);                                                                   \
    OWN_FRAME void name(size_t mebibytes)                                                          \
    {                                                                                              \
        for (size_t i = 0; i < mebibytes * MIB / BLOCK; i++)                                       \
            kept = call(BLOCK);                                                                    \
    }

void *xmalloc(size_t size);
void *pool_get(size_t size);

OWN_FRAME void *xmalloc(size_t size)
{
    void *block = malloc(size);
    if (!block)
        abort();
    return memset(block, 1, size);
}

OWN_FRAME void *pool_get(size_t size)
{
    return kept = xmalloc(size);
}

static inline __attribute__((always_inline)) void *passing(size_t size)
{
    free(kept = xmalloc(size));
    return NULL;
}

ALLOCATES(configure, xmalloc)
ALLOCATES(serve, xmalloc)
ALLOCATES(cache, pool_get)
ALLOCATES(churn, passing)

static void drop_rights(void)
{
    if (geteuid() == 0 && (chroot("jail") || chdir("/") || setgid(NOBODY) || setuid(NOBODY)))
        abort();
}

static void run_workers(void)
{
    configure(8);
    for (size_t i = 1; i <= WORKERS; i++) {
        if (fork() == 0) {
            drop_rights();
            serve(i);
            exit(0);
        }
    }
    while (wait(NULL) > 0)
        continue;
}

/* Fails unless the plugins follow each other at one address. */
static int run_plugins(char **paths)
{
    void *first = NULL;
    for (size_t mebibytes = 1; *paths; mebibytes *= 2) {
        void *plugin = dlopen(*paths++, RTLD_NOW), *entry = plugin ? dlsym(plugin, "leak") : NULL;
        if (!entry || (first && entry != first) || chdir("/") != 0)
            return EXIT_FAILURE;
        first = entry;
        ((void (*)(size_t))entry)(mebibytes * MIB);
        dlclose(plugin);
    }
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    const char *scene = argc > 1 ? argv[1] : "";
    if (strcmp(scene, "plugins") == 0)
        return run_plugins(argv + 2);
    if (strcmp(scene, "workers") == 0) {
        run_workers();
    } else if (strcmp(scene, "grows") == 0) {
        configure(8);
        for (int i = 0; i < 4; i++) {
            usleep(30000);
            serve(1);
        }
    } else if (strcmp(scene, "mixed") == 0) {
        churn(100);
        cache(4);
        void *outside =
            mmap(NULL, 32 * MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        memset(outside, 1, 32 * MIB);
    } else {
        serve(40);
        if (strcmp(scene, "_exit") == 0)
            _exit(0);
        raise(SIGKILL);
    }
    return EXIT_SUCCESS;
}
