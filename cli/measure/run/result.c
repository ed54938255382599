#include "cli/measure/run/result.h"

#include "cli/report/errors.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

const char *result_status_name(RunStatus status)
{
    static const char *const names[] = {
        [RUN_OK] = "ok",
        [RUN_FAILED] = "failed",
        [RUN_KILLED] = "killed",
        [RUN_TIMED_OUT] = "timed-out",
        [RUN_NOT_STARTED] = "not-started",
        [RUN_NOT_LOADED] = "not-loaded",
        [RUN_NOT_READY] = "not-ready",
        [RUN_WRONG_OUTPUT] = "wrong-output",
    };
    return names[status];
}

void result_fail(RunResult *run, RunStatus status, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(run->problem, sizeof run->problem, format, args);
    va_end(args);
    run->status = status;
}

void result_blame(RunResult *run, RunStatus status, const char *subject)
{
    RunResult before = *run;
    result_fail(run, status, "%s%s %s", subject, before.status == RUN_KILLED ? " was" : "",
                before.problem);
}

/* The last line with anything on it, made safe for a terminal. */
static const char *last_line(char *text, size_t size)
{
    while (size > 0 && (unsigned char)text[size - 1] <= ' ')
        text[--size] = '\0';
    for (; size > 0 && text[size - 1] != '\n'; size--) {
        if ((unsigned char)text[size - 1] < ' ')
            text[size - 1] = ' ';
    }
    return text + size;
}

/* The loader says so, and then runs the program all the same. */
static bool loader_refused(const char *library, const char *errors, size_t size)
{
    if (!library)
        return false;
    char *words = must_format("%s' from LD_PRELOAD cannot be preloaded", basename(library));
    bool refused = memmem(errors, size, words, strlen(words)) != NULL;
    free(words);
    return refused;
}

static double timeval_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

RunResult result_from_report(const StopwatchReport *report, const char *program, double timeout,
                             const char *library, char *errors, size_t errors_size)
{
    RunResult run = {
        .seconds = report->seconds,
        .cpu_seconds =
            timeval_seconds(report->usage.ru_utime) + timeval_seconds(report->usage.ru_stime),
        .peak_rss_bytes = (double)report->usage.ru_maxrss * KIB,
    };
    bool is_refused = loader_refused(library, errors, errors_size);
    const char *said = last_line(errors, errors_size), *colon = *said ? ": " : "";
    int status = report->wait_status;
    /* Of a command that was told to end, only a crash counts. */
    if (report->was_stopped &&
        (!WIFSIGNALED(status) || WTERMSIG(status) == SIGTERM || WTERMSIG(status) == SIGKILL))
        status = 0;
    if (report->start_error) {
        run.code = report->start_error;
        result_fail(&run, RUN_NOT_STARTED, "cannot run %s: %s", program, strerror(run.code));
    } else if (report->timed_out) {
        result_fail(&run, RUN_TIMED_OUT, "timed out after %g s", timeout);
    } else if (WIFSIGNALED(status)) {
        run.code = WTERMSIG(status);
        result_fail(&run, RUN_KILLED, "killed by signal %d (%s)%s%s", run.code, strsignal(run.code),
                    colon, said);
    } else if (WEXITSTATUS(status) != 0) {
        run.code = WEXITSTATUS(status);
        result_fail(&run, RUN_FAILED, "failed with exit status %d%s%s", run.code, colon, said);
    } else if (is_refused) {
        result_fail(&run, RUN_NOT_LOADED, "not loaded: the loader refused %s", library);
    }
    return run;
}
