#include "src/os/message.h"

#include "src/os/file.h"

#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    /* Each part of a message is cut here, so that a long path cannot push the rest off the line. */
    PART_MAX = 300,
    /* Enough for a 64-bit number in any base, and a NUL. */
    DIGITS_BYTES = 65,
};

static void text_add_byte(Text *text, char byte)
{
    if (text->length + 1 < sizeof text->bytes)
        text->bytes[text->length++] = byte;
    text->bytes[text->length] = '\0';
}

void text_add(Text *text, const char *string)
{
    while (*string)
        text_add_byte(text, *string++);
}

/* Writes the digits at the end of the buffer, and returns the first of them. */
static const char *digits_of(uint64_t value, unsigned base, char buffer[DIGITS_BYTES])
{
    char *first = buffer + DIGITS_BYTES - 1;
    *first = '\0';
    do
        *--first = "0123456789abcdef"[value % base];
    while (value /= base);
    return first;
}

void text_add_number(Text *text, uint64_t value, unsigned base)
{
    char buffer[DIGITS_BYTES];
    text_add(text, digits_of(value, base, buffer));
}

/* Control characters become '?', since they could break the line or command the terminal. */
static void text_add_printable(Text *text, const char *part)
{
    size_t i = 0;
    for (; part[i] && i < PART_MAX; i++)
        text_add_byte(text, (char)((unsigned char)part[i] < ' ' ? '?' : part[i]));
    if (part[i])
        text_add(text, "...");
}

void message_print(const char *first, ...)
{
    Text line = {0};
    text_add(&line, "fitalloc: ");
    va_list rest;
    va_start(rest, first);
    for (const char *part = first; part; part = va_arg(rest, const char *))
        text_add_printable(&line, part);
    va_end(rest);
    line.bytes[line.length] = '\n';
    os_write(STDERR_FILENO, line.bytes, line.length + 1);
}

void message_abort(Fault fault, const void *address)
{
    static const char *const names[] = {
        [FAULT_DOUBLE_FREE] = "double free",
        [FAULT_INVALID_POINTER] = "invalid pointer",
        [FAULT_CORRUPTION] = "heap corruption",
    };
    char buffer[DIGITS_BYTES];
    message_print(names[fault], ": 0x", digits_of((uintptr_t)address, 16, buffer), NULL);
    abort();
}
