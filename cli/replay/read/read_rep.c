/* The .rep traces of malloc-lab courses. Where they are loose, this does what their driver does. */
#include "cli/replay/read/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { HEADER_MAX_LINES = 4, IDS_REMEMBERED = 1 << 27 };

typedef struct {
    Reader *reader;
    uint64_t header[HEADER_MAX_LINES];
    unsigned header_lines;
    uint64_t last_size;
    bool has_last_size;
    uint64_t *freed; /* a bit for each id that has ever been freed, to tell a double free */
    size_t freed_words;
} Rep;

static bool refuse(Rep *rep, const char *cause)
{
    return reader_fail(rep->reader, "%s: \"%.60s\"", cause, rep->reader->lines.text);
}

static bool header_add(Rep *rep, const char *at)
{
    uint64_t number;
    if (rep->reader->trace->calls > 0)
        return refuse(rep, "a number where a call should be; a header goes before the first call");
    if (!word_take_number(&at, 10, &number) || *at)
        return refuse(rep, "a header line must be one whole number below 2^64");
    if (rep->header_lines == HEADER_MAX_LINES)
        return refuse(rep, "a header has at most four lines");
    rep->header[rep->header_lines++] = number;
    return true;
}

static bool freed_note(Rep *rep, uint64_t id)
{
    if (id >= IDS_REMEMBERED)
        return true;
    if (id / 64 >= rep->freed_words) {
        size_t words = (size_t)2 << bit_highest(id / 64 | 1);
        uint64_t *freed = realloc(rep->freed, words * sizeof *freed);
        if (!freed)
            return reader_fail(rep->reader, "out of memory");
        memset(freed + rep->freed_words, 0, (words - rep->freed_words) * sizeof *freed);
        rep->freed = freed;
        rep->freed_words = words;
    }
    rep->freed[id / 64] |= bit_at(id % 64);
    return true;
}

static bool free_unknown(Rep *rep, uint64_t id)
{
    if (id / 64 < rep->freed_words && bit_is_set(rep->freed[id / 64], id % 64))
        return refuse(rep, "this id is not live: it is already freed");
    reader_warn(rep->reader, WARNING_UNKNOWN_ID, "id %" PRIu64 " %s; taking its free as free(NULL)",
                id, id < IDS_REMEMBERED ? "was never allocated" : "is not live");
    return reader_free_null(rep->reader);
}

static bool free_read(Rep *rep, const char *at)
{
    uint64_t id;
    bool null = word_take(&at, "-1");
    if (!null && !word_take_number(&at, 10, &id))
        return refuse(rep, "the id must be -1 or a whole number below 2^64");
    if (*at)
        return refuse(rep, "text after the id");
    if (null)
        return reader_free_null(rep->reader);
    if (!names_find(&rep->reader->names, id))
        return free_unknown(rep, id);
    return freed_note(rep, id) && reader_free(rep->reader, id);
}

static bool request_read(Rep *rep, const char *at, CallKind kind)
{
    uint64_t id;
    if (!word_take_number(&at, 10, &id))
        return refuse(rep, "the id must be a whole number below 2^64");
    if (!*at && kind == CALL_REALLOC)
        return refuse(rep, "the size is missing");
    if (!*at && !rep->has_last_size)
        return refuse(rep, "the size is missing, and there is no earlier one to repeat");
    if (*at && !word_take_number(&at, 10, &rep->last_size))
        return refuse(rep, "the size must be a whole number below 2^64");
    if (*at)
        return refuse(rep, "text after the size");
    rep->has_last_size = true;

    if (kind == CALL_MALLOC)
        return reader_allocate(rep->reader, id, (Call){.kind = kind, .size = rep->last_size});
    if (rep->last_size == 0)
        return reader_reallocate_to_null(rep->reader, id);
    return reader_reallocate(rep->reader, id, id, rep->last_size);
}

static bool line_apply(Rep *rep)
{
    const char *at = rep->reader->lines.text;
    if (*at >= '0' && *at <= '9')
        return header_add(rep, at);
    if (rep->reader->trace->calls == 0 && rep->header_lines % 2 == 1)
        reader_warn(rep->reader, WARNING_HEADER,
                    "the header should have two lines or four, not %u; ignoring it",
                    rep->header_lines);
    if (word_take(&at, "a"))
        return request_read(rep, at, CALL_MALLOC);
    if (word_take(&at, "f"))
        return free_read(rep, at);
    if (word_take(&at, "r"))
        return request_read(rep, at, CALL_REALLOC);
    return refuse(rep, "expected a ID SIZE, r ID SIZE or f ID");
}

/* Published traces are off by one. More than that suggests a damaged file. */
static void count_check(Rep *rep)
{
    if (rep->header_lines != 2 && rep->header_lines != 4)
        return;
    uint64_t stated = rep->header[rep->header_lines / 2], found = rep->reader->trace->calls;
    if ((stated > found ? stated - found : found - stated) > 1)
        reader_warn(rep->reader, WARNING_HEADER,
                    "the header counts %" PRIu64 " calls, but the file ends after %" PRIu64
                    "; replaying those",
                    stated, found);
}

bool read_rep(Reader *reader)
{
    Rep rep = {.reader = reader};
    reader->trace->format = "rep";
    reader->trace->has_ids = true;
    while (line_apply(&rep) && reader_next_line(reader))
        continue;
    free(rep.freed);
    if (reader_failed(reader))
        return false;
    if (reader->trace->calls == 0)
        return reader_fail(reader, "the file has a header and no calls");
    count_check(&rep);
    return true;
}
