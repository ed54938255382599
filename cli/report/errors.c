#include "cli/report/errors.h"

#include "cli/report/progress.h"

#include <stdarg.h>
#include <stdlib.h>

__attribute__((format(printf, 1, 0))) static void say(const char *format, va_list args)
{
    progress_clear();
    fputs("fitalloc: ", stderr);
    vfprintf(stderr, format, args);
    fputc('\n', stderr);
}

void complain(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    say(format, args);
    va_end(args);
}

void die(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    say(format, args);
    va_end(args);
    exit(EXIT_FAILURE);
}

void die_usage(const char *command, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    say(format, args);
    va_end(args);
    fprintf(stderr, "Try 'fitalloc %s%s--help'.\n", command ? command : "", command ? " " : "");
    exit(EXIT_USAGE);
}

void *must_calloc(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        die("out of memory");
    return memory;
}

void *must_grow(void *array, size_t count, size_t size)
{
    if (count == 0 || is_power_of_two(count))
        array = reallocarray(array, count ? 2 * count : 1, size);
    if (!array)
        die("out of memory");
    return array;
}

char *must_format(const char *format, ...)
{
    char *text;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    if (length < 0)
        die("out of memory");
    return text;
}
