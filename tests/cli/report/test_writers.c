/* Numbers, escaping and charts. */
#include "cli/report/chart.h"
#include "cli/report/html.h"
#include "cli/report/json.h"
#include "cli/report/label.h"
#include "cli/report/scatter.h"
#include "cli/report/shell.h"
#include "tests/cli/capture.h"

#include <math.h>

static void assert_escapes(void (*write)(FILE *, const char *), const char *text,
                           const char *expected)
{
    Capture capture;
    write(capture_begin(&capture), text);
    char *written = capture_end(&capture);
    assert_string_equal(written, expected);
    free(written);
}

TEST(numbers_change_unit_where_they_would_round_up)
{
    const struct {
        Label actual;
        const char *expected;
    } cases[] = {
        {label_bytes(0), "0 B"},
        {label_bytes(1023), "1023 B"},
        {label_bytes(1536), "1.50 KiB"},
        {label_bytes(1048575), "1.00 MiB"},
        {label_bytes(0x1p64), "16.0 EiB"},
        {label_seconds(35e-9), "35.0 ns"},
        {label_seconds(0.009999), "10.0 ms"},
        {label_seconds(0.9999), "1.00 s"},
        {label_seconds(4321), "4321 s"},
        {label_count(999), "999"},
        {label_count(1000005), "1,000,005"},
        {label_count(UINT64_MAX), "18,446,744,073,709,551,615"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(cases[i].actual.text, cases[i].expected);
}

TEST(command_lines_are_quoted_for_a_shell)
{
    char *line = shell_line((const char *[]){"a/b", "", "it's", "$x y", NULL});
    assert_string_equal(line, "a/b '' 'it'\\''s' '$x y'");
    free(line);
}

TEST(json_is_valid_for_any_bytes)
{
    assert_escapes(json_string, NULL, "null");
    assert_escapes(json_string, "\"\\\n</", "\"\\\"\\\\\\u000a\\u003c/\"");
    assert_escapes(json_string, "é€😀", "\"é€😀\"");
    assert_escapes(json_string, "\xe2\x82", "\"\\ufffd\\ufffd\"");            /* cut short */
    assert_escapes(json_string, "\xc0\xa2", "\"\\ufffd\\ufffd\"");            /* overlong */
    assert_escapes(json_string, "\xed\xa0\x80", "\"\\ufffd\\ufffd\\ufffd\""); /* surrogate */
    assert_escapes(json_string, "\xf4\x90\x80\x80", "\"\\ufffd\\ufffd\\ufffd\\ufffd\"");
}

TEST(json_numbers_keep_every_digit_of_a_size)
{
    Capture capture;
    FILE *out = capture_begin(&capture);
    const double values[] = {123456789012, 0.25, NAN, INFINITY};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        json_number(out, values[i]);
        fputc(' ', out);
    }
    char *written = capture_end(&capture);
    assert_string_equal(written, "123456789012 0.25 null null ");
    free(written);
}

TEST(markup_stays_text)
{
    assert_escapes(html_text, "<a b=\"'\">&", "&#60;a b=&#34;&#39;&#34;&#62;&#38;");
    assert_escapes(html_text, "é\n\x01\xff", "é\n&#65533;&#65533;");
}

TEST(axes_cover_their_range_in_a_few_distinct_ticks)
{
    srand48(1);
    for (int i = 0; i < 10000; i++) {
        double scale = pow(10, 15 * drand48() - 5);
        double least = i % 3 ? scale * drand48() : 0;
        double most = i % 5 ? least + scale * drand48() : least;
        Axis axis = axis_covering(least, most, 6);
        assert_true(axis_fraction(&axis, least) > -1e-6 && axis_fraction(&axis, most) < 1 + 1e-6);
        assert_in_range(axis.steps, 3, 12);
        assert_string_not_equal(label_format("%.*f", axis.decimals, axis_tick(&axis, 0)).text,
                                label_format("%.*f", axis.decimals, axis_tick(&axis, 1)).text);
    }
}

static double number_after(const char **cursor, const char *words)
{
    *cursor = strstr(*cursor, words) + strlen(words);
    return strtod(*cursor, NULL);
}

static void assert_labels_apart(const Scatter *scatter)
{
    enum { LABEL_WIDTH = 90, LABEL_HEIGHT = 15 }; /* of "boundary-tag" in a wide font */
    Capture capture;
    scatter_write(capture_begin(&capture), scatter);
    char *svg = capture_end(&capture);
    assert_null(strstr(svg, "nan"));
    double x[CONTENDERS_MAX], y[CONTENDERS_MAX];
    const char *cursor = svg;
    for (size_t i = 0; i < scatter->count; i++) {
        cursor = strstr(cursor, "class=\"point\"");
        x[i] = number_after(&cursor, "<text x=\"");
        y[i] = number_after(&cursor, "y=\"");
        for (size_t j = 0; j < i; j++)
            assert_true(fabs(x[i] - x[j]) > LABEL_WIDTH || fabs(y[i] - y[j]) > LABEL_HEIGHT);
    }
    free(svg);
}

TEST(labels_never_overlap_even_in_a_crowded_corner)
{
    srand48(2);
    ScatterPoint points[CONTENDERS_MAX];
    for (int trial = 0; trial < 100; trial++) {
        double crowd = trial % 10 * 0.02;
        for (size_t i = 0; i < COUNT_OF(points); i++)
            points[i] = (ScatterPoint){.label = "boundary-tag",
                                       .kind = i % 3,
                                       .memory.median = 1 + crowd * drand48(),
                                       .time.median = 1 + crowd * drand48()};
        points[0].memory.median = points[0].time.median = trial % 4;
        assert_labels_apart(&(Scatter){"title", "x", "y", points, COUNT_OF(points)});
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_change_unit_where_they_would_round_up),
        cmocka_unit_test(command_lines_are_quoted_for_a_shell),
        cmocka_unit_test(json_is_valid_for_any_bytes),
        cmocka_unit_test(json_numbers_keep_every_digit_of_a_size),
        cmocka_unit_test(markup_stays_text),
        cmocka_unit_test(axes_cover_their_range_in_a_few_distinct_ticks),
        cmocka_unit_test(labels_never_overlap_even_in_a_crowded_corner),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
