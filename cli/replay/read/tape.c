#include "cli/replay/read/tape.h"

#include "preload/observe/trace/trace_format.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PACKED_MAX_BYTES = TAPE_BATCH * (2 + 4 * TRACE_NUMBER_MAX_BYTES) };

/* /var/tmp comes before /tmp, which is often held in memory. Memory is the last resort. */
int tape_temporary_file(void)
{
    const char *directories[] = {getenv("TMPDIR"), "/var/tmp", "/tmp"};
    for (size_t i = 0; i < COUNT_OF(directories); i++) {
        int descriptor =
            directories[i] ? open(directories[i], O_TMPFILE | O_RDWR | O_CLOEXEC, 0600) : -1;
        if (descriptor >= 0)
            return descriptor;
    }
    return memfd_create("fitalloc-replay", MFD_CLOEXEC);
}

bool tape_open(Tape *tape)
{
    int descriptor = tape_temporary_file();
    if (descriptor < 0)
        return false;
    tape->count = 0;
    tape->file = fdopen(descriptor, "w+");
    if (!tape->file)
        close(descriptor);
    return tape->file != NULL;
}

/* A line is stored as its distance from the `last`. */
static uint8_t *call_pack(uint8_t *out, const Call *call, uint64_t last)
{
    *out++ = call->kind;
    out = trace_number_put(out, call->line - last);
    if (call->kind == CALL_ALIGNED)
        *out++ = call->alignment_log2;
    if (call->kind <= CALL_FREE)
        out = trace_number_put(out, call->slot);
    if (call->kind < CALL_FREE)
        out = trace_number_put(out, call->size);
    if (call->kind == CALL_MALLOC)
        out = trace_number_put(out, call->id);
    return out;
}

static const uint8_t *call_unpack(const uint8_t *in, const uint8_t *end, Call *call, uint64_t last)
{
    uint64_t slot = 0;
    *call = (Call){.kind = *in++};
    trace_number_take(&in, end, &call->line);
    call->line += last;
    if (call->kind == CALL_ALIGNED)
        call->alignment_log2 = *in++;
    if (call->kind <= CALL_FREE)
        trace_number_take(&in, end, &slot);
    if (call->kind < CALL_FREE)
        trace_number_take(&in, end, &call->size);
    if (call->kind == CALL_MALLOC)
        trace_number_take(&in, end, &call->id);
    call->slot = (uint32_t)slot;
    return in;
}

static bool batch_write(Tape *tape)
{
    uint8_t packed[PACKED_MAX_BYTES], *out = packed;
    for (size_t i = 0; i < tape->count; i++)
        out = call_pack(out, &tape->batch[i], i ? tape->batch[i - 1].line : 0);
    tape->count = 0;
    size_t bytes = (size_t)(out - packed);
    return fwrite(&bytes, sizeof bytes, 1, tape->file) == 1 &&
           fwrite(packed, 1, bytes, tape->file) == bytes;
}

bool tape_append(Tape *tape, Call call)
{
    tape->batch[tape->count++] = call;
    return tape->count < TAPE_BATCH || batch_write(tape);
}

bool tape_seal(Tape *tape)
{
    return (tape->count == 0 || batch_write(tape)) && fflush(tape->file) == 0;
}

void tape_rewind(Tape *tape)
{
    tape->position = 0;
}

bool tape_advance(Tape *tape)
{
    uint8_t packed[PACKED_MAX_BYTES];
    size_t bytes;
    int descriptor = fileno(tape->file);
    tape->count = 0;
    ssize_t got = pread(descriptor, &bytes, sizeof bytes, tape->position);
    if (got <= 0)
        return got == 0;
    if (got != sizeof bytes || bytes > sizeof packed ||
        pread(descriptor, packed, bytes, tape->position + got) != (ssize_t)bytes) {
        errno = EIO;
        return false;
    }
    tape->position += got + (off_t)bytes;
    uint64_t line = 0;
    for (const uint8_t *in = packed; in < packed + bytes; line = tape->batch[tape->count++].line)
        in = call_unpack(in, packed + bytes, &tape->batch[tape->count], line);
    return true;
}

void tape_close(Tape *tape)
{
    if (tape->file)
        fclose(tape->file);
    tape->file = NULL;
}
