#include "cli/measure/run/service.h"

#include "cli/measure/clock.h"

#include <math.h>
#include <stdlib.h>

static const Contender no_allocator = {"glibc", CONTENDER_GLIBC, NULL};
static const double shortest_pause_seconds = 0.02;

typedef struct {
    Run server;
    double started, ready; /* on the clock; `ready` is 0 until then */
    double next_sample;    /* in seconds since `ready` */
    RssCurve curve;
    double peak_bytes;
} Watch;

static double now(void)
{
    return clock_seconds(CLOCK_MONOTONIC);
}

static void memory_sample(Watch *watch)
{
    double elapsed = now() - watch->ready, before = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    Processes processes = run_processes(&watch->server);
    double bytes = rss_of_all(processes, &watch->peak_bytes);
    free(processes.pids);
    if (bytes > 0)
        rss_add(&watch->curve, elapsed, bytes);
    double cost = clock_seconds(CLOCK_THREAD_CPUTIME_ID) - before;
    watch->next_sample = elapsed + fmax(shortest_pause_seconds, rss_pause(elapsed, cost));
}

/* Returns the seconds until the next look. */
static double server_look(Watch *watch)
{
    double pause = run_look(&watch->server, now() - watch->started);
    if (watch->ready == 0)
        return pause;
    if (now() - watch->ready >= watch->next_sample)
        memory_sample(watch);
    return fmin(pause, watch->next_sample - (now() - watch->ready));
}

/* Each of these two is cut short if the server ends. */
static void server_wait(Watch *watch, double seconds)
{
    for (double end = now() + seconds; now() < end;) {
        if (run_await(&watch->server, fmin(server_look(watch), end - now())))
            return;
    }
}

static RunResult helper_run(Watch *watch, Command command)
{
    Run run;
    command.check = CHECK_NOTHING;
    run_start(&run, &command, &no_allocator);
    for (double begin = now(); !run_await(&run, server_look(watch));) {
        run_look(&run, now() - begin);
        if (run_await(&watch->server, 0))
            run_stop(&run);
    }
    return run_finish(&run);
}

static RunResult ready_await(Watch *watch, const Service *service)
{
    double deadline = watch->started + service->server.timeout;
    for (;;) {
        /* The last try, too, gets long enough to say what is wrong. */
        Command ready = {.argv = service->ready, .timeout = fmax(deadline - now(), 1)};
        RunResult result = helper_run(watch, ready);
        if (result.status == RUN_OK || run_await(&watch->server, 0))
            return result;
        if (now() >= deadline) {
            result_blame(
                &result, RUN_NOT_READY,
                label_format("not ready after %g s: the check", service->server.timeout).text);
            return result;
        }
        server_wait(watch, shortest_pause_seconds);
    }
}

static RunResult load_apply(Watch *watch, const Service *service)
{
    /* A client may notice the server's death before the stopwatch has reported it. */
    static const double death_seconds = 0.5;
    watch->ready = now();
    RunResult result = helper_run(watch, service->client);
    if (result.status != RUN_OK)
        result_blame(&result, result.status, "the client");
    server_wait(watch, result.status == RUN_OK ? service->idle_seconds : death_seconds);
    memory_sample(watch);
    run_check(&watch->server);
    return result;
}

RunResult service_run(const Service *service, const Contender *contender)
{
    Command command = service->server;
    command.is_server = true;
    command.timeout = 0;
    Watch watch = {.started = now()};
    run_start(&watch.server, &command, contender);
    RunResult client = service->ready ? ready_await(&watch, service) : (RunResult){0};
    if (client.status == RUN_OK && !run_await(&watch.server, 0))
        client = load_apply(&watch, service);
    run_stop(&watch.server);

    RunResult server = run_finish(&watch.server);
    if (server.status == RUN_OK && !watch.server.report.was_stopped)
        result_fail(&server, RUN_FAILED,
                    "the server ended by itself; it must stay in the foreground");
    else if (server.status == RUN_FAILED || server.status == RUN_KILLED)
        result_blame(&server, server.status, "the server");
    RunResult result = server.status != RUN_OK ? server : client;
    result.output = client.output;
    result.output_size = client.output_size;
    result.cpu_seconds = server.cpu_seconds;
    result.peak_rss_bytes = watch.peak_bytes;
    result.rss = watch.curve;
    result.saw_contender = server.saw_contender;
    return result;
}
