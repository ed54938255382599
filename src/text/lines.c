#include "src/text/lines.h"

#include "src/text/utf8.h"

#include <string.h>

enum {
    END_OF_INPUT = -1,
    DOS_END_OF_FILE = 0x1a,
    NO_BREAK_SPACE = 0xa0,
    BYTE_ORDER_MARK = 0xfeff,
};

static uint32_t unit_at(const uint8_t *bytes, unsigned width, bool big_endian)
{
    uint32_t unit = 0;
    for (unsigned i = 0; i < width; i++)
        unit = unit << 8 | bytes[big_endian ? i : width - 1 - i];
    return unit;
}

/*
 * The first character is taken to be a byte-order mark or one of Latin-1. The encoding is the
 * widest in which the first bytes read as such a character.
 */
void lines_init(Lines *lines, Source *source, bool tolerant)
{
    lines->source = source;
    lines->tolerant = tolerant;
    lines->number = 0;
    lines->after_return = false;
    for (lines->width = 4; lines->width > 1; lines->width /= 2) {
        if (source_peek(source, lines->width) < lines->width)
            continue;
        for (int order = 0; order < 2; order++) {
            lines->big_endian = order;
            uint32_t first = unit_at(source->next, lines->width, lines->big_endian);
            if (first == BYTE_ORDER_MARK || (first > 0 && first <= UINT8_MAX))
                return;
        }
    }
}

/*
 * A byte that starts no UTF-8 sequence is read as Latin-1. That serves for any code page, because
 * the only characters beyond ASCII that matter here are spaces.
 */
static int64_t narrow_character(Source *source)
{
    uint32_t code;
    size_t present = source_peek(source, UTF8_BYTES_MAX);
    size_t length = utf8_decode(source->next, present, &code);
    if (!length)
        return *source->next++;
    source->next += length;
    return code;
}

static int64_t character_next(Lines *lines)
{
    Source *source = lines->source;
    if (source_peek(source, lines->width) < lines->width)
        return END_OF_INPUT;
    if (lines->width == 1)
        return narrow_character(source);
    source->next += lines->width;
    return unit_at(source->next - lines->width, lines->width, lines->big_endian);
}

static bool is_printable(int64_t character)
{
    return character >= ' ' && character <= '~';
}

static bool is_space(int64_t character)
{
    enum { EN_QUAD = 0x2000, ZERO_WIDTH = 0x200b, NARROW_NO_BREAK = 0x202f, IDEOGRAPHIC = 0x3000 };
    return character == '\t' || character == '\f' || character == '\v' ||
           character == DOS_END_OF_FILE || character == NO_BREAK_SPACE ||
           character == BYTE_ORDER_MARK || (character >= EN_QUAD && character <= ZERO_WIDTH) ||
           character == NARROW_NO_BREAK || character == IDEOGRAPHIC;
}

static char character_simplify(int64_t character)
{
    return (char)(is_printable(character) ? character : is_space(character) ? ' ' : '?');
}

/* The fast path: copies buffered bytes that need no decoding. Returns the new length. */
static size_t plain_run_copy(Lines *lines, size_t length)
{
    const uint8_t *next = lines->source->next, *end = lines->source->end;
    while (next < end && length < LINE_MAX_CHARACTERS && is_printable(*next))
        lines->text[length++] = (char)*next++;
    lines->source->next = next;
    return length;
}

static void text_trim(char *text, size_t length)
{
    while (length > 0 && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
    if (text[0] == ' ') {
        size_t indent = strspn(text, " ");
        memmove(text, text + indent, length - indent + 1);
    }
}

static LineStatus line_read(Lines *lines)
{
    size_t length = 0;
    int64_t character = character_next(lines);
    if (character == '\n' && lines->after_return)
        character = character_next(lines);
    if (character == END_OF_INPUT)
        return LINE_END;
    lines->number++;
    lines->cut_short = false;
    while (character != END_OF_INPUT && character != '\n' && character != '\r') {
        if (!lines->tolerant && (character == '\0' || length == LINE_MAX_CHARACTERS))
            return character ? LINE_TOO_LONG : LINE_NOT_TEXT;
        if (length < LINE_MAX_CHARACTERS)
            lines->text[length++] = character_simplify(character);
        else
            lines->cut_short |= character_simplify(character) != ' ';
        if (lines->width == 1)
            length = plain_run_copy(lines, length);
        character = character_next(lines);
    }
    lines->after_return = character == '\r';
    lines->terminated = character != END_OF_INPUT;
    text_trim(lines->text, length);
    return LINE_READ;
}

LineStatus lines_next(Lines *lines)
{
    LineStatus status;
    do
        status = line_read(lines);
    while (status == LINE_READ && (lines->text[0] == '\0' || lines->text[0] == '#'));
    return status;
}
