/* One run of a command: its figures, and how it ended. */
#ifndef FITALLOC_CLI_RESULT_H
#define FITALLOC_CLI_RESULT_H

#include "cli/measure/run/stopwatch.h"
#include "cli/measure/watch/rss.h"
#include "src/base.h"

typedef enum {
    RUN_OK,
    RUN_FAILED, /* code: the exit status */
    RUN_KILLED, /* code: the signal */
    RUN_TIMED_OUT,
    RUN_NOT_STARTED,  /* code: an errno value */
    RUN_NOT_LOADED,   /* it ran, but not on the allocator asked for */
    RUN_NOT_READY,    /* a server that never answered */
    RUN_WRONG_OUTPUT, /* the caller's to judge */
} RunStatus;

typedef struct {
    RunStatus status;
    int code;
    char problem[320]; /* one line for people; empty for RUN_OK */
    double seconds, cpu_seconds;
    double peak_rss_bytes; /* of the largest process among the command and those it waited for */
    char *output;          /* with capture_stdout: ends in a NUL; the caller frees it */
    size_t output_size;
    RssCurve rss;       /* with samples_rss: the caller frees its samples */
    bool saw_contender; /* see PreloadCheck */
    bool has_strays;    /* a process left the command's group, and so took no turns */
} RunResult;

/* `errors` is the end of the command's stderr, and is written to. `library` may be NULL. */
RunResult result_from_report(const StopwatchReport *report, const char *program, double timeout,
                             const char *library, char *errors, size_t errors_size);
PRINTF_LIKE(3) void result_fail(RunResult *run, RunStatus status, const char *format, ...);
/* Gives a failure another status, and puts `subject` before its problem. */
void result_blame(RunResult *run, RunStatus status, const char *subject);

/* "ok", "failed", "killed", "timed-out", "not-started", "not-loaded", "not-ready" or
 * "wrong-output". */
const char *result_status_name(RunStatus status);

#endif
