/* Decoding one character of UTF-8. */
#ifndef FITALLOC_TEXT_UTF8_H
#define FITALLOC_TEXT_UTF8_H

#include <stddef.h>
#include <stdint.h>

enum { UTF8_REPLACEMENT = 0xFFFD, UTF8_BYTES_MAX = 4 };

/* The length of the character that starts `count` bytes, at least one; 0 if they start none. */
size_t utf8_decode(const uint8_t *bytes, size_t count, uint32_t *code);
/* Steps past a character of a string. A byte that starts none is UTF8_REPLACEMENT. */
uint32_t utf8_next(const char **cursor);

#endif
