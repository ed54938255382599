/* Tells the formats apart. */
#include "cli/replay/read/trace.h"

#include "cli/replay/read/reader.h"
#include "preload/observe/trace/trace_format.h"

#include <stdlib.h>
#include <string.h>

static const char *decompressor_for(Source *source)
{
    static const struct {
        const char *magic, *command;
    } kinds[] = {{"\x1f\x8b", "zcat"},
                 {"\3757zXZ", "xzcat"},
                 {"\x28\xb5\x2f\xfd", "zstdcat"},
                 {"BZh", "bzcat"}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (source_starts_with(source, kinds[i].magic, strlen(kinds[i].magic)))
            return kinds[i].command;
    return NULL;
}

static bool read_text(Reader *reader)
{
    lines_init(&reader->lines, &reader->source, false);
    if (!reader_next_line(reader))
        return reader_fail(reader, "the file is empty");
    const char *at = reader->lines.text;
    if (strchr("=@+-<>!", at[0]) && at[1] == ' ')
        return read_mtrace(reader);
    if ((*at >= '0' && *at <= '9') || word_take(&at, "a") || word_take(&at, "r") ||
        word_take(&at, "f"))
        return read_rep(reader);
    return reader_fail(reader, "not a fitalloc trace, an mtrace log or a .rep file: \"%.60s\"", at);
}

static bool read_any(Reader *reader)
{
    Source *source = &reader->source;
    size_t present = source_peek(source, TRACE_MAGIC_BYTES);
    if (present > TRACE_MAGIC_BYTES)
        present = TRACE_MAGIC_BYTES;
    if (present > 0 && source_starts_with(source, TRACE_MAGIC, present))
        return read_fitalloc(reader);
    const char *decompressor = decompressor_for(source);
    if (decompressor)
        return reader_fail(reader, "the file is compressed; use: %s FILE | fitalloc replay -",
                           decompressor);
    return read_text(reader);
}

bool trace_read(Trace *trace, FILE *file, Tape *tape, void (*on_progress)(uint64_t calls))
{
    *trace = (Trace){0};
    Reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        strcpy(trace->error.text, "out of memory");
        return false;
    }
    reader->trace = trace;
    reader->tape = tape;
    reader->on_progress = on_progress;
    source_init(&reader->source, file);

    if (read_any(reader) && !tape_seal(tape))
        reader_fail_tape(reader);
    if (reader->source.error) {
        /* The reader took this for the end of the file, and may have blamed that. */
        trace->error.text[0] = '\0';
        reader_fail(reader, "%s", strerror(reader->source.error));
    }
    bool failed = reader_failed(reader);
    names_clear(&reader->names);
    slots_clear(&reader->slots);
    free(reader);
    return !failed;
}
