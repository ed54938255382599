#include "cli/replay/read/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

enum { CALLS_PER_PROGRESS = 1 << 18 };

__attribute__((format(printf, 3, 0))) static void remark_set(const Reader *reader, Remark *remark,
                                                             const char *format, va_list values)
{
    if (remark->text[0])
        return;
    remark->line = reader->lines.number;
    vsnprintf(remark->text, sizeof remark->text, format, values);
}

bool reader_fail(Reader *reader, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    remark_set(reader, &reader->trace->error, format, values);
    va_end(values);
    return false;
}

void reader_warn(Reader *reader, Warning kind, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    remark_set(reader, &reader->trace->warnings[kind], format, values);
    va_end(values);
}

bool reader_failed(const Reader *reader)
{
    return reader->trace->error.text[0] != '\0';
}

bool reader_fail_tape(Reader *reader)
{
    return reader_fail(reader, "cannot write a temporary file (TMPDIR says where): %s",
                       strerror(errno));
}

bool reader_next_line(Reader *reader)
{
    LineStatus status = lines_next(&reader->lines);
    if (status == LINE_TOO_LONG)
        return reader_fail(reader, "the line is past the limit of %d characters",
                           LINE_MAX_CHARACTERS);
    if (status == LINE_NOT_TEXT)
        return reader_fail(reader, "a NUL character: this is neither text nor a fitalloc trace");
    return status == LINE_READ;
}

static unsigned size_bucket(uint64_t size)
{
    return (unsigned)size_max(bit_ceiling(size), SIZE_BUCKET_FIRST_LOG2) - SIZE_BUCKET_FIRST_LOG2;
}

/* `tally` counts the call as the trace spelled it, which need not be what it comes to. */
static bool emit(Reader *reader, uint64_t *tally, Call call)
{
    Trace *trace = reader->trace;
    ++*tally;
    if (++trace->calls % CALLS_PER_PROGRESS == 0 && reader->on_progress)
        reader->on_progress(trace->calls);
    if (call.kind < CALL_FREE) {
        trace->requests[size_bucket(call.size)]++;
        trace->request_bytes[size_bucket(call.size)] += (double)call.size;
    }
    call.line = reader->lines.number;
    return tape_append(reader->tape, call) || reader_fail_tape(reader);
}

static bool fail_memory(Reader *reader)
{
    return reader_fail(reader, "out of memory");
}

static bool fail_live_limit(Reader *reader)
{
    return reader_fail(reader, "past the limit of %d live blocks", TRACE_MAX_LIVE_BLOCKS);
}

static bool slot_take(Reader *reader, uint32_t *slot)
{
    if (!slots_take(&reader->slots, slot))
        return fail_memory(reader);
    if (*slot >= TRACE_MAX_LIVE_BLOCKS)
        return fail_live_limit(reader);
    if (*slot >= reader->trace->slots)
        reader->trace->slots = *slot + 1;
    return true;
}

/* A live block's name has gone to another. An id leaves it allocated, but an address cannot. */
static bool name_displace(Reader *reader, const Name *name)
{
    if (reader->trace->has_ids) {
        reader_warn(reader, WARNING_NAME_IN_USE,
                    "id %" PRIu64 " is still live; its earlier block stays allocated", name->key);
        return true;
    }
    reader_warn(reader, WARNING_NAME_IN_USE,
                "address %#" PRIx64 " is still live; adding the free that the trace lacks",
                name->key);
    slots_return(&reader->slots, name->slot);
    return emit(reader, &reader->trace->frees, (Call){.kind = CALL_FREE, .slot = name->slot});
}

/* Returns an entry for `key` that holds no block, or NULL. */
static Name *name_claim(Reader *reader, uint64_t key)
{
    bool added;
    Name *name = names_add(&reader->names, key, &added);
    if (!name) {
        fail_memory(reader);
        return NULL;
    }
    if (reader->names.count > TRACE_MAX_LIVE_BLOCKS) {
        fail_live_limit(reader);
        return NULL;
    }
    if (!added && !name->null && !name_displace(reader, name))
        return NULL;
    name->null = false;
    return name;
}

static bool block_add(Reader *reader, uint64_t *tally, uint64_t key, Call call)
{
    Name *name = name_claim(reader, key);
    if (!name || !slot_take(reader, &name->slot))
        return false;
    call.slot = name->slot;
    call.id = reader->trace->has_ids ? key : 0;
    return emit(reader, tally, call);
}

/* Forgets the name. Returns whether it held a block, whose slot is then in `*slot`. */
static bool name_release(Reader *reader, uint64_t key, uint32_t *slot)
{
    Name *name = names_find(&reader->names, key);
    if (!name) {
        reader->trace->unknown_blocks += !reader->trace->has_ids;
        return false;
    }
    bool held = !name->null;
    *slot = name->slot;
    names_remove(&reader->names, name);
    return held;
}

static bool block_remove(Reader *reader, uint64_t *tally, uint64_t key)
{
    Call call = {.kind = CALL_SKIPPED};
    if (name_release(reader, key, &call.slot)) {
        call.kind = CALL_FREE;
        slots_return(&reader->slots, call.slot);
    }
    return emit(reader, tally, call);
}

bool reader_allocate(Reader *reader, uint64_t name, Call call)
{
    return block_add(reader, &reader->trace->allocations, name, call);
}

bool reader_reallocate(Reader *reader, uint64_t old_name, uint64_t name, uint64_t size)
{
    uint64_t *tally = &reader->trace->reallocations;
    Call call = {.kind = CALL_REALLOC, .size = size};
    if (!name_release(reader, old_name, &call.slot))
        return block_add(reader, tally, name, (Call){.kind = CALL_MALLOC, .size = size});
    Name *entry = name_claim(reader, name);
    if (!entry)
        return false;
    entry->slot = call.slot;
    return emit(reader, tally, call);
}

bool reader_free(Reader *reader, uint64_t name)
{
    return block_remove(reader, &reader->trace->frees, name);
}

bool reader_reallocate_to_null(Reader *reader, uint64_t name)
{
    if (!block_remove(reader, &reader->trace->reallocations, name))
        return false;
    Name *entry = name_claim(reader, name);
    if (entry)
        entry->null = true;
    return entry != NULL;
}

bool reader_free_null(Reader *reader)
{
    return emit(reader, &reader->trace->frees, (Call){.kind = CALL_SKIPPED});
}

bool reader_skip_failed(Reader *reader, CallKind kind)
{
    Trace *trace = reader->trace;
    trace->failed_when_recorded++;
    return emit(reader, kind == CALL_REALLOC ? &trace->reallocations : &trace->allocations,
                (Call){.kind = CALL_SKIPPED});
}

bool reader_exec(Reader *reader)
{
    bool heap_is_fresh = reader->slots.made == 0;
    names_clear(&reader->names);
    slots_clear(&reader->slots);
    return heap_is_fresh || tape_append(reader->tape, (Call){.kind = CALL_EXEC}) ||
           reader_fail_tape(reader);
}
