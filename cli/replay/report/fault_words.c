#include "cli/replay/report/fault_words.h"

#include "cli/replay/report/wording.h"
#include "cli/report/errors.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void moment_write(FILE *out, uint64_t call, uint64_t line)
{
    fprintf(out, "call %" PRIu64, call);
    if (line)
        fprintf(out, " (line %" PRIu64 ")", line);
}

static void extent_write(FILE *out, const FaultBlock *block)
{
    fprintf(out, "%" PRIu64 " B at offset %" PRId64, block->size, block->offset);
}

static void block_write(FILE *out, const FaultBlock *block)
{
    fprintf(out, "block %" PRIu64 " [", block->name);
    extent_write(out, block);
    fputs(", from ", out);
    moment_write(out, block->call, block->line);
    fputc(']', out);
}

static void call_write(FILE *out, const StudentFault *fault)
{
    if (fault->call.kind == CALL_EXEC) {
        fprintf(out, "%s, before call %" PRIu64 ",", fault->function, fault->number);
        return;
    }
    moment_write(out, fault->number, fault->call.line);
    fprintf(out, ", %s", fault->function);
    if (!fault->blocks[ROLE_GIVEN].call) {
        fprintf(out, "(%" PRIu64 ") for block %" PRIu64 ",", fault->call.size, fault->name);
        return;
    }
    fputs(" of ", out);
    block_write(out, &fault->blocks[ROLE_GIVEN]);
    if (fault->call.kind == CALL_REALLOC)
        fprintf(out, " to %" PRIu64 " B", fault->call.size);
    fputc(',', out);
}

static void result_write(FILE *out, const StudentFault *fault)
{
    fputs("returns ", out);
    extent_write(out, &fault->blocks[ROLE_RETURNED]);
    if (fault->found == FOUND_MISALIGNED) {
        fprintf(out, ", which is not aligned to %" PRIu64 " bytes", fault->detail);
    } else if (fault->found == FOUND_OUTSIDE) {
        fprintf(out, " (address %#" PRIx64 "), which reaches outside the heap of %" PRIu64 " B",
                fault->detail, fault->heap_bytes);
    } else if (fault->found == FOUND_NOT_COPIED) {
        fprintf(out, ", whose contents differ from the old block's at byte %" PRIu64,
                fault->detail);
    } else {
        fputs(", which overlaps ", out);
        block_write(out, &fault->blocks[ROLE_OTHER]);
    }
}

static void deed_write(FILE *out, const StudentFault *fault)
{
    switch (fault->found) {
    case FOUND_REFUSAL:
        fputs("reports failure", out);
        break;
    case FOUND_OVERWRITTEN:
        fprintf(out, "overwrites the contents, at byte %" PRIu64 ", of ", fault->detail);
        block_write(out, &fault->blocks[ROLE_OTHER]);
        break;
    case FOUND_CRASH:
        fprintf(out, "crashes: %s", strsignal(fault->signal));
        if (fault->has_address)
            fprintf(out, " at address 0x%" PRIx64, fault->detail);
        break;
    case FOUND_EXIT:
        fprintf(out, "exits with status %" PRIu64, fault->detail);
        break;
    case FOUND_TIMEOUT:
        fprintf(out, "does not return within the time limit of %" PRIu64 " s: an endless loop?",
                fault->detail);
        break;
    default:
        result_write(out, fault);
    }
}

char *fault_sentence(const StudentFault *fault)
{
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (!out)
        die("out of memory");
    call_write(out, fault);
    fputc(' ', out);
    deed_write(out, fault);
    if (fclose(out) != 0)
        die("out of memory");
    return text;
}

char *fault_located(const char *trace_path, const Outcome *outcome)
{
    char *sentence = fault_sentence(&outcome->fault);
    char *text = must_format("%s: %s", outcome->policy, sentence);
    char *located = wording_remark(trace_path, text, &(Remark){.line = outcome->fault.call.line});
    free(sentence);
    free(text);
    return located;
}

const char *fault_kind(Found found)
{
    static const char *const kinds[] = {[FOUND_REFUSAL] = "init",
                                        [FOUND_MISALIGNED] = "alignment",
                                        [FOUND_OUTSIDE] = "outside",
                                        [FOUND_OVERLAP] = "overlap",
                                        [FOUND_OVERWRITTEN] = "overwritten",
                                        [FOUND_NOT_COPIED] = "not-copied",
                                        [FOUND_CRASH] = "crash",
                                        [FOUND_EXIT] = "exit",
                                        [FOUND_TIMEOUT] = "timeout"};
    return kinds[found];
}

const char *fault_role(Role role)
{
    static const char *const roles[ROLES] = {"given", "returned", "other"};
    return roles[role];
}
