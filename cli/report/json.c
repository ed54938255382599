#include "cli/report/json.h"

#include "src/text/utf8.h"

#include <inttypes.h>
#include <math.h>

void json_string(FILE *out, const char *text)
{
    if (!text) {
        fputs("null", out);
        return;
    }
    fputc('"', out);
    while (*text) {
        const char *start = text;
        uint32_t code = utf8_next(&text);
        if (code == '"' || code == '\\')
            fprintf(out, "\\%c", (int)code);
        else if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == '<' ||
                 code == UTF8_REPLACEMENT)
            fprintf(out, "\\u%04x", code);
        else
            fwrite(start, 1, (size_t)(text - start), out);
    }
    fputc('"', out);
}

void json_strings(FILE *out, const char *const *list)
{
    fputs(list ? "[" : "null", out);
    for (size_t i = 0; list && list[i]; i++) {
        fputs(i ? ", " : "", out);
        json_string(out, list[i]);
    }
    fputs(list ? "]" : "", out);
}

void json_number(FILE *out, double value)
{
    if (!isfinite(value))
        fputs("null", out);
    else if (value == trunc(value) && fabs(value) < 0x1p64)
        fprintf(out, "%.0f", value);
    else
        fprintf(out, "%.9g", value);
}

void json_key(FILE *out, const char *before, const char *key)
{
    fputs(before, out);
    json_string(out, key);
    fputs(": ", out);
}

void json_string_member(FILE *out, const char *before, const char *key, const char *text)
{
    json_key(out, before, key);
    json_string(out, text);
}

void json_number_member(FILE *out, const char *before, const char *key, double number)
{
    json_key(out, before, key);
    json_number(out, number);
}

void json_count_member(FILE *out, const char *before, const char *key, uint64_t count)
{
    json_key(out, before, key);
    fprintf(out, "%" PRIu64, count);
}
