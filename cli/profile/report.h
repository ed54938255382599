/* The result of `fitalloc profile`, and its three written forms. */
#ifndef FITALLOC_CLI_PROFILE_REPORT_H
#define FITALLOC_CLI_PROFILE_REPORT_H

#include "cli/profile/circumstances.h"
#include "cli/report/label.h"

#include <stdio.h>

/* The views of the whole service or of one process. One that is not shown has no parts. */
typedef struct {
    View views[VIEW_KINDS];
} Chapter;

typedef struct {
    const char *const *command; /* NULL for saved profiles */
    const char *const *paths;   /* of the saved profiles, up to a NULL */
    double now;                 /* the command's end, or else the present, in seconds since 1970 */
    const Service *service;
    FrameTable frames;
    Wrappers wrappers;
    Chapter *chapters; /* the whole, and then none or one for each process */
    size_t chapter_count;
    size_t most_sites, most_callers; /* in a table */
} Report;

/* A line of the table that the terminal and the page share: a call site, or one of its callers. */
typedef struct {
    const Site *site;
    unsigned indent;            /* 0 for a call site; grows where the callers branch */
    Label bytes, share, blocks; /* empty for a caller of all the memory in the line before */
} ReportRow;

typedef void RowVisitor(FILE *out, const ReportRow *row);
/* Writes text of the user's so that it stays text. */
typedef void TextWriter(FILE *out, const char *text);

void report_visit_rows(FILE *out, const Report *report, const View *view, RowVisitor *visit);

/* These hold nothing of the user's. The heading; what the rows leave out; how far to trust them. */
void report_write_heading(FILE *out, const Report *report, const Chapter *chapter,
                          const View *view);
void report_write_rest(FILE *out, const Report *report, const View *view);
void report_write_method(FILE *out, const Report *report);

/* report_notes.c: the RSS and the profile's age; and a table of the processes, if several. */
void report_write_circumstances(FILE *out, const Report *report, const View *view);
void report_write_processes(FILE *out, const Report *report, TextWriter *write_text);

void report_write_text(FILE *out, const Report *report);
void report_write_json(FILE *out, const Report *report);
void report_write_html(FILE *out, const Report *report);

#endif
