/* Decoding one character of UTF-8. */
#ifndef FITALLOC_TEXT_UTF8_H
#define FITALLOC_TEXT_UTF8_H

#include <stddef.h>
#include <stdint.h>

enum { UTF8_REPLACEMENT = 0xFFFD, UTF8_BYTES_MAX = 4 };

/* Decodes the first character of `count` bytes, one or more. Returns its length; 0 if invalid. */
size_t utf8_decode(const uint8_t *bytes, size_t count, uint32_t *code);
/* Returns a string's next character and steps past it. An invalid byte gives UTF8_REPLACEMENT. */
uint32_t utf8_next(const char **cursor);

#endif
