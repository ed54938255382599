#include "cli/replay/read/tape.h"

#include "preload/observe/trace/trace_format.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PACKED_MAX_BYTES = TAPE_BATCH * (2 + 2 * TRACE_NUMBER_MAX_BYTES) };

/* /var/tmp comes before /tmp, which is often held in memory. Memory is the last resort. */
static int temporary_open(void)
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
    int descriptor = temporary_open();
    if (descriptor < 0)
        return false;
    tape->count = 0;
    tape->file = fdopen(descriptor, "w+");
    if (!tape->file)
        close(descriptor);
    return tape->file != NULL;
}

static uint8_t *call_pack(uint8_t *out, const Call *call)
{
    *out++ = call->kind;
    if (call->kind == CALL_ALIGNED)
        *out++ = call->alignment_log2;
    if (call->kind <= CALL_FREE)
        out = trace_number_put(out, call->slot);
    return call->kind < CALL_FREE ? trace_number_put(out, call->size) : out;
}

static const uint8_t *call_unpack(const uint8_t *in, const uint8_t *end, Call *call)
{
    uint64_t slot = 0;
    *call = (Call){.kind = *in++};
    if (call->kind == CALL_ALIGNED)
        call->alignment_log2 = *in++;
    if (call->kind <= CALL_FREE)
        trace_number_take(&in, end, &slot);
    if (call->kind < CALL_FREE)
        trace_number_take(&in, end, &call->size);
    call->slot = (uint32_t)slot;
    return in;
}

static bool batch_write(Tape *tape)
{
    uint8_t packed[PACKED_MAX_BYTES], *out = packed;
    for (size_t i = 0; i < tape->count; i++)
        out = call_pack(out, &tape->batch[i]);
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

bool tape_rewind(Tape *tape)
{
    return fseek(tape->file, 0, SEEK_SET) == 0;
}

bool tape_advance(Tape *tape)
{
    uint8_t packed[PACKED_MAX_BYTES];
    size_t bytes;
    tape->count = 0;
    if (fread(&bytes, sizeof bytes, 1, tape->file) != 1)
        return !ferror(tape->file);
    if (bytes > sizeof packed || fread(packed, 1, bytes, tape->file) != bytes) {
        errno = EIO;
        return false;
    }
    for (const uint8_t *in = packed; in < packed + bytes;)
        in = call_unpack(in, packed + bytes, &tape->batch[tape->count++]);
    return true;
}

void tape_close(Tape *tape)
{
    if (tape->file)
        fclose(tape->file);
    tape->file = NULL;
}
