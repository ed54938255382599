/* The .rep and mtrace readers: each quirk, each refusal, and each encoding. */
#include "src/text/lines.h"
#include "tests/check.h"
#include "tests/cli/replay/loaded.h"

#include <ctype.h>
#include <stdlib.h>

typedef struct {
    const char *text, *calls; /* `calls` is NULL if the text is refused */
    uint64_t line;
    const char *remark; /* part of the one warning, or of the error */
} Example;

static const Example examples[] = {
    /* .rep */
    {"20000\n2\n4\n1\na 0 512\na 1 128\nr 0 640\nf 1\n", "m0:512 m1:128 r0:640 f1", 0, NULL},
    {"1\n2\na 7 5\nf 7\n", "m0:5 f0", 0, NULL},
    {"a 7 5\nf 7", "m0:5 f0", 0, NULL},
    {"\n1\r\n\r\n2\r\n  a  7 5 \r\n\r\n# note\r\nf 7\r\n\x1a", "m0:5 f0", 0, NULL},
    {"1\n1\n1\n0\na 0 5\nf 0\n", "m0:5 f0", 0, NULL},
    {"1\n3\na 0 5\nf 0\n", "m0:5 f0", 0, NULL},
    {"a 0 5\nf 0\na 0 6\n", "m0:5 f0 m0:6", 0, NULL},
    {"r 3 9\nr 3 10\nf 3\n", "m0:9 r0:10 f0", 0, NULL},
    {"a 0 5\nr 0 0\nf 0\n", "m0:5 f0 -", 0, NULL},
    {"a 0 5\nr 0 0\na 0 6\nr 0 0\nr 0 7\n", "m0:5 f0 m0:6 f0 m0:7", 0, NULL},
    {"r 0 0\nf -1\n", "- -", 0, NULL},
    {"a 0 5\na 1\nr 0 8\na 2\n", "m0:5 m1:5 r0:8 m2:8", 0, NULL},
    {"a 0 0\na 1 010\na 2 36000000000\n", "m0:0 m1:10 m2:36000000000", 0, NULL},
    {"a 18446744073709551615 18446744073709551615\n", "m0:18446744073709551615", 0, NULL},
    {"a 0 5\na 0 6\nf 0\n", "m0:5 m1:6 f1", 2, "id 0 is still live"},
    {"1\n9\na 0 5\n", "m0:5", 3, "counts 9 calls"},
    {"1\n99999999999\n99999999999\n1\na 0 5\n", "m0:5", 5, "counts 99999999999 calls"},
    {"1\n1\n1\na 0 5\n", "m0:5", 4, "two lines or four, not 3"},
    {"a 0\n", NULL, 1, "no earlier one"},
    {"a 0 5\nr 0\n", NULL, 2, "size is missing"},
    {"a 0 5\n\nf 1\nf 1\nf 0\n", "m0:5 - - f0", 3, "id 1 was never allocated"},
    {"f 99999999999\n", "-", 1, "is not live"},
    {"a 0 5\nf 0\nf 0\n", NULL, 3, "already freed"},
    {"a 0 5\nf 0\na 640 5\nf 640\nf 639\nf 0\n", NULL, 6, "already freed"},
    {"a 0 -5\n", NULL, 1, "size must be"},
    {"a 0 1,024\n", NULL, 1, "size must be"},
    {"a 0 0x10\n", NULL, 1, "size must be"},
    {"a 0 18446744073709551616\n", NULL, 1, "size must be"},
    {"a 0 1 024\n", NULL, 1, "text after"},
    {"a 0 5\nf 0 5\n", NULL, 2, "text after"},
    {"a -1 5\n", NULL, 1, "id must be"},
    {"f -2\n", NULL, 1, "id must be"},
    {"a 0 5\nx 0\x1b\n", NULL, 2, "f ID: \"x 0?\""},
    {"a 0 5\n7\n", NULL, 2, "before the first call"},
    {"1 2\n", NULL, 1, "one whole number"},
    {"1\n2\n3\n4\n5\n", NULL, 5, "at most four"},
    {"1\n2\n", NULL, 2, "no calls"},

    /* mtrace */
    {"= Start\n@ ./a:[0x11] + 0xa0 0x1f\n@ ./a:(main+1c)[0x12] < 0xa0\n@ [0x12] > 0xb0 0x40\n"
     "@ /my dir/a - b:[0x13] - 0xb0\n= End\n",
     "m0:31 r0:64 f0", 0, NULL},
    {"+ 0xa0 0\n- 0xa0\n", "m0:0 f0", 0, NULL},
    {"+ (nil) 0xffffffffffff\n+ 0xa0 0x8\n! 0xa0 0xffffffffff\n- 0xa0\n", "- m0:8 - f0", 0, NULL},
    {"- 0xa0\n< 0xb0\n> 0xc0 0x8\n", "- m0:8", 0, NULL},
    {"+ 0xa0 0x8\n! 0xa0 0\n", "m0:8 f0", 0, NULL},
    {"= Start\n", "", 0, NULL},
    {"+ 0xa0 0x8\n+ 0xa0 0x9\n", "m0:8 f0 m0:9", 2, "0xa0 is still live"},
    {"+ 0xa0 0x8\n+ 0xb0 0x9\n< 0xa0\n> 0xb0 0x1\n", "m0:8 m1:9 f1 r0:1", 4, "still live"},
    {"+ 0xa0 0x8\n@ ./a:[0x", "m0:8", 2, "cut short"},
    {"+ 0xa0 0x8\n< 0xa0\n", "m0:8", 2, "cut short"},
    {"= Start\n+ 0xa0 0x8", "m0:8", 2, "may be cut short"},
    {"@ a:[0x1] + 0xa0 0x8\n:[0x2] - 0xb0\n@ a:[0x2] - 0xa0\n", "m0:8 f0", 2, "1 torn line here"},
    {"@ a:[0x1] + 0xa0 0x8\n@ a:[0x1] + 0x0xb0 0x8\n8\n@ a0x1] + 0xc0 0x8\n", "m0:8", 2, "3 torn"},
    {"@ a:[0x1] + 0xa0 0x8\n@ a:[0x1] > 0xb0 0x9\n", "m0:8", 2, "forks"},
    {"@ a:[0x1] < 0xa0\n@ a:[0x1] + 0xb0 0x9\n", "m0:9", 2, "forks"},
    {"@ a:[0x1] + 0xa0 0x8\nhello\n", NULL, 2, "expected one of"},
    {"= Start\n+ 0xa0\n", NULL, 2, "size must be"},
    {"= Start\n+ 0xa0 10\n", NULL, 2, "starts with 0x"},
    {"= Start\n- xyz\n", NULL, 2, "address must be"},
    {"= Start\n- 0xa0 0x8\n", NULL, 2, "text after"},
    {"= Start\n> 0xa0 0x8\n", NULL, 2, "one is missing"},
    {"= Start\n< 0xa0\n- 0xb0\n", NULL, 3, "one is missing"},
    {"= Start\nhello\n", NULL, 2, "expected one of"},
    {"= Middle\n", NULL, 1, "expected = Start"},

    /* neither */
    {"", NULL, 0, "empty"},
    {"\n \n", NULL, 2, "empty"},
    {"and so on\n", NULL, 1, "not a fitalloc trace"},
    {"\x1f\x8b\x08", NULL, 0, "zcat"},
};

static void loaded_check(const Loaded *loaded, const Example *example)
{
    if (loaded->ok != (example->calls != NULL))
        fail_msg("%s: \"%s\"", loaded->ok ? "accepted" : loaded->trace.error.text, example->text);
    if (example->calls)
        assert_string_equal(loaded->calls, example->calls);
    const Remark *remark = &loaded->trace.error;
    for (int kind = 0; loaded->ok && kind < WARNING_KINDS; kind++)
        if (loaded->trace.warnings[kind].text[0])
            remark = &loaded->trace.warnings[kind];
    if (example->remark)
        assert_contains(remark->text, example->remark);
    else
        assert_string_equal(remark->text, "");
    assert_int_equal(remark->line, example->line);
}

TEST(each_example_reads_as_stated)
{
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        Loaded loaded = load_text(examples[i].text);
        loaded_check(&loaded, &examples[i]);
    }
}

static size_t unit_put(uint8_t *out, uint32_t unit, unsigned width, bool big_endian)
{
    for (unsigned i = 0; i < width; i++)
        out[big_endian ? width - 1 - i : i] = (uint8_t)(unit >> 8 * i);
    return width;
}

/* In capitals, with `space` for each space, and with CR for line ends unless it has some. */
static void encoded_check(const Example *example, unsigned width, bool big_endian, bool mark,
                          uint32_t space)
{
    uint8_t bytes[1024] = "\xef\xbb\xbf";
    size_t count = !mark ? 0 : width == 1 ? 3 : unit_put(bytes, 0xfeff, width, big_endian);
    uint32_t line_end = strchr(example->text, '\r') ? '\n' : '\r';
    for (const char *at = example->text; *at; at++) {
        uint32_t unit = *at == ' ' ? space : *at == '\n' ? line_end : (uint32_t)toupper(*at);
        count += unit_put(bytes + count, unit, width, big_endian);
    }
    Loaded loaded = load_bytes(bytes, count);
    loaded_check(&loaded, example);
}

TEST(encodings_tabs_and_case_change_nothing)
{
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        for (unsigned width = 1; examples[i].calls && width <= 4; width *= 2)
            for (unsigned form = 0; form < 8; form++)
                encoded_check(&examples[i], width, form & 1, form & 2, form & 4 ? '\t' : 0xa0);
    assert_string_equal(load_text("a\u00a00\u20095\u3000\n").calls, "m0:5");
}

TEST(skipped_calls_are_counted)
{
    Trace trace = load_text("+ (nil) 0x8\n! 0xa0 0x8\n- 0xb0\n- (nil)\n").trace;
    assert_int_equal(trace.calls, 4);
    assert_int_equal(trace.failed_when_recorded, 2);
    assert_int_equal(trace.unknown_blocks, 1);
}

TEST(request_sizes_fall_in_buckets_that_end_on_powers_of_two)
{
    Trace trace = load_text("a 0 0\na 1 16\na 2 17\nr 2 32\na 3 33\n").trace;
    assert_memory_equal(trace.requests, ((uint64_t[]){2, 2, 1, 0}), 4 * sizeof(uint64_t));
    assert_true(trace.request_bytes[0] == 16 && trace.request_bytes[1] == 17 + 32);
}

TEST(a_line_may_reach_the_limit_and_not_pass_it)
{
    static char text[LINE_MAX_CHARACTERS + 2] = "a 0 5";
    memset(text + 5, ' ', LINE_MAX_CHARACTERS - 5);
    assert_true(load_text(text).ok);
    text[LINE_MAX_CHARACTERS] = ' ';
    assert_contains(load_text(text).trace.error.text, "limit of 65536");
}

TEST(what_is_no_file_of_text_is_refused_at_once)
{
    assert_contains(load_path("/dev/zero").trace.error.text, "NUL");
    assert_contains(load_path("/").trace.error.text, "directory");
}

/* Ids come and go at random, which exercises the map's growth and removal. */
TEST(slots_follow_the_live_set)
{
    enum { IDS = 5000, CALLS = 100000 };
    static bool live[IDS];
    char *text;
    size_t bytes;
    FILE *out = open_memstream(&text, &bytes);
    unsigned seed = 1, count = 0, most = 0;
    for (int i = 0; i < CALLS; i++) {
        int id = rand_r(&seed) % IDS;
        fprintf(out, live[id] ? "f %d000\n" : "a %d000 8\n", id);
        live[id] = !live[id];
        count += live[id] ? 1 : -1U;
        most = count > most ? count : most;
    }
    fclose(out);
    Loaded loaded = load_text(text);
    free(text);
    assert_true(loaded.ok);
    assert_int_equal(loaded.trace.calls, CALLS);
    assert_int_equal(loaded.trace.slots, most);
    assert_string_equal(loaded.trace.warnings[WARNING_NAME_IN_USE].text, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_example_reads_as_stated),
        cmocka_unit_test(encodings_tabs_and_case_change_nothing),
        cmocka_unit_test(skipped_calls_are_counted),
        cmocka_unit_test(request_sizes_fall_in_buckets_that_end_on_powers_of_two),
        cmocka_unit_test(a_line_may_reach_the_limit_and_not_pass_it),
        cmocka_unit_test(what_is_no_file_of_text_is_refused_at_once),
        cmocka_unit_test(slots_follow_the_live_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
