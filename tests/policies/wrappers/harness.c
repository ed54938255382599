#include "tests/policies/wrappers/harness.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

MallocLog malloc_log;
static FILE *expected;

void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void __real_free(void *block), __wrap_free(void *block);

void *__wrap_malloc(size_t size)
{
    malloc_log.mallocs++;
    malloc_log.last_size = size;
    return malloc_log.last_block = malloc_log.refuse ? NULL : __real_malloc(size);
}

void __wrap_free(void *block)
{
    malloc_log.frees++;
    __real_free(block);
}

size_t draw_below(size_t bound)
{
    static uint64_t seed = 352;
    return random_below(&seed, bound);
}

void expect_output(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(expected, format, arguments);
    va_end(arguments);
}

/* Compares the two files, and closes them. */
static void assert_same_lines(FILE *printed, FILE *wanted)
{
    rewind(printed);
    rewind(wanted);
    char line[512], wanted_line[512];
    do {
        if (!fgets(line, sizeof line, printed))
            line[0] = '\0';
        if (!fgets(wanted_line, sizeof wanted_line, wanted))
            wanted_line[0] = '\0';
        assert_string_equal(line, wanted_line);
    } while (line[0]);
    fclose(printed);
    fclose(wanted);
}

static void show_end(FILE *printed)
{
    if (fseek(printed, -1000, SEEK_END) != 0)
        rewind(printed);
    for (int byte; (byte = getc(printed)) != EOF;)
        fputc(byte, stderr);
}

void scenario_run(void **state)
{
    const Scenario *scenario = *state;
    FILE *printed = tmpfile();
    expected = tmpfile();
    assert_true(printed && expected);
    fflush(NULL);
    pid_t child = fork();
    if (!child) {
        /* A failed assertion must end the child, not go on to the next test. */
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        dup2(fileno(printed), STDOUT_FILENO);
        dup2(fileno(printed), STDERR_FILENO);
        malloc_log = (MallocLog){0};
        scenario->body();
        exit(EXIT_SUCCESS);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    if (status != W_EXITCODE(scenario->status, 0)) {
        show_end(printed);
        fail_msg("the scenario ended with wait status %#x", (unsigned)status);
    }
    assert_same_lines(printed, expected);
}

size_t memory_bytes(bool resident)
{
    char text[128] = "", *rest;
    int statm = open("/proc/self/statm", O_RDONLY);
    assert_true(read(statm, text, sizeof text - 1) > 0);
    close(statm);
    size_t mapped = strtoul(text, &rest, 10);
    return (resident ? strtoul(rest, NULL, 10) : mapped) * (size_t)getpagesize();
}
