#include "src/text/settings.h"
#include "tests/check.h"

TEST(sizes_are_read_as_people_write_them)
{
    static const struct {
        const char *text;
        size_t bytes;
    } good[] = {
        {"4096", 4096},       {"512M", 512 * MIB}, {" 64 MiB\r\n", 64 * MIB}, {"1k", KIB},
        {"1.5g", 1536 * MIB}, {"2GB", 2 * GIB},    {"1T", 1024 * GIB},        {"100b", 100},
    };
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        size_t bytes = 0;
        assert_true(settings_parse_size(good[i].text, &bytes));
        assert_int_equal(bytes, good[i].bytes);
    }
}

TEST(bad_sizes_are_refused)
{
    static const char *const bad[] = {"",     "0",    "-1M",       "M",
                                      "12X",  "1M1",  "1.5",       "1iB",
                                      "0x10", "1,5G", "99999999T", "18446744073709551616"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        size_t bytes = 7;
        assert_false(settings_parse_size(bad[i], &bytes));
        assert_int_equal(bytes, 7);
    }
}

TEST(names_match_however_they_are_spelled)
{
    assert_true(settings_name_matches(" Best_Fit\t", "best"));
    assert_true(settings_name_matches("bestfit", "best"));
    assert_true(settings_name_matches("BOUNDARY_TAG", "boundary-tag"));
    assert_false(settings_name_matches("bes", "best"));
    assert_false(settings_name_matches("bestest", "best"));
}

TEST(a_variable_is_found_by_its_whole_name)
{
    char *environment[] = {(char *)"AB=1", (char *)"A", (char *)"A=2", NULL};
    assert_string_equal(settings_find(environment, "A"), "2");
    assert_null(settings_find(environment, "ABC"));
    assert_null(settings_find(NULL, "A"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_are_read_as_people_write_them),
        cmocka_unit_test(bad_sizes_are_refused),
        cmocka_unit_test(names_match_however_they_are_spelled),
        cmocka_unit_test(a_variable_is_found_by_its_whole_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
