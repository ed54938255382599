/*
 * Reads the reports that preload/guard/finding.h describes. A log may put anything before each
 * line, mix the lines of several processes, quote each as JSON, or join them with escapes.
 */
#include "cli/check/findings.h"

#include "cli/report/errors.h"
#include "src/text/lines.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MARKER "fitalloc: guard "

typedef struct {
    Findings *findings;
    size_t first; /* of this log's findings */
    const char *name;
    time_t written;
    Source source;
    Lines lines;
} Reader;

/* Each of these two moves past what it reads, if that is there. */
static bool take_text(char **at, const char *text)
{
    bool is_there = strncmp(*at, text, strlen(text)) == 0;
    *at += is_there ? strlen(text) : 0;
    return is_there;
}

static bool take_number(char **at, int base, uint64_t *number)
{
    if (!(base == 16 ? isxdigit : isdigit)((unsigned char)**at))
        return false;
    errno = 0;
    *number = strtoull(*at, at, base);
    return errno == 0;
}

static Finding *begin_finding(Findings *findings, uint64_t process)
{
    findings->all = must_grow(findings->all, findings->count, sizeof *findings->all);
    Finding *finding = &findings->all[findings->count++];
    *finding = (Finding){.process = process, .last_stack = STACK_KINDS};
    return finding;
}

/* A log that was rotated may begin in the middle of a report. */
static Finding *finding_of(const Reader *reader, uint64_t process)
{
    Findings *findings = reader->findings;
    for (size_t i = findings->count; i-- > reader->first;)
        if (findings->all[i].process == process)
            return findings->all[i].has_ended ? begin_finding(findings, process)
                                              : &findings->all[i];
    return begin_finding(findings, process);
}

static bool read_summary(Findings *findings, uint64_t process, char *text)
{
    static const char *const kinds[] = {"overrun", "underrun", "use after free", "double free",
                                        "invalid pointer"};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        char *at = text;
        if (take_text(&at, kinds[i]) && take_text(&at, ": ")) {
            Finding *finding = begin_finding(findings, process);
            finding->kind = kinds[i];
            finding->summary = must_format("%s", at);
            return true;
        }
    }
    return false;
}

static bool read_addresses(Finding *finding, char *at)
{
    uint64_t address, block, size;
    if (!take_text(&at, "address 0x") || !take_number(&at, 16, &address) ||
        !take_text(&at, ", block 0x") || !take_number(&at, 16, &block) ||
        !take_text(&at, ", size ") || !take_number(&at, 10, &size))
        return false;
    finding->address = address;
    finding->block = block;
    finding->size = size;
    return true;
}

static bool read_heading(Finding *finding, char *text)
{
    static const struct {
        const char *verb;
        StackKind kind;
    } headings[] = {{"accessed", STACK_ACCESS},
                    {"freed again", STACK_ACCESS},
                    {"freed", STACK_FREE},
                    {"allocated", STACK_ALLOCATION}};
    for (size_t i = 0; i < COUNT_OF(headings); i++) {
        char *at = text;
        ThreadStack *stack = &finding->stacks[headings[i].kind];
        if (take_text(&at, headings[i].verb) && take_text(&at, " by thread ") &&
            take_number(&at, 10, &stack->thread)) {
            stack->verb = headings[i].verb;
            finding->last_stack = headings[i].kind;
            return true;
        }
    }
    return false;
}

/* A control character stays escaped, as the path is shown in warnings. */
static char *unescape(char *path)
{
    char *to = path;
    for (const char *from = path; *from; from++) {
        bool is_escape =
            from[0] == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2]);
        long byte = is_escape ? strtol((char[]){from[1], from[2], '\0'}, NULL, 16) : 0;
        if (byte < ' ' || byte == '\177') {
            *to++ = *from;
        } else {
            *to++ = (char)byte;
            from += 2;
        }
    }
    *to = '\0';
    return path;
}

static void read_frame(const Reader *reader, Finding *finding, char *text)
{
    char *number = text;
    const char *module = NULL;
    for (char *plus = text; (plus = strstr(plus, "+0x")); plus++)
        number = plus + 1;
    char *at = number;
    uint64_t offset;
    if (finding->last_stack == STACK_KINDS || !take_text(&at, "0x") ||
        !take_number(&at, 16, &offset))
        return;
    FrameTable *table = &reader->findings->frames;
    if (number > text) {
        number[-1] = '\0';
        module = unescape(text);
    }
    if (module && take_text(&at, " build ")) {
        at[strspn(at, "0123456789abcdef")] = '\0';
        module = frames_module_of_build(table, module, at);
    } else if (module && reader->written) {
        frames_warn_if_changed(table, module, reader->name, reader->written);
    }
    frames_append(table, &finding->stacks[finding->last_stack].list, module, offset);
}

/* `at` follows a marker. */
static void read_entry(const Reader *reader, char *at)
{
    uint64_t process;
    if (!take_number(&at, 10, &process) || !take_text(&at, ":"))
        return;
    at += strspn(at, " ");
    if (read_summary(reader->findings, process, at))
        return;
    Finding *finding = finding_of(reader, process);
    if (take_text(&at, "end of report"))
        finding->has_ended = true;
    else if (!read_addresses(finding, at) && !read_heading(finding, at))
        read_frame(reader, finding, at);
}

/* An entry has no quote, backslash or #, with which JSON and syslog write a line's end. */
static void read_line(const Reader *reader, const char *line)
{
    while ((line = strstr(line, MARKER))) {
        line += strlen(MARKER);
        char *entry = must_format("%.*s", (int)strcspn(line, "\"\\#"), line);
        read_entry(reader, entry);
        free(entry);
    }
}

/* To find no report in such a file would be false comfort. */
static const char *why_not_a_log(Source *source)
{
    static const char program[] = "it is a program; to run it, put -- before it";
    static const char packed[] = "it is compressed; unpack it into 'fitalloc check -'";
    static const char *const starts[][2] = {
        {"\177ELF", program},
        {"#!/", program},
        {"#! /", program},
        {"\x1f\x8b", packed},
        {"\3757zXZ", packed},
        {"\x28\xb5\x2f\xfd", packed},
        {"BZh9", packed},
        {"LPKSHHRH", "it is a journal; pipe journalctl into 'fitalloc check -'"},
    };
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (source_starts_with(source, starts[i][0], strlen(starts[i][0])))
            return starts[i][1];
    return NULL;
}

bool findings_read(Findings *findings, FILE *log, const char *name, time_t written)
{
    Reader *reader = must_calloc(1, sizeof *reader);
    reader->findings = findings;
    reader->first = findings->count;
    reader->name = name;
    reader->written = written;
    source_init(&reader->source, log);
    const char *cause = why_not_a_log(&reader->source);
    lines_init(&reader->lines, &reader->source, true);
    while (!cause && lines_next(&reader->lines) == LINE_READ)
        read_line(reader, reader->lines.text);
    if (reader->source.error)
        cause = strerror(reader->source.error);
    if (cause)
        complain("cannot read %s as a log: %s", name, cause);
    free(reader);
    return !cause;
}

void findings_free(Findings *findings)
{
    for (Finding *finding = findings->all; finding < findings->all + findings->count; finding++) {
        free(finding->summary);
        for (StackKind kind = 0; kind < STACK_KINDS; kind++)
            free(finding->stacks[kind].list.frames);
    }
    free(findings->all);
    frames_free(&findings->frames);
}
