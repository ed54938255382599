#include "src/text/source.h"

#include <errno.h>
#include <string.h>

void source_init(Source *source, FILE *file)
{
    source->file = file;
    source->next = source->end = source->buffer;
    source->fetched = 0;
    source->error = 0;
}

void source_fill(Source *source)
{
    if (source->error || feof(source->file))
        return;
    size_t kept = (size_t)(source->end - source->next);
    memmove(source->buffer, source->next, kept);
    size_t added = fread(source->buffer + kept, 1, sizeof source->buffer - kept, source->file);
    if (ferror(source->file))
        source->error = errno;
    source->fetched += added;
    source->next = source->buffer;
    source->end = source->buffer + kept + added;
}

bool source_starts_with(Source *source, const char *bytes, size_t count)
{
    return source_peek(source, count) >= count && memcmp(source->next, bytes, count) == 0;
}
