#include "cli/report/shell.h"

#include "cli/report/errors.h"

#include <stdio.h>
#include <string.h>

static void write_word(FILE *out, const char *word)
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

char *shell_line(const char *const *argv)
{
    char *line = NULL;
    size_t length;
    FILE *out = open_memstream(&line, &length);
    for (size_t i = 0; out && argv[i]; i++) {
        if (i > 0)
            fputc(' ', out);
        write_word(out, argv[i]);
    }
    if (!out || fclose(out) != 0)
        die("out of memory");
    return line;
}
