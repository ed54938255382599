/* Blocks, alone and in chains. */
#include "tests/preload/support.h"

#include <time.h>

const size_t sample_sizes[] = {1,         8,         16,        17,     512,   513,
                               1000,      4096,      20000,     32768,  32769, 100000,
                               255 * KIB, 256 * KIB, 700 * KIB, 3 * MIB};

void *hide(void *pointer)
{
    void *volatile hidden = pointer;
    return hidden;
}

size_t hide_size(size_t size)
{
    return (size_t)hide((void *)size);
}

size_t scaled(size_t quick, size_t full)
{
    return getenv("FULL_SIZE") ? full : quick;
}

size_t page_size(void)
{
    return sysconf(_SC_PAGESIZE);
}

bool is_aligned(const void *pointer, size_t alignment)
{
    return pointer && (uintptr_t)pointer % alignment == 0;
}

bool holds(const void *block, int byte, size_t size)
{
    const unsigned char *bytes = block;
    return bytes &&
           (size == 0 || (memchr(bytes, byte, 1) && memcmp(bytes, bytes + 1, size - 1) == 0));
}

void *new_filled(size_t size, int byte)
{
    void *block = malloc(size);
    CHECK(block);
    return memset(block, byte, size);
}

void free_filled(void *block, int byte, size_t size)
{
    CHECK(holds(block, byte, size));
    free(block);
}

void *chain_new(size_t count, size_t size)
{
    void *chain = NULL;
    while (count-- > 0) {
        void **block = new_filled(size, 0xc4);
        *block = chain;
        chain = block;
    }
    return chain;
}

void *chain_until_refused(size_t size, size_t *bytes)
{
    void *chain = NULL;
    errno = 0;
    *bytes = 0;
    for (void **block; (block = malloc(size)); chain = block) {
        *block = chain;
        *bytes += size;
        CHECK_SIZE(*bytes, <, GIB); /* a limit that is ignored must not fill the machine */
    }
    CHECK(errno == ENOMEM);
    return chain;
}

void chain_free(void *chain)
{
    while (chain) {
        void *next = *(void **)chain;
        free(chain);
        chain = next;
    }
}

void trim(void)
{
    malloc_trim(0);
}

void idle_briefly(void)
{
    chain_free(chain_new(10, 64));
    nanosleep(&(struct timespec){.tv_nsec = 10L * 1000 * 1000}, NULL);
}
