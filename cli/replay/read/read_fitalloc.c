/* The format that FITALLOC_TRACE writes: see preload/observe/trace/trace_format.h. */
#include "cli/replay/read/reader.h"
#include "preload/observe/trace/trace_format.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    unsigned tag; /* without TRACE_FAILED */
    bool failed;
    uint64_t alignment, size, old_block, block, thread;
} Record;

typedef struct {
    const uint8_t *next, *end;
    uint64_t last_block;
} Decoder;

static bool take_number(Decoder *decoder, uint64_t *number)
{
    return trace_number_take(&decoder->next, decoder->end, number);
}

static bool take_block(Decoder *decoder, uint64_t *address)
{
    uint64_t distance;
    if (!take_number(decoder, &distance))
        return false;
    decoder->last_block = trace_distance_apply(decoder->last_block, distance);
    *address = decoder->last_block << TRACE_ADDRESS_SHIFT;
    return true;
}

static bool tag_is_known(unsigned tag)
{
    return (tag >= TRACE_MALLOC && tag <= TRACE_EXEC) ||
           (tag >= TRACE_MALLOC + TRACE_FAILED && tag <= TRACE_REALLOC + TRACE_FAILED);
}

static bool record_take(Decoder *decoder, Record *record)
{
    unsigned tag = *decoder->next++;
    *record = (Record){.tag = tag % TRACE_FAILED, .failed = tag > TRACE_FAILED};
    if (record->tag == TRACE_EXEC) {
        decoder->last_block = 0;
        return true;
    }
    if (record->tag == TRACE_THREAD)
        return take_number(decoder, &record->thread);
    if (record->tag == TRACE_FREE)
        return take_block(decoder, &record->block);
    return (record->tag != TRACE_ALIGNED || take_number(decoder, &record->alignment)) &&
           (record->tag != TRACE_REALLOC || take_block(decoder, &record->old_block)) &&
           take_number(decoder, &record->size) &&
           (record->failed || take_block(decoder, &record->block));
}

static bool record_apply(Reader *reader, const Record *record)
{
    Call call = {.kind = CALL_MALLOC, .size = record->size};
    if (record->failed)
        return reader_skip_failed(reader,
                                  record->tag == TRACE_REALLOC ? CALL_REALLOC : CALL_MALLOC);
    switch (record->tag) {
    case TRACE_FREE:
        return reader_free(reader, record->block);
    case TRACE_REALLOC:
        return reader_reallocate(reader, record->old_block, record->block, record->size);
    case TRACE_THREAD:
        if (record->thread > reader->trace->threads)
            reader->trace->threads = record->thread;
        return true;
    case TRACE_EXEC:
        return reader_exec(reader);
    case TRACE_CALLOC:
        call.kind = CALL_CALLOC;
        break;
    case TRACE_ALIGNED:
        call.kind = CALL_ALIGNED;
        /* Rounded up, as memalign does. */
        call.alignment_log2 = (uint8_t)size_min(bit_ceiling(record->alignment), 63);
        break;
    }
    return reader_allocate(reader, record->block, call);
}

static bool incomplete(Reader *reader, const char *cause)
{
    reader_warn(reader, WARNING_INCOMPLETE, "%s; replaying its %" PRIu64 " whole calls", cause,
                reader->trace->calls);
    return true;
}

static bool cut_short(Reader *reader)
{
    return incomplete(reader, "the trace is cut short");
}

static bool damaged(Reader *reader, const char *cause)
{
    return reader_fail(reader, "damaged at byte %" PRIu64 ": %s", source_offset(&reader->source),
                       cause);
}

typedef enum { DECODED, DECODED_ALL, DECODED_CUT, DECODED_BAD_TAG, DECODED_BAD_NUMBER } Decoded;

/* Steps past the record only if it is whole. */
static Decoded record_decode(Source *source, uint64_t length, Decoder *decoder, Record *record)
{
    uint64_t left = length - source_offset(source);
    if (left == 0)
        return DECODED_ALL;
    size_t present = source_peek(source, TRACE_RECORD_MAX_BYTES);
    /* Zeros are pages that never reached the disk before the machine stopped. */
    if (present == 0 || *source->next == 0)
        return DECODED_CUT;
    if (!tag_is_known(*source->next))
        return DECODED_BAD_TAG;
    decoder->next = source->next;
    decoder->end = source->next + (present < left ? present : left);
    if (!record_take(decoder, record))
        return decoder->next == decoder->end && present < left ? DECODED_CUT : DECODED_BAD_NUMBER;
    source->next = decoder->next;
    return DECODED;
}

/* Looking up a block misses the cache, so records are decoded in groups whose misses overlap. */
static bool records_read(Reader *reader, uint64_t length)
{
    enum { GROUP = 32 };
    Decoder decoder = {0};
    Decoded decoded = DECODED;
    while (decoded == DECODED) {
        Record group[GROUP];
        size_t count = 0;
        for (; count < GROUP; count++) {
            decoded = record_decode(&reader->source, length, &decoder, &group[count]);
            if (decoded != DECODED)
                break;
            names_prefetch(&reader->names, group[count].block);
        }
        for (size_t i = 0; i < count; i++)
            if (!record_apply(reader, &group[i]))
                return false;
    }
    if (decoded == DECODED_BAD_TAG)
        return damaged(reader, "no record starts with this byte");
    if (decoded == DECODED_BAD_NUMBER)
        return damaged(reader, "a number in this record is too long");
    return decoded == DECODED_ALL || cut_short(reader);
}

/* Traces joined with cat would otherwise lose all but the first, without a word. */
static bool padding_check(Reader *reader)
{
    Source *source = &reader->source;
    while (source_peek(source, 1) > 0 && *source->next == 0)
        source->next++;
    if (source_starts_with(source, TRACE_MAGIC, TRACE_MAGIC_BYTES))
        return reader_fail(
            reader, "a second trace starts at byte %" PRIu64 "; give each as a file of its own",
            source_offset(source));
    return true;
}

bool read_fitalloc(Reader *reader)
{
    Trace *trace = reader->trace;
    Source *source = &reader->source;
    TraceHeader header;
    trace->format = "fitalloc";
    size_t present = source_peek(source, sizeof(TracePreamble));
    if (present < sizeof header)
        return cut_short(reader);
    memcpy(&header, source->next, sizeof header);
    size_t preamble = process_preamble_bytes(&header);
    if (!preamble)
        return reader_fail(reader,
                           "the trace is of version %" PRIu32 ", and this fitalloc reads 1 to %d",
                           header.version, TRACE_VERSION);
    if (header.length < preamble || header.state > TRACE_STOPPED)
        return damaged(reader, "the header's length or state is impossible");
    if (!process_parse(&trace->process, source->next, present))
        return cut_short(reader);
    source->next += preamble;

    if (!records_read(reader, header.length) || !padding_check(reader))
        return false;
    if (header.state == TRACE_STOPPED)
        return incomplete(reader, "the trace is cut short: its file could not grow");
    /* The library cannot tell _exit() from a fatal signal, as neither runs any of its code. */
    trace->shell_without_exit = header.state == TRACE_RUNNING && process_is_shell(&trace->process);
    if (header.state == TRACE_RUNNING && !trace->shell_without_exit)
        return incomplete(reader, "the trace ends before exit(): the process called _exit(), was "
                                  "ended by a signal or is still running");
    return true;
}
