/* Opened with RTLD_DEEPBIND, this binds to glibc's malloc whatever is preloaded. */
#include <malloc.h>

void *plugin_allocate(size_t size);
void *plugin_allocate_aligned(size_t size);

void *plugin_allocate(size_t size)
{
    return malloc(size);
}

void *plugin_allocate_aligned(size_t size)
{
    return memalign(64, size);
}
