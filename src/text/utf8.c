#include "src/text/utf8.h"

#include <stdbool.h>

size_t utf8_decode(const uint8_t *bytes, size_t count, uint32_t *code)
{
    static const uint32_t least_for_length[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8 || length > count)
        return 0;
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3F);
    }
    bool is_surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least_for_length[length] || *code > 0x10FFFF || is_surrogate ? 0 : length;
}

/* A NUL is never a continuation byte, so decoding cannot run past the end of the string. */
uint32_t utf8_next(const char **cursor)
{
    uint32_t code;
    size_t length = utf8_decode((const uint8_t *)*cursor, UTF8_BYTES_MAX, &code);
    *cursor += length ? length : 1;
    return length ? code : UTF8_REPLACEMENT;
}
