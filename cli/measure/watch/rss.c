#include "cli/measure/watch/rss.h"

#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <dirent.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* Unlike smaps, statm does not take the lock on the process's mappings. */
static double own_rss(pid_t pid)
{
    unsigned long pages = 0;
    FILE *statm = fopen(label_format("/proc/%d/statm", pid).text, "re");
    if (!statm)
        return 0;
    if (fscanf(statm, "%*u %lu", &pages) != 1)
        pages = 0;
    fclose(statm);
    return (double)pages * getpagesize();
}

static double largest_child(pid_t pid, const char *thread)
{
    double largest = 0;
    FILE *children = fopen(label_format("/proc/%d/task/%s/children", pid, thread).text, "re");
    if (!children)
        return 0;
    for (pid_t child; fscanf(children, "%d", &child) == 1;)
        largest = fmax(largest, rss_of_largest(child));
    fclose(children);
    return largest;
}

double rss_of_largest(pid_t pid)
{
    double largest = own_rss(pid);
    DIR *threads = opendir(label_format("/proc/%d/task", pid).text);
    if (!threads)
        return largest;
    for (struct dirent *thread; (thread = readdir(threads));) {
        if (thread->d_name[0] == '.')
            continue;
        /* A main thread that has left by pthread_exit shows no memory. */
        if (largest == 0)
            largest = own_rss(atoi(thread->d_name));
        largest = fmax(largest, largest_child(pid, thread->d_name));
    }
    closedir(threads);
    return largest;
}

void rss_add(RssCurve *curve, double seconds, double bytes)
{
    curve->samples = must_grow(curve->samples, curve->count, sizeof *curve->samples);
    curve->samples[curve->count++] = (RssSample){seconds, bytes};
}

double rss_mean(const RssCurve *curve)
{
    if (curve->count == 0)
        return 0;
    const RssSample *first = curve->samples, *last = first + curve->count - 1;
    double area = 0, span = last->seconds - first->seconds;
    for (const RssSample *each = first; each < last; each++)
        area += (each[1].seconds - each->seconds) * (each[1].bytes + each->bytes) / 2;
    return span > 0 ? area / span : last->bytes;
}
