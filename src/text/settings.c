/* ctype and strtol need a locale, and the first malloc can come before there is one. */
#include "src/text/settings.h"

static const char *skip_spaces(const char *text)
{
    while (*text == ' ' || (*text >= '\t' && *text <= '\r'))
        text++;
    return text;
}

/* Makes a letter lower case, and an underscore a hyphen. */
static char fold(char letter)
{
    if (letter >= 'A' && letter <= 'Z')
        return (char)(letter - 'A' + 'a');
    return (char)(letter == '_' ? '-' : letter);
}

/* Moves past `word` if the text begins with it. */
static bool skip_word(const char **text, const char *word)
{
    const char *at = *text;
    for (; *word; at++, word++)
        if (fold(*at) != *word)
            return false;
    *text = at;
    return true;
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

const char *settings_find(char *const *environment, const char *name)
{
    for (; environment && *environment; environment++) {
        size_t i = 0;
        while (name[i] && name[i] == (*environment)[i])
            i++;
        if (!name[i] && (*environment)[i] == '=')
            return *environment + i + 1;
    }
    return NULL;
}

bool settings_is_blank(const char *text)
{
    return !*skip_spaces(text);
}

bool settings_name_matches(const char *text, const char *name)
{
    text = skip_spaces(text);
    if (!skip_word(&text, name))
        return false;
    if (!skip_word(&text, "-fit"))
        skip_word(&text, "fit");
    return settings_is_blank(text);
}

static size_t read_unit(const char **text)
{
    static const char *const prefixes[] = {"k", "m", "g", "t"};
    size_t unit = 1;
    for (size_t i = 0; i < COUNT_OF(prefixes) && unit == 1; i++)
        if (skip_word(text, prefixes[i]))
            unit = KIB << (10 * i);
    if (unit == 1 || !skip_word(text, "ib"))
        skip_word(text, "b");
    return unit;
}

bool settings_parse_size(const char *text, size_t *bytes)
{
    enum { FINEST_FRACTION = 1000000 };
    size_t whole = 0, fraction = 0, scale = 1;
    text = skip_spaces(text);
    if (!is_digit(*text))
        return false;
    for (; is_digit(*text); text++)
        if (__builtin_mul_overflow(whole, 10, &whole) ||
            __builtin_add_overflow(whole, *text - '0', &whole))
            return false;
    if (skip_word(&text, "."))
        for (; is_digit(*text) && scale < FINEST_FRACTION; text++, scale *= 10)
            fraction = fraction * 10 + (size_t)(*text - '0');
    text = skip_spaces(text);
    size_t unit = read_unit(&text);
    if (!settings_is_blank(text) || (unit == 1 && scale > 1) ||
        __builtin_mul_overflow(whole, unit, &whole) ||
        __builtin_add_overflow(whole, fraction * unit / scale, &whole) || !whole)
        return false;
    *bytes = whole;
    return true;
}
