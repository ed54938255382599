#include "cli/replay/read/words.h"

static bool word_end(const char **at, const char *end)
{
    if (*end != ' ' && *end != '\0')
        return false;
    while (*end == ' ')
        end++;
    *at = end;
    return true;
}

static int lower_case(int character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool word_take(const char **at, const char *word)
{
    const char *end = *at;
    for (; *word; word++, end++)
        if (lower_case(*end) != *word)
            return false;
    return word_end(at, end);
}

static unsigned digit_value(int character)
{
    if (character >= '0' && character <= '9')
        return (unsigned)(character - '0');
    character = lower_case(character);
    return character >= 'a' && character <= 'f' ? (unsigned)(character - 'a' + 10) : UINT8_MAX;
}

bool word_take_number(const char **at, unsigned base, uint64_t *number)
{
    const char *start = *at;
    if (base == 16 && start[0] == '0' && lower_case(start[1]) == 'x')
        start += 2;
    const char *end = start;
    uint64_t value = 0;
    for (unsigned digit; (digit = digit_value(*end)) < base; end++)
        if (__builtin_mul_overflow(value, base, &value) ||
            __builtin_add_overflow(value, digit, &value))
            return false;
    if (end == start || !word_end(at, end))
        return false;
    *number = value;
    return true;
}
