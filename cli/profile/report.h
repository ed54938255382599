/* The result of `fitalloc profile`, and its three written forms. */
#ifndef FITALLOC_CLI_PROFILE_REPORT_H
#define FITALLOC_CLI_PROFILE_REPORT_H

#include "cli/profile/view.h"
#include "cli/report/label.h"

#include <stdio.h>

typedef struct {
    const char *const *command; /* NULL for saved profiles */
    FrameTable frames;
    View views[2]; /* the peak and the exit, either of them, or the growth */
    size_t view_count;
    size_t most_sites, most_callers; /* in a table */
} Report;

/* A line of the table that the terminal and the page share: a call site, or one of its callers. */
typedef struct {
    const Site *site;
    unsigned indent;            /* 0 for a call site; grows where the callers branch */
    Label bytes, share, blocks; /* empty for a caller of all the memory in the line before */
} ReportRow;

typedef void RowVisitor(FILE *out, const ReportRow *row);

void report_visit_rows(FILE *out, const Report *report, const View *view, RowVisitor *visit);

/* Such as "At the peak". */
const char *report_view_title(const Report *report, const View *view);
/* These hold nothing of the user's. The totals; what the rows leave out; how far to trust them. */
void report_write_total(FILE *out, const View *view);
void report_write_rest(FILE *out, const Report *report, const View *view);
void report_write_method(FILE *out, const Report *report);

void report_write_text(FILE *out, const Report *report);
void report_write_json(FILE *out, const Report *report);
void report_write_html(FILE *out, const Report *report);

#endif
