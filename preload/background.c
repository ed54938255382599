#include "preload/background.h"

#include "src/os/clock.h"
#include "src/os/file.h"

#include <errno.h>
#include <signal.h>

/* The thread looks whether it is the last one only every so many times that it wakes. */
enum { WAKES_PER_LOOK = 4 };

static Allocator *served;

void background_enable(Allocator *allocator)
{
    served = allocator;
}

/* After pthread_exit in the main thread, a program ends with its last, so this one ends too. */
static void *run(void *unused)
{
    pthread_setname_np(pthread_self(), "fitalloc");
    for (unsigned wakes = 1; wakes % WAKES_PER_LOOK || !os_is_last_thread(); wakes++) {
        os_sleep(INTERVAL_MS / 2 * 1000000L);
        allocator_upkeep(served);
    }
    return unused;
}

void background_start(void)
{
    if (!served)
        return;
    int saved = errno;
    pthread_t thread;
    sigset_t all, before;
    /* The thread inherits the mask, so none of the program's signals is delivered to it. */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&thread, NULL, run, NULL) == 0)
        pthread_detach(thread);
    else
        message_print("cannot start a thread for FITALLOC_BACKGROUND; going on without it", NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = saved;
}
