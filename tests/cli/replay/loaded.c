#include "tests/cli/replay/loaded.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void require(bool holds, const char *rule)
{
    if (!holds) {
        fprintf(stderr, "broken: %s\n", rule);
        abort();
    }
}

static void call_spell(FILE *out, const Call *call)
{
    if (call->kind >= CALL_SKIPPED) {
        fputs(call->kind == CALL_EXEC ? "exec" : "-", out);
        return;
    }
    fprintf(out, "%c%" PRIu32, "mcarf"[call->kind], call -> slot);
    if (call->kind != CALL_FREE)
        fprintf(out, ":%" PRIu64, call->size);
    if (call->kind == CALL_ALIGNED)
        fprintf(out, "@%u", call->alignment_log2);
}

static void call_check(const Call *call, bool *live, uint32_t slots)
{
    if (call->kind == CALL_EXEC)
        memset(live, 0, slots);
    if (call->kind >= CALL_SKIPPED)
        return;
    require(call->slot < slots, "a slot is below the count of slots");
    require(call->alignment_log2 < 64, "an alignment fits a size_t");
    require(live[call->slot] == (call->kind >= CALL_REALLOC),
            "only live slots are freed or resized");
    live[call->slot] = call->kind != CALL_FREE;
}

static void tape_spell(Loaded *loaded, Tape *tape)
{
    const Trace *trace = &loaded->trace;
    bool *live = calloc(trace->slots + 1, 1);
    FILE *out = fmemopen(loaded->calls, sizeof loaded->calls - 1, "w");
    require(live && out, "there is memory");
    tape_rewind(tape);
    uint64_t calls = 0, entries = 0;
    while (tape_advance(tape) && tape->count > 0) {
        for (size_t i = 0; i < tape->count; i++) {
            call_check(&tape->batch[i], live, trace->slots);
            calls += tape->batch[i].kind != CALL_EXEC;
            if (entries++ < 32) {
                fputs(entries > 1 ? " " : "", out);
                call_spell(out, &tape->batch[i]);
            }
        }
    }
    require(calls == trace->calls, "the tape holds every call");
    require(calls == trace->allocations + trace->reallocations + trace->frees, "the counts add up");
    fclose(out);
    free(live);
}

static Loaded load_and_close(FILE *file)
{
    static Tape tape;
    Loaded loaded = {0};
    require(file && tape_open(&tape), "the trace and the tape open");
    loaded.ok = trace_read(&loaded.trace, file, &tape, NULL);
    require(loaded.ok == (loaded.trace.error.text[0] == '\0'), "a refusal has a cause");
    if (loaded.ok)
        tape_spell(&loaded, &tape);
    tape_close(&tape);
    fclose(file);
    return loaded;
}

Loaded load_path(const char *path)
{
    return load_and_close(fopen(path, "r"));
}

Loaded load_bytes(const void *bytes, size_t count)
{
    return count ? load_and_close(fmemopen((void *)bytes, count, "r")) : load_path("/dev/null");
}

Loaded load_text(const char *text)
{
    return load_bytes(text, strlen(text));
}
