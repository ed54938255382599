#include "preload/observe/profile/interval.h"

#include "src/text/settings.h"

#include <string.h>

uint64_t interval_milliseconds(const char *text)
{
    enum { DIGITS_MAX = 9, SECOND_MS = 1000 };
    uint64_t milliseconds = 0;
    text += strspn(text, " \t");
    if (strspn(text, "0123456789") > DIGITS_MAX)
        return 0;
    for (; *text >= '0' && *text <= '9'; text++)
        milliseconds = milliseconds * 10 + (uint64_t)(*text - '0') * SECOND_MS;
    if (*text == '.')
        for (uint64_t unit = SECOND_MS / 10; *++text >= '0' && *text <= '9'; unit /= 10)
            milliseconds += (uint64_t)(*text - '0') * unit;
    return settings_is_blank(text + (*text == 's')) ? milliseconds : 0;
}
