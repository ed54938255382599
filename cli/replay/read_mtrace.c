/* glibc's mtrace log: "[@ CALLER] SIGN ADDRESS [SIZE]" on each line, in hexadecimal. */
#include "cli/replay/reader.h"

#include <string.h>

typedef enum {
    SIGN_MARK = '=',
    SIGN_ALLOCATE = '+',
    SIGN_FREE = '-',
    SIGN_REALLOC_FROM = '<', /* always followed by the next */
    SIGN_REALLOC_TO = '>',
    SIGN_REALLOC_FAILED = '!',
} Sign;

typedef struct {
    int sign;
    uint64_t address, size;
} Entry;

/* A caller may have spaces in its path, but ends with an address in brackets. */
static const char *caller_skip(const char *at)
{
    if (!word_take(&at, "@"))
        return at;
    const char *bracket = strrchr(at, ']');
    at = bracket ? bracket + 1 : at + strcspn(at, " ");
    while (*at == ' ')
        at++;
    return at;
}

/* Returns what is wrong with the line, or NULL. */
static const char *entry_parse(const char *line, Entry *entry)
{
    const char *at = caller_skip(line);
    const char sign[] = {*at, '\0'};
    *entry = (Entry){.sign = (unsigned char)*at};
    if (!*at || !strchr("=+-<>!", *at) || !word_take(&at, sign))
        return "expected one of + - < > ! =";
    if (entry->sign == SIGN_MARK)
        return (word_take(&at, "start") || word_take(&at, "end")) && !*at
                   ? NULL
                   : "expected = Start or = End";
    if (!word_take_number(&at, 16, &entry->address) && !word_take(&at, "(nil)"))
        return "the address must be (nil) or a hexadecimal number below 2^64";
    bool sized = entry->sign != SIGN_FREE && entry->sign != SIGN_REALLOC_FROM;
    /* glibc writes 0x before every size but 0, so a bare 10 could be meant in either base. */
    bool prefixed = at[0] == '0' && (at[1] == 'x' || at[1] == 'X');
    if (sized && !word_take(&at, "0") && !(prefixed && word_take_number(&at, 16, &entry->size)))
        return "the size must be 0 or a hexadecimal number below 2^64 that starts with 0x";
    return *at ? "text after the call" : NULL;
}

static bool entry_apply(Reader *reader, const Entry *entry, const Entry *previous)
{
    if ((previous->sign == SIGN_REALLOC_FROM) != (entry->sign == SIGN_REALLOC_TO))
        return reader_fail(reader, "a realloc is a < line and then a > line, and one is missing");
    switch (entry->sign) {
    case SIGN_ALLOCATE:
        if (entry->address == 0)
            return reader_skip_failed(reader, CALL_MALLOC);
        return reader_allocate(reader, entry->address,
                               (Call){.kind = CALL_MALLOC, .size = entry->size});
    case SIGN_FREE:
        return entry->address ? reader_free(reader, entry->address) : reader_free_null(reader);
    case SIGN_REALLOC_TO:
        return reader_reallocate(reader, previous->address, entry->address, entry->size);
    case SIGN_REALLOC_FAILED:
        /* Old versions of glibc log a realloc to size 0, which frees, as a failure. */
        if (entry->size == 0 && entry->address)
            return reader_free(reader, entry->address);
        return reader_skip_failed(reader, CALL_REALLOC);
    default:
        return true;
    }
}

bool read_mtrace(Reader *reader)
{
    const Lines *lines = &reader->lines;
    Entry previous = {0}, entry;
    reader->trace->format = "mtrace";
    do {
        const char *fault = entry_parse(lines->text, &entry);
        if (fault && !lines->terminated && previous.sign) {
            reader_warn(reader, WARNING_INCOMPLETE, "the log is cut short in this line");
            return true;
        }
        if (fault) {
            size_t length = strlen(lines->text), skipped = length > 80 ? length - 80 : 0;
            return reader_fail(reader, "%s: \"%s%s\"", fault, skipped ? "..." : "",
                               lines->text + skipped);
        }
        if (!entry_apply(reader, &entry, &previous))
            return false;
        previous = entry;
    } while (reader_next_line(reader));

    if (entry.sign == SIGN_REALLOC_FROM)
        reader_warn(reader, WARNING_INCOMPLETE, "the log is cut short in this realloc");
    else if (!lines->terminated && entry.sign != SIGN_MARK)
        reader_warn(reader, WARNING_INCOMPLETE, "the line has no end, and may be cut short");
    return !reader_failed(reader);
}
