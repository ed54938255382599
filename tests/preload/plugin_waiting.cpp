// A plugin whose constructor waits for a thread that uses the nothrow forms of new.
#include <new>
#include <pthread.h>

static void *use_nothrow_new(void *)
{
    const std::align_val_t wide{64};
    operator delete(operator new(8, std::nothrow));
    operator delete[](operator new[](8, wide, std::nothrow), wide);
    return nullptr;
}

__attribute__((constructor)) static void wait_for_thread()
{
    pthread_t thread;
    if (pthread_create(&thread, nullptr, use_nothrow_new, nullptr) || pthread_join(thread, nullptr))
        __builtin_trap();
}
