/* glibc's mtrace log: "[@ CALLER] SIGN ADDRESS [SIZE]" on each line, in hexadecimal. */
#include "cli/replay/read/reader.h"

#include <ctype.h>
#include <inttypes.h>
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

typedef struct {
    Reader *reader;
    Entry previous;
    bool has_callers; /* as glibc's own logs do */
    uint64_t torn_lines, first_torn_line;
} Log;

/*
 * After a fork both processes flush their buffers into one file, so the start of one line can run
 * into the end of another. Such a line still starts or ends as a call does.
 */
static bool looks_torn(const Log *log, const char *line)
{
    unsigned char last = (unsigned char)line[strlen(line) - 1];
    return log->has_callers && (line[0] == '@' || isxdigit(last) || last == ')');
}

/* What is left of a caller such as "./a:[0x11c4]" may have joined a stranger's call. */
static bool caller_is_torn(const char *line)
{
    const char *close = strrchr(line, ']'), *open = strrchr(line, '[');
    if (line[0] != '@' || !close)
        return false;
    return !open || strspn(open + 1, "0123456789abcdefxABCDEFX") != (size_t)(close - open - 1);
}

static bool torn_skip(Log *log)
{
    if (log->torn_lines++ == 0)
        log->first_torn_line = log->reader->lines.number;
    log->previous.sign = SIGN_MARK;
    return true;
}

static bool line_refuse(Reader *reader, const char *fault)
{
    size_t length = strlen(reader->lines.text), skipped = length > 80 ? length - 80 : 0;
    return reader_fail(reader, "%s: \"%s%s\"", fault, skipped ? "..." : "",
                       reader->lines.text + skipped);
}

static bool line_apply(Log *log)
{
    Reader *reader = log->reader;
    const char *line = reader->lines.text;
    Entry entry;
    const char *fault = entry_parse(line, &entry);
    if (fault && !reader->lines.terminated && log->previous.sign) {
        reader_warn(reader, WARNING_INCOMPLETE, "the log is cut short in this line");
        return true;
    }
    if (fault)
        return looks_torn(log, line) ? torn_skip(log) : line_refuse(reader, fault);
    if (log->has_callers && caller_is_torn(line))
        return torn_skip(log);
    log->has_callers |= line[0] == '@';
    if ((log->previous.sign == SIGN_REALLOC_FROM) != (entry.sign == SIGN_REALLOC_TO)) {
        if (!log->has_callers)
            return reader_fail(reader,
                               "a realloc is a < line and then a > line, and one is missing");
        torn_skip(log);
        if (entry.sign == SIGN_REALLOC_TO)
            return true;
    }
    bool applied = entry_apply(reader, &entry, &log->previous);
    log->previous = entry;
    return applied;
}

bool read_mtrace(Reader *reader)
{
    Log log = {.reader = reader};
    reader->trace->format = "mtrace";
    while (line_apply(&log) && reader_next_line(reader))
        continue;
    if (log.previous.sign == SIGN_REALLOC_FROM)
        reader_warn(reader, WARNING_INCOMPLETE, "the log is cut short in this realloc");
    else if (!reader->lines.terminated && log.previous.sign != SIGN_MARK)
        reader_warn(reader, WARNING_INCOMPLETE, "the line has no end, and may be cut short");
    if (log.torn_lines) {
        reader_warn(
            reader, WARNING_TORN_LINE,
            "skipping %" PRIu64 " torn line%s here: when a program forks, both processes "
            "write to its log and their calls are mixed; 'fitalloc record' keeps them apart",
            log.torn_lines, log.torn_lines == 1 ? "" : "s, the first");
        reader->trace->warnings[WARNING_TORN_LINE].line = log.first_torn_line;
    }
    return !reader_failed(reader);
}
