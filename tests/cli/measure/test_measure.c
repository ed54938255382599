/* Measuring real processes. Arguments: the subject, a static one, one with its own malloc, and
 * one linked with the stand-in peer, then that peer. */
#include "cli/measure/clock.h"
#include "cli/measure/launch/elf_file.h"
#include "cli/measure/run/measure.h"
#include "cli/measure/series/series.h"
#include "cli/report/errors.h"
#include "tests/check.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#define WORDS(...) ((const char *[]){__VA_ARGS__, NULL})

static const char *subject, *static_subject, *own_malloc_subject, *linked_subject;
static const Contender glibc = {"glibc", CONTENDER_GLIBC, NULL};
static Contender peer = {"peer", CONTENDER_PEER, NULL};

static RunResult run_words(const char *const *argv, const Contender *contender)
{
    return measure_run(&(Command){.argv = argv}, contender);
}

static void assert_output(Command command, const Contender *contender, const char *part)
{
    command.capture_stdout = true;
    RunResult run = measure_run(&command, contender);
    assert_string_equal(run.problem, "");
    assert_contains(run.output, part);
    free(run.output);
}

static void assert_problem(RunResult run, RunStatus status, int code, const char *part)
{
    assert_contains(run.problem, part);
    assert_int_equal(run.status, status);
    assert_int_equal(run.code, code);
}

TEST(peak_rss_is_the_commands_alone)
{
    char *ballast = mmap(NULL, 64 * MIB, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    assert_ptr_not_equal(ballast, MAP_FAILED);
    assert_in_range(run_words(WORDS(subject), &glibc).peak_rss_bytes, 1, 8 * MIB);
    RunResult child = run_words(WORDS("sh", "-c", "\"$0\" touch 32; true", subject), &glibc);
    assert_in_range(child.peak_rss_bytes, 31 * MIB, 40 * MIB);
    munmap(ballast, 64 * MIB);
}

TEST(rss_is_followed_into_children_and_back)
{
    Command command = {.argv = WORDS("sh", "-c", "\"$0\" touch 32 200; sleep 0.2; true", subject),
                       .samples_rss = true};
    RunResult run = measure_run(&command, &glibc);
    RssSample last = run.rss.samples[run.rss.count - 1];
    size_t high = 0;
    for (size_t i = 0; i < run.rss.count; i++)
        high += run.rss.samples[i].bytes > 31 * MIB;
    assert_in_range(high, 1, run.rss.count - 1);
    assert_true(last.seconds == run.seconds && last.bytes < 8 * MIB);
    free(run.rss.samples);
}

TEST(mean_rss_is_weighted_by_time)
{
    RssSample samples[] = {{1, 10}, {2, 30}, {11, 30}};
    assert_true(rss_mean(&(RssCurve){samples, 3}) == 29);
    assert_true(rss_mean(&(RssCurve){samples, 1}) == 10);
    assert_true(rss_mean(&(RssCurve){0}) == 0);
}

TEST(sleep_counts_as_time_but_not_as_cpu_time)
{
    RunResult asleep = run_words(WORDS(subject, "sleep", "200"), &glibc);
    assert_true(asleep.seconds >= 0.2 && asleep.cpu_seconds < 0.1);
    assert_true(run_words(WORDS(subject, "spin", "50"), &glibc).cpu_seconds >= 0.049);
}

TEST(the_command_gets_its_environment_and_allocator)
{
    setenv("DROPPED", "inherited", 1);
    assert_output((Command){.argv = WORDS("sh", "-c", "echo \"$ADDED/${DROPPED-unset}\""),
                            .environment = WORDS("ADDED=a b", "DROPPED")},
                  &glibc, "a b/unset\n");
    assert_output((Command){.argv = WORDS(subject, "owner")}, &peer, basename(peer.library));
}

TEST(glibc_means_glibc)
{
    assert_output((Command){.argv = WORDS(linked_subject, "owner")}, &glibc, "/libc.so");
    setenv("LD_PRELOAD", peer.library, 1);
    assert_output((Command){.argv = WORDS(subject, "owner")}, &glibc, "/libc.so");
    unsetenv("LD_PRELOAD");
}

TEST(each_bad_ending_is_named)
{
    assert_problem(run_words(WORDS("sh", "-c", "printf 'a\\nb\\033c\\n' >&2; exit 127"), &glibc),
                   RUN_FAILED, 127, "failed with exit status 127: b c");
    assert_problem(run_words(WORDS("sh", "-c", "kill -TERM $$"), &glibc), RUN_KILLED, SIGTERM,
                   "killed by signal 15");
    assert_problem(run_words(WORDS("/no/such/program"), &glibc), RUN_NOT_STARTED, ENOENT,
                   "cannot run /no/such/program");
}

TEST(a_timeout_ends_the_commands_children_too)
{
    int held[2]; /* every descendant inherits the writing end */
    assert_int_equal(pipe(held), 0);
    int writer = fcntl(held[1], F_DUPFD, 20);
    close(held[1]);
    Command command = {.argv = WORDS("sh", "-c", "sleep 600 & wait"), .timeout = 0.2};
    assert_problem(measure_run(&command, &glibc), RUN_TIMED_OUT, 0, "timed out after 0.2 s");
    close(writer);
    char byte;
    assert_int_equal(read(held[0], &byte, 1), 0);
    close(held[0]);
}

TEST(a_run_on_another_allocator_does_not_count)
{
    const Contender missing = {"missing", CONTENDER_PEER, "/no/such/library.so"};
    const char *hidden = "exec \"$0\" sleep 300";
    const char *dropped = "unset LD_PRELOAD; exec \"$0\" sleep 300";
    const struct {
        const char *const *argv;
        const Contender *contender;
        const char *problem;
    } cases[] = {
        {WORDS(subject), &missing, "the loader refused /no/such/library.so"},
        {WORDS(static_subject), &peer, "is statically linked"},
        {WORDS(own_malloc_subject), &peer, "brings its own malloc"},
        {WORDS("sh", "-c", hidden, static_subject), &peer, "is statically linked"},
        {WORDS("sh", "-c", hidden, own_malloc_subject), &peer, "brings its own malloc"},
        {WORDS("sh", "-c", hidden, linked_subject), &glibc, "loaded another allocator"},
        {WORDS("sh", "-c", dropped, subject), &peer, "ran without the library"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_problem(run_words(cases[i].argv, cases[i].contender), RUN_NOT_LOADED, 0,
                       cases[i].problem);
}

/* The second run of b fails. A run's time is its round. */
static RunResult note_run(void *context, const Contender *contender, size_t round, double done,
                          double figures[FIGURES_MAX])
{
    char *order = context;
    assert_true(done >= 0 && done < 1);
    order[strlen(order)] = contender->name[0];
    figures[FIGURE_TIME] = (double)round + 1;
    return (RunResult){.status = contender->name[0] == 'b' && round == 1 ? RUN_FAILED : RUN_OK};
}

TEST(rounds_rotate_and_drop_a_contender_that_fails)
{
    const Contender named[] = {{.name = "a"}, {.name = "b"}, {.name = "c"}, {.name = "d"}};
    Series series[COUNT_OF(named)];
    for (size_t i = 0; i < COUNT_OF(named); i++)
        series[i] = (Series){.contender = &named[i], .runs_wanted = i ? 3 : 1};
    char order[16] = "";
    series_measure(series, COUNT_OF(series), note_run, order);
    assert_string_equal(order, "abcdbcdcd");
    assert_int_equal(series[1].failure.status, RUN_FAILED);
    assert_true(series[1].runs == 1 && series[1].figures[FIGURE_TIME].median == 0);
    assert_true(series[0].runs == 1 && series[0].figures[FIGURE_TIME].most == 1);
    assert_true(series[2].runs == 3 && series[2].figures[FIGURE_TIME].median == 2);
    for (size_t i = 0; i < COUNT_OF(series); i++)
        free(series[i].times);
}

static void note_round(void *context, const size_t *due, size_t count, size_t round, double done)
{
    (void)due, (void)done;
    ((size_t *)context)[round] = count;
}

/* The machine is twice as slow in each round as in the last, and b takes thrice a's time. */
static RunResult slowing_run(void *context, const Contender *contender, size_t round, double done,
                             double figures[FIGURES_MAX])
{
    (void)context, (void)done;
    figures[FIGURE_TIME] = (contender->name[0] == 'b' ? 3 : 1) << round;
    return (RunResult){0};
}

TEST(the_machines_speed_is_divided_out_of_runs_made_together)
{
    const Contender named[] = {{.name = "a"}, {.name = "b"}, {.name = "c"}};
    Series series[COUNT_OF(named)];
    for (size_t i = 0; i < COUNT_OF(named); i++)
        series[i] = (Series){.contender = &named[i], .runs_wanted = i < 2 ? 3 : 1};
    size_t due[3];
    series_measure_together(series, COUNT_OF(series), note_round, slowing_run, due);
    assert_true(due[0] == 3 && due[1] == 2 && due[2] == 2);
    for (size_t i = 0; i < COUNT_OF(series); i++) {
        Summary time = series[i].figures[FIGURE_TIME];
        double expected = i == 1 ? 6 : 2;
        assert_true(fabs(time.least - expected) < 1e-9 && fabs(time.most - expected) < 1e-9);
        free(series[i].times);
    }
}

TEST(a_command_runs_only_in_its_turns)
{
    Command command = {.argv = WORDS(subject, "spin", "100"), .turn = MEASURE_TURN_SECONDS};
    Run runs[2];
    double begin = clock_seconds(CLOCK_MONOTONIC);
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        run_start(&runs[i], &command, &glibc);
    measure_in_turns(runs, COUNT_OF(runs));
    double passed = clock_seconds(CLOCK_MONOTONIC) - begin;
    RunResult one = run_finish(&runs[0]), other = run_finish(&runs[1]);
    assert_true(one.status == RUN_OK && other.status == RUN_OK);
    assert_true(one.seconds > 0.08 && other.seconds > 0.08);
    assert_true(one.seconds + other.seconds <= passed);
}

TEST(a_command_can_end_its_own_turn)
{
    Command command = {.argv = WORDS("sh", "-c", "kill -STOP $$; kill -STOP $$; kill -STOP $$"),
                       .turn = INFINITY};
    Run run;
    size_t turns = 1;
    for (run_start(&run, &command, &glibc); !run_take_turn(&run);)
        turns++;
    assert_int_equal(run_finish(&run).status, RUN_OK);
    /* The first stop may come before the stopwatch's own. */
    assert_in_range(turns, 3, 4);
}

TEST(a_damaged_executable_is_examined_safely)
{
    static char whole[MIB];
    int original = open(own_malloc_subject, O_RDONLY), copy = memfd_create("damaged", 0);
    size_t size = (size_t)read(original, whole, sizeof whole), recognised = 0;
    enum { TRIALS = 2000 };
    srand48(3);
    for (int trial = 0; trial < TRIALS; trial++) {
        assert_int_equal(pwrite(copy, whole, size, 0), size);
        for (int i = 0; i < 20; i++) { /* the headers lie at both ends */
            size_t offset = (size_t)lrand48() % 2048;
            long noise = mrand48();
            assert_int_equal(pwrite(copy, &noise, 4, (off_t)(i % 2 ? offset : size - offset)), 4);
        }
        if (trial % 4 == 0)
            assert_int_equal(ftruncate(copy, lrand48() % (off_t)size), 0);
        recognised += elf_examine(copy).has_own_malloc;
    }
    assert_in_range(recognised, 1, TRIALS - 1);
    close(original);
    close(copy);
}

int main(int argc, char **argv)
{
    measure_init(argv);
    if (argc != 6)
        return EXIT_USAGE;
    subject = argv[1];
    static_subject = argv[2];
    own_malloc_subject = argv[3];
    linked_subject = argv[4];
    peer.library = realpath(argv[5], NULL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(peak_rss_is_the_commands_alone),
        cmocka_unit_test(rss_is_followed_into_children_and_back),
        cmocka_unit_test(mean_rss_is_weighted_by_time),
        cmocka_unit_test(sleep_counts_as_time_but_not_as_cpu_time),
        cmocka_unit_test(the_command_gets_its_environment_and_allocator),
        cmocka_unit_test(glibc_means_glibc),
        cmocka_unit_test(each_bad_ending_is_named),
        cmocka_unit_test(a_timeout_ends_the_commands_children_too),
        cmocka_unit_test(a_run_on_another_allocator_does_not_count),
        cmocka_unit_test(rounds_rotate_and_drop_a_contender_that_fails),
        cmocka_unit_test(the_machines_speed_is_divided_out_of_runs_made_together),
        cmocka_unit_test(a_command_runs_only_in_its_turns),
        cmocka_unit_test(a_command_can_end_its_own_turn),
        cmocka_unit_test(a_damaged_executable_is_examined_safely),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
