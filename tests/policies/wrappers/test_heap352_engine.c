/* The engine and its config file, over a malloc352 that only takes notes. */
#include "policies/wrappers/heap352_engine.h"
#include "policies/wrappers/include/heap352.h"
#include "src/text/lines.h"
#include "tests/policies/wrappers/harness.h"

#include <uchar.h>
#include <unistd.h>

enum { CALLS_MAX = 20000 };

static struct {
    int live[CALLS_MAX]; /* the size of each block, or 0 once it is freed */
    int mallocs, frees, regular, least, greatest;
    size_t bytes, peak_bytes;
    uint64_t digest;
    bool refuse;
} notes;

void *malloc352(int nbytes)
{
    notes.digest = bits_mix(notes.digest + (uint64_t)nbytes);
    notes.regular += nbytes <= 144;
    notes.least = !notes.least || nbytes < notes.least ? nbytes : notes.least;
    notes.greatest = nbytes > notes.greatest ? nbytes : notes.greatest;
    notes.peak_bytes = size_max(notes.peak_bytes, notes.bytes += (size_t)nbytes);
    notes.live[notes.mallocs] = nbytes;
    return notes.refuse ? NULL : &notes.live[notes.mallocs++];
}

void free352(void *ptr)
{
    int *size = ptr;
    assert_true(*size > 0);
    notes.digest = bits_mix(notes.digest ^ (uint64_t)(size - notes.live));
    notes.bytes -= (size_t)*size;
    notes.frees++;
    *size = 0;
}

static void run(EngineConfig config)
{
    size_t peak;
    memset(&notes, 0, sizeof notes);
    assert_true(fitalloc_heap352_run(&config, &peak));
    assert_int_equal(notes.mallocs + notes.frees, config.calls);
    assert_int_equal(peak, notes.peak_bytes);
}

static void the_mix_follows_the_config(void)
{
    run((EngineConfig){16, 144, 200, 80, CALLS_MAX});
    assert_true(notes.least == 16 && notes.greatest == 200);
    assert_in_range(1000 * notes.regular / notes.mallocs, 780, 820);
    assert_in_range(notes.frees, 9500, 10000);
    run((EngineConfig){16, 144, 0, 100, CALLS_MAX});
    assert_int_equal(notes.greatest, 144);
    run((EngineConfig){16, 144, 200, 0, CALLS_MAX});
    assert_int_equal(notes.least, 145);
    run((EngineConfig){INT_MAX, INT_MAX, INT_MAX, 50, 100});
    assert_int_equal(notes.least, INT_MAX);
    run((EngineConfig){1, 1, INT_MAX, 0, 100});
    assert_true(notes.least > 1);
    run((EngineConfig){1, 1, 1, 0, 0});
}

static void write_file(const char *name, const void *bytes, size_t size)
{
    FILE *out = fopen(name, "wb");
    assert_true(out && fwrite(bytes, 1, size, out) == size && fclose(out) == 0);
}

static void write_config(const char *text)
{
    write_file("config.txt", text, strlen(text));
}

static void heap_test_finds_either_name_and_repeats_its_calls(void)
{
    run((EngineConfig){16, 144, 1024, 80, 1000});
    uint64_t digest = notes.digest;
    write_config("16\n144\n1024\n80\n1000\n");
    for (int round = 0; round < 2; round++) {
        memset(&notes, 0, sizeof notes);
        heap_test();
        assert_int_equal(notes.digest, digest);
        rename("config.txt", "Config.txt");
    }
    assert_int_equal(unlink("Config.txt"), 0);
}

static void init_heap_test_reads_the_config_ahead(void)
{
    write_config("16\n144\n1024\n80\n300\n");
    init_heap_test();
    assert_int_equal(notes.mallocs, 0);
    assert_int_equal(unlink("config.txt"), 0);
    heap_test();
    assert_int_equal(notes.mallocs + notes.frees, 300);
}

static void assert_usual_values(void)
{
    EngineConfig config, usual = {16, 144, 1024, 80, 1000};
    assert_true(fitalloc_heap352_read_config(NULL, &config));
    assert_memory_equal(&config, &usual, sizeof config);
}

static void any_editor_gives_the_same_values(void)
{
    static const char *const texts[] = {
        "16 min\n144 max\n1024 irregular max\n80 % regular (0-100)\n1000 calls\n",
        "\xef\xbb\xbf"
        "16\r\n144\r\n1024\r\n80%\r\n1000",
        "16\r144\r1024\r80\r1000\r\x1a",
        "\n \n\t16\tmin\n\n  144\t\tmax \n+1024 // big\n080 # 4 in 5\n1000\n\n\nnotes\n",
        "# sizes\nmin: 16\nmax = 144\n1024, big\n80;\n1000\n",
        "\xc2\xa0"
        "16\xc2\xa0m\n144\xa0gr\xf6\xdf"
        "e\n1024 \xe6\x9c\x80\n80 \xe9\n1000 \xc3",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        write_config(texts[i]);
        assert_usual_values();
    }
    static char long_label[100000];
    snprintf(long_label, sizeof long_label, "16 x%90000d\n144\n1024\n80\n1000 ", 7);
    write_file("config.txt", long_label, sizeof long_label); /* padded with NULs */
    assert_usual_values();
}

/* The label's characters have the bytes of CR and LF in them. */
static void utf16_and_utf32_give_the_same_values(void)
{
    static const char16_t text[] = u"\ufeff16 \u4e0d\u010a 5\r\n144\r\n1024\r\n80\r\n1000";
    for (unsigned form = 0; form < 8; form++) {
        size_t width = form & 1 ? 4 : 2, size = 0;
        unsigned char bytes[2 * sizeof text];
        for (const char16_t *at = text + (form & 2 ? 1 : 0); *at; at++)
            for (size_t i = 0; i < width; i++)
                bytes[size++] =
                    (unsigned char)((uint32_t)*at >> 8 * (form & 4 ? width - 1 - i : i));
        write_file("config.txt", bytes, size);
        assert_usual_values();
    }
}

static void bad_values_are_named_with_their_line(void)
{
    static const char *const cases[][2] = {
        {"", "1: the least regular size is missing"},
        {"16\r\n\r\n144\r\n1024\r\n80\r\n", "6: the number of calls is missing"},
        {"0\n", "1: the least regular size must be from 1 to 2147483647, not 0"},
        {"16\n8 max\n", "2: the greatest regular size must be from 16 to 2147483647, not 8"},
        {"16\n144\n100\n80\n9",
         "3: the greatest irregular size must be from 144 to 2147483647, not 100"},
        {"1\n2\n3\n101\n", "4: the percentage of regular requests must be from 0 to 100, not 101"},
        {"1\n2\n3\n4\n-5\n", "5: the number of calls must be from 0 to 2147483647, not -5"},
        {"1\n2\n3\n4\n99999999999999999999\n",
         "5: the number of calls must be from 0 to 2147483647, not 99999999999999999999"},
        {"1\n2\n3\n4\n5\n6\n", "6: a sixth value, where five are read"},
    };
    EngineConfig config;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_config(cases[i][0]);
        assert_false(fitalloc_heap352_read_config(NULL, &config));
        expect_output("fitalloc: config.txt:%s\n", cases[i][1]);
    }
    static const char *const others[] = {"1,000", "1 000", "1.5",  "1e3",
                                         "0x10",  "10k",   "many", "-"};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        write_config(others[i]);
        assert_false(fitalloc_heap352_read_config(NULL, &config));
        expect_output("fitalloc: config.txt:1: the least regular size must be an integer in plain "
                      "digits, not '%s'\n",
                      others[i]);
    }
    static char cut_in_its_number[LINE_MAX_CHARACTERS + 2];
    snprintf(cut_in_its_number, sizeof cut_in_its_number, "%*d", LINE_MAX_CHARACTERS + 1, 16);
    write_config(cut_in_its_number);
    assert_false(fitalloc_heap352_read_config(NULL, &config));
    expect_output("fitalloc: config.txt:1: the least regular size must be an integer in plain "
                  "digits, not '1'\n");
    assert_false(fitalloc_heap352_read_config(".", &config));
    expect_output("fitalloc: .:1: cannot read: Is a directory\n");
}

static void no_file_ends_the_program(void)
{
    unlink("config.txt");
    expect_output("fitalloc: config.txt: cannot open: No such file or directory\n");
    heap_test();
}

static void no_memory_ends_the_program(void)
{
    write_config("7\n7\n7\n100\n10\n");
    notes.refuse = true;
    expect_output("fitalloc: heap_test: no memory for malloc352(7)\n");
    heap_test();
}

int main(int argc, char **argv)
{
    char folder[] = "/tmp/fitalloc-engine-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0)
        return EXIT_FAILURE;
    const struct CMUnitTest tests[] = {
        SCENARIO(the_mix_follows_the_config),
        SCENARIO(heap_test_finds_either_name_and_repeats_its_calls),
        SCENARIO(init_heap_test_reads_the_config_ahead),
        SCENARIO(any_editor_gives_the_same_values),
        SCENARIO(utf16_and_utf32_give_the_same_values),
        SCENARIO(bad_values_are_named_with_their_line),
        SCENARIO_EXITING(no_file_ends_the_program, EXIT_FAILURE),
        SCENARIO_EXITING(no_memory_ends_the_program, EXIT_FAILURE),
    };
    int failures = RUN_SCENARIOS(tests, argc, argv);
    unlink("config.txt");
    rmdir(folder);
    return failures;
}
