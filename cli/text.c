#include "cli/text.h"

#include "cli/util.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

Label text_format(const char *format, ...)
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
    return text_format("%.*f %s", decimals, value, *units);
}

Label text_bytes(double bytes)
{
    static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB", NULL};
    return fabs(bytes) < 1023.5 ? text_format("%.0f B", bytes) : scaled(bytes / 1024, 1024, units);
}

Label text_seconds(double seconds)
{
    static const char *const units[] = {"ns", "us", "ms", "s", NULL};
    return scaled(seconds * 1e9, 1000, units);
}

Label text_count(uint64_t count)
{
    if (count < 1000)
        return text_format("%" PRIu64, count);
    return text_format("%s,%03" PRIu64, text_count(count / 1000).text, count % 1000);
}

static void write_shell_word(FILE *out, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,/:@%";
    if (*word && word[strspn(word, plain)] == '\0') {
        fputs(word, out);
        return;
    }
    fputc('\'', out);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\''", out);
        else
            fputc(*word, out);
    }
    fputc('\'', out);
}

char *text_command_line(const char *const *argv)
{
    char *line = NULL;
    size_t length;
    FILE *out = open_memstream(&line, &length);
    for (size_t i = 0; out && argv[i]; i++) {
        if (i > 0)
            fputc(' ', out);
        write_shell_word(out, argv[i]);
    }
    if (!out || fclose(out) != 0)
        die("out of memory");
    return line;
}
