#include "cli/profile/heap_profile.h"

#include "cli/report/errors.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LONGEST_LINE = 64 * 1024 };

static const char header_start[] = "heap profile:", maps_heading[] = "MAPPED_LIBRARIES:";

typedef struct {
    HeapProfile *profile;
    FILE *file;
    size_t number;   /* of the line, from 1 */
    bool terminated; /* whether it had a line end */
    bool has_lf;     /* once a line has ended in LF, a CR alone is part of a path */
    const char *at;  /* its unread part */
    char line[LONGEST_LINE];
} Reader;

typedef struct {
    uint64_t blocks, bytes;
} Counts;

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool ends_line(Reader *reader, int byte)
{
    reader->has_lf |= byte == '\n';
    if (byte != '\r' || reader->has_lf)
        return byte == '\n';
    int next = ungetc(getc(reader->file), reader->file);
    return next != '\n';
}

/* Not with src/text/lines.h, which would spoil the paths that are not ASCII. */
static bool read_line(Reader *reader)
{
    size_t length = 0;
    reader->terminated = false;
    while (!reader->terminated && length + 1 < sizeof reader->line) {
        int byte = getc(reader->file);
        if (byte == EOF)
            break;
        reader->line[length++] = (char)byte;
        reader->terminated = ends_line(reader, byte);
    }
    reader->line[length] = '\0';
    reader->terminated &= strlen(reader->line) == length; /* a NUL hides the rest */
    return length > 0;
}

/* Reads the next line that is not blank. */
static bool next_line(Reader *reader)
{
    while (read_line(reader)) {
        char *line = reader->line, *end = line + strlen(line);
        reader->number++;
        while (end > line && isspace((unsigned char)end[-1]))
            *--end = '\0';
        line += starts_with(line, "\xEF\xBB\xBF") ? 3 : 0;
        reader->at = line + strspn(line, " \t");
        if (!reader->terminated || *reader->at)
            return true;
    }
    return false;
}

static bool take_word(Reader *reader, const char *word)
{
    reader->at += strspn(reader->at, " \t");
    bool is_there = starts_with(reader->at, word);
    reader->at += is_there ? strlen(word) : 0;
    return is_there;
}

static bool take_number(Reader *reader, int base, uint64_t *number)
{
    char *end;
    const char *start = reader->at + strspn(reader->at, " \t");
    errno = 0;
    *number = strtoull(start, &end, base);
    reader->at = end;
    return isxdigit((unsigned char)*start) && end > start && errno == 0;
}

static bool take_pair(Reader *reader, Counts *counts)
{
    return take_number(reader, 10, &counts->blocks) && take_word(reader, ":") &&
           take_number(reader, 10, &counts->bytes);
}

/* Up to and including the @. */
static bool take_counts(Reader *reader, Counts *live, Counts *ever)
{
    return take_pair(reader, live) && take_word(reader, "[") && take_pair(reader, ever) &&
           take_word(reader, "]") && take_word(reader, "@");
}

static bool refuse_cut(const Reader *reader, const char *where)
{
    if (ferror(reader->file))
        complain("cannot read %s: %s", reader->profile->path, strerror(errno));
    else
        complain("%s is cut short: it ends %s", reader->profile->path, where);
    return false;
}

static bool refuse_line(const Reader *reader, const char *expected)
{
    if (!reader->terminated && feof(reader->file))
        return refuse_cut(reader, "in the middle of a line");
    complain("%s:%zu: the profile is damaged: expected %s", reader->profile->path, reader->number,
             expected);
    return false;
}

static const char *foreign_kind(const char *first_line)
{
    static const struct {
        const char *start, *kind;
    } kinds[] = {
        {"\177ELF", "a program; to run it, put -- before it"},
        {"#!", "a script; to run it, put -- before it"},
        {"\211FITALLOC", "a trace; open it with 'fitalloc replay'"},
        {"= Start", "an mtrace log; open it with 'fitalloc replay'"},
        {"{", "JSON, such as FITALLOC_STATS writes; profiles come from FITALLOC_PROFILE"},
        {"heap_v2/", "in jemalloc's format; open it with jeprof"},
        {"\x1F\x8B", "compressed; unpack it, or if pprof wrote it, open it with pprof"},
        {"\xFF\xFE", "in UTF-16; convert it to UTF-8"},
        {"\xFE\xFF", "in UTF-16; convert it to UTF-8"},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (starts_with(first_line, kinds[i].start))
            return kinds[i].kind;
    }
    return NULL;
}

static bool read_header(Reader *reader, Counts *total)
{
    const char *path = reader->profile->path;
    if (!next_line(reader))
        return refuse_cut(reader, "before its first line");
    if (!take_word(reader, header_start)) {
        if (*reader->at && !reader->terminated && starts_with(header_start, reader->at))
            return refuse_cut(reader, "in its first line");
        const char *kind = foreign_kind(reader->line);
        complain("%s is not a heap profile that fitalloc can read: it %s%s", path,
                 kind ? "is " : "does not begin with 'heap profile:'", kind ? kind : "");
        return false;
    }
    uint64_t *rate = &reader->profile->rate;
    *rate = 1;
    /* tcmalloc's profiler records every block, and writes "heapprofile". */
    if (take_counts(reader, total, &(Counts){0}) &&
        (take_word(reader, "heapprofile") ||
         (take_word(reader, "heap_v2/") && take_number(reader, 10, rate))) &&
        !*reader->at)
        return true;
    return refuse_line(reader, "'heap profile: N: BYTES [N: BYTES] @ heap_v2/RATE'");
}

/* A block of s bytes is sampled with probability 1 - exp(-s / rate), and stands for the inverse. */
static Amount estimate(Counts sampled, uint64_t rate)
{
    double blocks = (double)sampled.blocks, bytes = (double)sampled.bytes;
    double scale = rate > 1 && bytes > 0 ? -1 / expm1(-bytes / blocks / (double)rate) : 1;
    return (Amount){bytes * scale, blocks * scale, blocks};
}

static bool read_record(Reader *reader, Counts *sum)
{
    HeapProfile *profile = reader->profile;
    Counts live, ever;
    if (!take_counts(reader, &live, &ever) || (live.bytes > 0 && live.blocks == 0) ||
        (ever.bytes > 0 && ever.blocks == 0))
        return false;
    sum->blocks += live.blocks;
    sum->bytes += live.bytes;
    profile->records = must_grow(profile->records, profile->record_count, sizeof(ProfileRecord));
    ProfileRecord *record = &profile->records[profile->record_count++];
    *record = (ProfileRecord){.live = estimate(live, profile->rate),
                              .allocated = estimate(ever, profile->rate)};
    amount_add(&profile->total, record->live, 1);
    while (*reader->at) {
        record->addresses = must_grow(record->addresses, record->depth, sizeof(uint64_t));
        if (!take_number(reader, 16, &record->addresses[record->depth++]))
            return false;
    }
    return true;
}

static bool skip_field(Reader *reader)
{
    reader->at += strspn(reader->at, " \t");
    size_t length = strcspn(reader->at, " \t");
    reader->at += length;
    return length > 0;
}

static bool read_build_id(Reader *reader)
{
    HeapProfile *profile = reader->profile;
    size_t length = strspn(reader->at, "0123456789abcdef");
    ProfileMapping *module =
        profile->mapping_count ? &profile->mappings[profile->mapping_count - 1] : NULL;
    if (!module || module->build_id || reader->at[length] != ']')
        return false;
    module->build_id = must_format("%.*s", (int)length, reader->at);
    return true;
}

/* A key that a later release has added is passed by. */
static bool read_process_note(Reader *reader)
{
    ProcessNote *note = &reader->profile->note;
    while (!take_word(reader, "]")) {
        uint64_t unknown, *value = &unknown;
#define MATCH_KEY(key, field) value = starts_with(reader->at, key ":") ? &note->field : value;
        PROFILE_NOTE_KEYS(MATCH_KEY)
        reader->at += strcspn(reader->at, ":");
        if (!take_word(reader, ":") || !take_number(reader, 10, value))
            return false;
    }
    return note->inherited <= reader->profile->record_count;
}

/* START-END PERMISSIONS OFFSET DEVICE INODE [PATH] */
static bool read_mapping(Reader *reader)
{
    HeapProfile *profile = reader->profile;
    ProfileMapping mapping = {0};
    uint64_t inode;
    if (!take_number(reader, 16, &mapping.start) || !take_word(reader, "-") ||
        !take_number(reader, 16, &mapping.end) || !skip_field(reader) ||
        !take_number(reader, 16, &mapping.offset) || !skip_field(reader) ||
        !take_number(reader, 10, &inode))
        return false;
    /* Without its line end, a name is known to be whole only if it is one such as [stack]. */
    if (!reader->terminated && reader->line[strlen(reader->line) - 1] != ']')
        return false;
    if (!mapping.end && take_word(reader, PROFILE_BUILD_ID_NOTE))
        return read_build_id(reader);
    if (!mapping.end && take_word(reader, PROFILE_PROCESS_NOTE))
        return read_process_note(reader);
    if (*reader->at) {
        mapping.path = must_format("%s", reader->at + strspn(reader->at, " \t"));
        profile->mappings = must_grow(profile->mappings, profile->mapping_count, sizeof mapping);
        profile->mappings[profile->mapping_count++] = mapping;
    }
    return true;
}

static bool read_all(Reader *reader)
{
    Counts total, sum = {0};
    if (!read_header(reader, &total))
        return false;
    for (;;) {
        if (!next_line(reader))
            return refuse_cut(reader, "before the list of mapped libraries");
        if (take_word(reader, maps_heading))
            break;
        if (!read_record(reader, &sum))
            return refuse_line(reader, "'N: BYTES [N: BYTES] @ ADDRESS...'");
    }
    if (sum.blocks != total.blocks || sum.bytes != total.bytes) {
        complain("%s is damaged: its stacks do not add up to the total in its first line",
                 reader->profile->path);
        return false;
    }
    while (next_line(reader)) {
        if (!read_mapping(reader))
            return refuse_line(reader, "a line of /proc/PID/maps");
    }
    if (ferror(reader->file) || reader->profile->mapping_count == 0)
        return refuse_cut(reader, "where the list of mapped libraries begins");
    return true;
}

bool heap_profile_read(HeapProfile *profile, const char *path)
{
    *profile = (HeapProfile){0};
    bool is_stdin = strcmp(path, "-") == 0;
    Reader reader = {.profile = profile, .file = is_stdin ? stdin : fopen(path, "re")};
    struct stat status;
    if (!reader.file) {
        complain("cannot read %s: %s", path, strerror(errno));
        return false;
    }
    profile->path = must_format("%s", is_stdin ? "standard input" : path);
    profile->written = fstat(fileno(reader.file), &status) == 0 && S_ISREG(status.st_mode)
                           ? (double)status.st_mtim.tv_sec + (double)status.st_mtim.tv_nsec / 1e9
                           : NAN;
    bool is_good = read_all(&reader);
    if (!is_stdin)
        fclose(reader.file);
    if (!is_good)
        heap_profile_free(profile);
    return is_good;
}

void heap_profile_free(HeapProfile *profile)
{
    for (size_t i = 0; i < profile->record_count; i++)
        free(profile->records[i].addresses);
    for (size_t i = 0; i < profile->mapping_count; i++) {
        free(profile->mappings[i].path);
        free(profile->mappings[i].build_id);
    }
    free(profile->records);
    free(profile->mappings);
    free(profile->path);
    *profile = (HeapProfile){0};
}

const ProfileMapping *heap_profile_mapping(const HeapProfile *profile, uint64_t address)
{
    for (size_t i = 0; i < profile->mapping_count; i++) {
        if (profile->mappings[i].start <= address && address < profile->mappings[i].end)
            return &profile->mappings[i];
    }
    return NULL;
}
