#include "src/os/message.h"

#include "src/os/file.h"

#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

/* So that one long value from the user cannot push the explanation off the line. */
enum { PART_MAX = 300 };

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

void text_add_number(Text *text, uint64_t value, unsigned base)
{
    uint64_t scale = 1;
    while (value / scale >= base)
        scale *= base;
    for (; scale; scale /= base)
        text_add_byte(text, "0123456789abcdef"[value / scale % base]);
}

/* A control character would break the line, or drive the terminal. */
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
    Text hex = {0};
    text_add_number(&hex, (uintptr_t)address, 16);
    message_print(names[fault], ": 0x", hex.bytes, NULL);
    abort();
}
