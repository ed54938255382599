// The program that the tests profile. They find each line by the word in its comment.
// Arguments: the MiB to leak, then the status to exit with.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <vector>

enum { MIB = 1 << 20, BLOCK = 4096 };
static void *volatile sink;

namespace shop
{
__attribute__((always_inline)) inline void *new_entry(size_t size)
{
    return malloc(size); // LEAK
}

template <typename Key>
struct Cache {
    __attribute__((noinline)) void fill(Key blocks)
    {
        for (Key i = 0; i < blocks; i++)
            sink = new_entry(BLOCK); // FILL
    }
};
} // namespace shop

__attribute__((noinline)) static void burst()
{
    std::vector<char> scratch(48 * MIB); // BURST
    sink = scratch.data();
}

extern "C" __attribute__((noinline)) void copy_name(const char *name)
{
    sink = strdup(name); // COPY
}

int main(int argc, char **argv)
{
    static char name[1000];
    memset(name, 'x', sizeof name - 1);
    std::thread([] {
        for (int i = 0; i < 2000; i++)
            copy_name(name); // THREAD
    }).join();
    long leaked = argc > 1 ? atol(argv[1]) : 8;
    shop::Cache<long>().fill(leaked * (MIB / BLOCK)); // MAIN
    burst();
    puts("done");
    return argc > 2 ? atoi(argv[2]) : 0;
}
