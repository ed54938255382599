#include "cli/replay/driver/pattern.h"

enum { WORD = sizeof(BlockWord) };

/* No byte is zero, which is what a stray store most often writes. */
static uint64_t word_at(uint64_t seed, size_t offset)
{
    uint64_t mixed = (seed + offset / WORD) * 0x9e3779b97f4a7c15U;
    return (mixed ^ mixed >> 32) | 0x8080808080808080U;
}

static char byte_at(uint64_t seed, size_t offset)
{
    uint64_t word = word_at(seed, offset);
    return ((const char *)&word)[offset % WORD];
}

void pattern_fill(char *block, uint64_t seed, Range range)
{
    size_t at = range.start;
    for (; at < range.end && at % WORD; at++)
        block[at] = byte_at(seed, at);
    for (; at + WORD <= range.end; at += WORD)
        *(BlockWord *)(block + at) = word_at(seed, at);
    for (; at < range.end; at++)
        block[at] = byte_at(seed, at);
}

size_t pattern_compare(const char *block, uint64_t seed, Range range)
{
    size_t at = range.start;
    while (at % WORD == 0 && at + WORD <= range.end &&
           *(const BlockWord *)(block + at) == word_at(seed, at))
        at += WORD;
    while (at < range.end && block[at] == byte_at(seed, at))
        at++;
    return at;
}
