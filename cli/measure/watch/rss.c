#include "cli/measure/watch/rss.h"

#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double rss_of_largest(Processes processes, pid_t *largest)
{
    double most = 0;
    for (size_t i = 0; i < processes.count; i++) {
        double bytes = process_rss(processes.pids[i]);
        if (bytes > most) {
            most = bytes;
            *largest = processes.pids[i];
        }
    }
    return most;
}

enum { PART_ANONYMOUS, PART_SHARED_MEMORY, PART_FILE, PART_PEAK, PARTS };

/* Replaces each of `bytes` whose key the process's file has. */
static void parts_read(pid_t pid, const char *file, const char *const keys[PARTS],
                       double bytes[PARTS])
{
    FILE *in = fopen(label_format("/proc/%d/%s", pid, file).text, "re");
    if (!in)
        return;
    for (char line[256]; fgets(line, sizeof line, in);) {
        for (size_t i = 0; i < PARTS && keys[i]; i++) {
            if (strncmp(line, keys[i], strlen(keys[i])) == 0)
                bytes[i] = strtod(line + strlen(keys[i]), NULL) * KIB;
        }
    }
    fclose(in);
}

/* The proportional set size divides each page among the processes that map it. Programs and
 * libraries are also mapped by strangers, so they count for at least what one process has of them.
 * A lone process is spared the reading, which walks its page tables under a lock. */
double rss_of_all(Processes processes, double *peak)
{
    static const char *const whole[PARTS] = {"RssAnon:", "RssShmem:", "RssFile:", "VmHWM:"};
    static const char *const shares[PARTS] = {"Pss_Anon:", "Pss_Shmem:", "Pss_File:"};
    double own = 0, file_shares = 0, most_file = 0;
    for (size_t i = 0; i < processes.count; i++) {
        double bytes[PARTS] = {0};
        parts_read(processes.pids[i], "status", whole, bytes);
        if (bytes[PART_PEAK] == 0) /* its main thread has left */
            bytes[PART_ANONYMOUS] = process_rss(processes.pids[i]);
        most_file = fmax(most_file, bytes[PART_FILE]);
        *peak = fmax(*peak, bytes[PART_PEAK]);
        if (processes.count > 1)
            parts_read(processes.pids[i], "smaps_rollup", shares, bytes);
        own += bytes[PART_ANONYMOUS] + bytes[PART_SHARED_MEMORY];
        file_shares += bytes[PART_FILE];
    }
    double total = own + fmax(file_shares, most_file);
    *peak = fmax(*peak, total);
    return total;
}

double rss_pause(double elapsed, double cost)
{
    enum { SAMPLES_PER_RUN = 200, PAUSE_PER_COST = 50 };
    return fmax(elapsed / SAMPLES_PER_RUN, cost * PAUSE_PER_COST);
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
