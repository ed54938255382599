#include "tests/preload/support.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <time.h>

const size_t sample_sizes[] = {1,         8,         16,        17,     144,   145,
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

size_t random_below(uint64_t *state, size_t limit)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (*state >> 33) % limit;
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

typedef struct {
    void *block;
    size_t size;
    int byte;
} Slot;

static void slot_renew(Slot *slot, uint64_t *state)
{
    size_t bits = random_below(state, 16) ? 9 : 10 + random_below(state, 10);
    size_t size = 1 + random_below(state, (size_t)1 << bits);
    size_t way = random_below(state, 4);
    CHECK(!slot->block || holds(slot->block, slot->byte, slot->size));
    if (way != 0)
        free(slot->block);
    if (way == 0) {
        slot->block = realloc(slot->block, size);
        CHECK(holds(slot->block, slot->byte, size < slot->size ? size : slot->size));
    } else if (way == 1) {
        slot->block = calloc(1, size);
        CHECK(holds(slot->block, 0, size));
    } else if (way == 2) {
        size_t alignment = (size_t)16 << random_below(state, 9);
        slot->block = memalign(alignment, size);
        CHECK(is_aligned(slot->block, alignment));
    } else {
        slot->block = malloc(size);
    }
    CHECK(is_aligned(slot->block, 16));
    slot->size = malloc_usable_size(slot->block);
    CHECK_SIZE(slot->size, >=, size);
    slot->byte = 1 + (int)random_below(state, 255);
    memset(slot->block, slot->byte, slot->size);
}

void churn(uint64_t seed, size_t steps)
{
    Slot slots[256] = {0};
    while (steps-- > 0)
        slot_renew(&slots[random_below(&seed, COUNT(slots))], &seed);
    for (size_t i = 0; i < COUNT(slots); i++)
        if (slots[i].block)
            free_filled(slots[i].block, slots[i].byte, slots[i].size);
}

void check_calloc_after(void (*between)(void))
{
    static const size_t sizes[] = {48, 5000, 70000, 300000};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        size_t size = sizes[i], count = 2 * MIB / size;
        void *below = chain_new(count, size);
        void *survivor = new_filled(size, 0x51);
        chain_free(chain_new(count, size));
        chain_free(below);
        between();
        void *chain = NULL;
        for (size_t made = 0; made < 3 * count; made++) {
            void **block = calloc(1, size);
            CHECK(holds(block, 0, size));
            *block = chain;
            chain = block;
        }
        chain_free(chain);
        free_filled(survivor, 0x51, size);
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

pthread_t thread_start(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, function, argument) == 0);
    return thread;
}

void *thread_finish(pthread_t thread)
{
    void *result;
    CHECK(pthread_join(thread, &result) == 0);
    return result;
}

void *in_thread(void *(*function)(void *), void *argument)
{
    return thread_finish(thread_start(function, argument));
}

pid_t in_child(void (*function)(void))
{
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(30); /* a deadlocked child must not outlive the test */
        function();
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    CHECK_SIZE(status, ==, 0);
    return child;
}

const char *file_text(const char *path)
{
    static char text[16 * KIB];
    int file = open(path, O_RDONLY);
    if (file < 0)
        fail_at(__FILE__, __LINE__, "cannot open %s", path);
    ssize_t length = read(file, text, sizeof text - 1);
    CHECK(length >= 0 && close(file) == 0);
    text[length] = '\0';
    return text;
}

size_t number_after(const char *text, const char *label)
{
    const char *place = strstr(text, label);
    if (!place || !(place = strpbrk(place + strlen(label), "0123456789")))
        fail_at(__FILE__, __LINE__, "no number after %s", label);
    return strtoull(place, NULL, 10);
}

size_t resident_bytes(void)
{
    return number_after(file_text("/proc/self/smaps_rollup"), "Rss:") * KIB;
}

size_t mapped_bytes(void)
{
    return number_after(file_text("/proc/self/status"), "VmSize:") * KIB;
}
