/* Programs that strain a check. The first argument says which, and the second how much. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static void *volatile kept;

static void keep(long count)
{
    while (count--)
        kept = malloc(16);
}

static void churn(long count)
{
    while (count--)
        free(malloc(16));
}

static void overrun(void)
{
    volatile char *block = kept = malloc(48);
    block[malloc_usable_size(kept)] = 1;
}

static void print_mapping_count(void)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    long count = 0;
    for (int letter; maps && (letter = getc(maps)) != EOF;)
        count += letter == '\n';
    printf("%ld\n", count);
}

/* The kernel puts no marker on a locked page, and the guard then gives them up. */
static void refuse_markers(void)
{
    void *block = malloc(1);
    if (mlock(block, 1) != 0)
        exit(3);
    free(block);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    long amount = strtol(argv[2], NULL, 10);
    if (strcmp(argv[1], "correct") == 0) {
        keep(amount);
        churn(amount);
        _exit(0);
    } else if (strcmp(argv[1], "keep") == 0) {
        keep(amount);
        overrun();
    } else if (strcmp(argv[1], "churn") == 0) {
        churn(amount);
        overrun();
    } else if (strcmp(argv[1], "child") == 0) {
        if (fork() == 0)
            overrun();
        wait(NULL);
    } else {
        if (strcmp(argv[1], "old-kernel") == 0)
            refuse_markers();
        keep(amount);
        print_mapping_count();
    }
    return 0;
}
