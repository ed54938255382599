#include "cli/report/progress.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

static bool line_is_shown;

/* Zero where a line cannot be redrawn. */
static int terminal_columns(void)
{
    const char *kind = getenv("TERM");
    struct winsize size;
    if ((kind && strcmp(kind, "dumb") == 0) || ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0)
        return 0;
    return size.ws_col ? size.ws_col : 80;
}

void progress_show(double fraction, const char *format, ...)
{
    static const char full_bar[] = "####################";
    const int bar_width = sizeof full_bar - 1;
    int columns = terminal_columns();
    if (columns == 0)
        return;

    char line[256];
    fraction = fmin(fmax(fraction, 0), 1);
    int used = snprintf(line, sizeof line, "[%-*.*s] %3d%% ", bar_width,
                        (int)(fraction * bar_width), full_bar, (int)(fraction * 100));
    va_list args;
    va_start(args, format);
    vsnprintf(line + used, sizeof line - (size_t)used, format, args);
    va_end(args);
    /* A line that wrapped could not be erased. */
    fprintf(stderr, ERASE_LINE "%.*s", columns - 1, line);
    line_is_shown = true;
}

void progress_clear(void)
{
    if (line_is_shown)
        fputs(ERASE_LINE, stderr);
    line_is_shown = false;
}
