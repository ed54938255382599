/* Reads the test engine's five values. What could be misread is refused. */
#include "policies/wrappers/heap352_engine.h"

#include "src/base.h"
#include "src/text/lines.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path;
    Source source;
    Lines lines;
} Reader;

PRINTF_LIKE(3) static bool refuse(const Reader *reader, size_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "fitalloc: %s:%zu: ", reader->path, line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return false;
}

static bool next_line(Lines *lines)
{
    while (lines_next(lines) == LINE_READ)
        if (strncmp(lines->text, "//", 2) != 0)
            return true;
    return false;
}

static bool starts_number(const char *text)
{
    return isdigit(text[*text == '-' || *text == '+']);
}

/* Where the number is: first on the line, or after a label that ends in : or =. Or NULL. */
static const char *number_in(const char *line)
{
    if (starts_number(line))
        return line;
    const char *mark = strpbrk(line, ":=");
    const char *after = mark ? mark + 1 + strspn(mark + 1, " ") : "";
    return starts_number(after) ? after : NULL;
}

/* Whether the digits were only a part of the number, as in 1,000, 1 000, 2.5, 1e6 or 10k. */
static bool number_goes_on(const char *rest)
{
    /* A '?' may be a typographic apostrophe between digits. */
    return isalpha(*rest) || isdigit(rest[*rest == '?' ? 1 : strspn(rest, " ,.;'_")]);
}

static bool read_value(Reader *reader, const char *name, int least, int greatest, int *value)
{
    Lines *lines = &reader->lines;
    if (!next_line(lines)) {
        if (reader->source.error)
            return refuse(reader, lines->number + 1, "cannot read: %s",
                          strerror(reader->source.error));
        return refuse(reader, lines->number + 1, "%s is missing", name);
    }
    const char *digits = number_in(lines->text);
    char *rest = NULL;
    long long number = digits ? strtoll(digits, &rest, 10) : 0;
    if (!digits || number_goes_on(rest) || (lines->cut_short && !*rest))
        return refuse(reader, lines->number, "%s must be an integer in plain digits, not '%.255s'",
                      name, lines->text);
    if (number < least || number > greatest)
        return refuse(reader, lines->number, "%s must be from %d to %d, not %.*s", name, least,
                      greatest, (int)(rest - digits), digits);
    *value = (int)number;
    return true;
}

static bool read_values(Reader *reader, EngineConfig *config)
{
    if (!read_value(reader, "the least regular size", 1, INT_MAX, &config->regular_min) ||
        !read_value(reader, "the greatest regular size", config->regular_min, INT_MAX,
                    &config->regular_max) ||
        !read_value(reader, "the greatest irregular size", 0, INT_MAX, &config->irregular_max))
        return false;
    size_t irregular_line = reader->lines.number;
    if (!read_value(reader, "the percentage of regular requests", 0, 100,
                    &config->regular_percent) ||
        !read_value(reader, "the number of calls", 0, INT_MAX, &config->calls))
        return false;
    if (config->regular_percent < 100 && config->irregular_max < config->regular_max)
        return refuse(reader, irregular_line,
                      "the greatest irregular size must be from %d to %d, not %d",
                      config->regular_max, INT_MAX, config->irregular_max);
    /* Notes may follow, but one more number means that the five may be the wrong ones. */
    while (next_line(&reader->lines))
        if (number_in(reader->lines.text))
            return refuse(reader, reader->lines.number, "a sixth value, where five are read");
    return true;
}

bool fitalloc_heap352_read_config(const char *path, EngineConfig *config)
{
    static Reader reader; /* too large for a small stack */
    reader.path = path ? path : "config.txt";
    FILE *in = fopen(reader.path, "rb");
    if (!in && !path && errno == ENOENT) {
        in = fopen("Config.txt", "rb");
        if (in || errno != ENOENT)
            reader.path = "Config.txt";
    }
    if (!in) {
        fprintf(stderr, "fitalloc: %s: cannot open: %s\n", reader.path, strerror(errno));
        return false;
    }
    source_init(&reader.source, in);
    lines_init(&reader.lines, &reader.source, true);
    bool valid = read_values(&reader, config);
    fclose(in);
    return valid;
}
