#include "cli/replay/read/process.h"

size_t process_preamble_bytes(const TraceHeader *header)
{
    if (header->version == 1)
        return sizeof(TraceHeader);
    return header->version == TRACE_VERSION ? sizeof(TracePreamble) : 0;
}

bool process_parse(Process *process, const void *bytes, size_t count)
{
    TracePreamble preamble = {0};
    if (count < sizeof preamble.header || memcmp(bytes, TRACE_MAGIC, TRACE_MAGIC_BYTES) != 0)
        return false;
    memcpy(&preamble.header, bytes, sizeof preamble.header);
    size_t wanted = process_preamble_bytes(&preamble.header);
    if (!wanted || count < wanted)
        return false;
    memcpy(&preamble, bytes, wanted);
    *process = (Process){.pid = preamble.header.pid, .origin = preamble.origin};
    TraceOrigin *origin = &process->origin;
    process->command_is_cut = origin->command_bytes >= sizeof origin->command;
    origin->command_bytes = size_min(origin->command_bytes, sizeof origin->command);
    origin->command[sizeof origin->command - 1] = '\0';
    return true;
}

void process_words(const Process *process, const char *words[PROCESS_WORDS_MAX])
{
    const char *at = process->origin.command, *end = at + process->origin.command_bytes;
    for (; at < end; at += strlen(at) + 1)
        *words++ = at;
    *words = NULL;
}

bool process_is_shell(const Process *process)
{
    static const char *const shells[] = {"sh", "ash", "dash", "ksh", "mksh", "zsh", "busybox"};
    const char *program = process->origin.command, *slash = strrchr(program, '/');
    /* A login shell's name starts with a dash. */
    const char *name = slash ? slash + 1 : program + (*program == '-');
    for (size_t i = 0; i < COUNT_OF(shells); i++)
        if (strcmp(name, shells[i]) == 0)
            return true;
    return false;
}
