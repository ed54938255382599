/* Figures from files. */
#include "tests/preload/support.h"

#include <fcntl.h>
#include <sys/resource.h>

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

size_t threads_running(void)
{
    return number_after(file_text("/proc/self/status"), "Threads:");
}

size_t page_faults(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage.ru_minflt;
}
