/* The result of `fitalloc compare`, what follows from it, and its three written forms. */
#ifndef FITALLOC_CLI_COMPARISON_H
#define FITALLOC_CLI_COMPARISON_H

#include "cli/measure/series/series.h"
#include "cli/report/label.h"

#include <stdio.h>

typedef struct {
    const char *const *argv;
    const char *ready, *client; /* as in Request: a client makes argv a server */
    double idle_seconds;
    bool is_together;
    size_t runs;
    Series series[CONTENDERS_MAX];   /* glibc's is first */
    RssCurve curves[CONTENDERS_MAX]; /* for the page: each series' run of median time */
    size_t count;
} Comparison;

enum { LEAST_RUNS_FOR_VERDICT = 3 };

typedef struct {
    const Series *leader;               /* the lowest median; NULL if all failed */
    const Series *tied[CONTENDERS_MAX]; /* not told apart from the leader, lowest first */
    size_t tied_count, beaten_count;
} Verdict;

/* On FIGURE_TIME, FIGURE_RSS or FIGURE_MEAN_RSS. */
Verdict comparison_verdict(const Comparison *comparison, size_t figure, bool policies_only);

/* The verdicts in words, one a line. They hold nothing that a page would have to escape. */
void comparison_write_verdicts(FILE *out, const Comparison *comparison);

/* The table that the terminal and the page share. A failed series has no cells. */
enum { COMPARISON_COLUMNS = 9 }; /* at most */
size_t comparison_columns(const Comparison *comparison);
const char *comparison_heading(const Comparison *comparison, size_t column);
void comparison_cells(const Comparison *comparison, const Series *series,
                      Label cells[COMPARISON_COLUMNS]);
void comparison_write_method(FILE *out, const Comparison *comparison);

void comparison_write_text(FILE *out, const Comparison *comparison);
void comparison_write_json(FILE *out, const Comparison *comparison);
void comparison_write_html(FILE *out, const Comparison *comparison);

#endif
