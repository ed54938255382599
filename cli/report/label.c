#include "cli/report/label.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

Label label_format(const char *format, ...)
{
    Label result;
    va_list args;
    va_start(args, format);
    vsnprintf(result.text, sizeof result.text, format, args);
    va_end(args);
    return result;
}

/* Three significant digits, in the first unit that keeps the number below `step`. */
static Label scaled(double value, double step, const char *const *units)
{
    for (; units[1] && fabs(value) >= step - 0.5; units++)
        value /= step;
    int decimals = fabs(value) < 9.995 ? 2 : fabs(value) < 99.95 ? 1 : 0;
    return label_format("%.*f %s", decimals, value, *units);
}

Label label_bytes(double bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB", NULL};
    return fabs(bytes) < 1023.5 ? label_format("%.0f B", bytes) : scaled(bytes / 1024, 1024, units);
}

Label label_seconds(double seconds)
{
    static const char *const units[] = {"ns", "us", "ms", "s", NULL};
    return scaled(seconds * 1e9, 1000, units);
}

Label label_count(uint64_t count)
{
    if (count < 1000)
        return label_format("%" PRIu64, count);
    return label_format("%s,%03" PRIu64, label_count(count / 1000).text, count % 1000);
}
