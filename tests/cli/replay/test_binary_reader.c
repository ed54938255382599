/* The reader of fitalloc's own format, on a version-1 file that must open for ever. */
#include "preload/observe/trace/trace_format.h"
#include "tests/check.h"
#include "tests/cli/replay/loaded.h"

static const char all_calls[] = "m0:100 c1:4000 a2:200@6 r0:300 f1 - - - exec m0:24 f0";
static const char *fixture_path;
static uint8_t bytes[512];
static size_t count;

static int fixture_load(void **state)
{
    (void)state;
    FILE *file = fopen(fixture_path, "r");
    memset(bytes, 0, sizeof bytes);
    count = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    return file ? fclose(file) : -1;
}

TEST(version_1_opens)
{
    Loaded loaded = load_bytes(bytes, count);
    assert_string_equal(loaded.calls, all_calls);
    assert_string_equal(loaded.trace.warnings[WARNING_INCOMPLETE].text, "");
    assert_int_equal(loaded.trace.threads, 2);
    assert_int_equal(loaded.trace.failed_when_recorded, 2);
    assert_int_equal(loaded.trace.unknown_blocks, 1);
    assert_string_equal(load_bytes(bytes, count + 100).calls, all_calls);
}

TEST(a_cut_anywhere_opens_with_a_warning)
{
    uint64_t calls = 0;
    for (size_t kept = 1; kept < count; kept++) {
        Loaded loaded = load_bytes(bytes, kept);
        assert_true(loaded.ok);
        assert_contains(loaded.trace.warnings[WARNING_INCOMPLETE].text, "cut short");
        assert_int_equal(strncmp(loaded.calls, all_calls, strlen(loaded.calls)), 0);
        assert_in_range(loaded.trace.calls, calls, calls + 1);
        calls = loaded.trace.calls;
    }
    assert_int_equal(calls, 9);
}

TEST(version_2_holds_a_command_before_the_same_records)
{
    static struct {
        TracePreamble preamble;
        uint8_t records[sizeof bytes];
    } file = {.preamble.origin = {.command_bytes = 9, .command = "cc\0\0-c\0x"}};
    memcpy(&file.preamble.header, bytes, sizeof(TraceHeader));
    memcpy(file.records, bytes + sizeof(TraceHeader), count - sizeof(TraceHeader));
    file.preamble.header.version = 2;
    size_t length = file.preamble.header.length += sizeof(TraceOrigin);
    Loaded loaded = load_bytes(&file, length);
    assert_string_equal(loaded.calls, all_calls);
    const char *words[PROCESS_WORDS_MAX];
    process_words(&loaded.trace.process, words);
    assert_true(!strcmp(words[0], "cc") && !*words[1] && !strcmp(words[3], "x") && !words[4]);

    assert_contains(load_bytes(&file, 500).trace.warnings[WARNING_INCOMPLETE].text, "cut short");
    file.preamble.origin.command_bytes = UINT64_MAX;
    loaded = load_bytes(&file, length);
    process_words(&loaded.trace.process, words);
    assert_true(loaded.trace.process.command_is_cut);
}

TEST(a_later_version_is_named)
{
    bytes[offsetof(TraceHeader, version)] = 3;
    assert_contains(load_bytes(bytes, count).trace.error.text, "version 3");
}

TEST(damage_is_located)
{
    memset(bytes + 43, 0xff, TRACE_NUMBER_MAX_BYTES);
    assert_contains(load_bytes(bytes, count).trace.error.text, "byte 42: a number");
    bytes[42] = 0x63;
    assert_contains(load_bytes(bytes, count).trace.error.text, "byte 42: no record");
    bytes[offsetof(TraceHeader, length)] = 1;
    assert_contains(load_bytes(bytes, count).trace.error.text, "header");
}

TEST(joined_traces_are_refused)
{
    memcpy(bytes + count + 7, bytes, count);
    assert_contains(load_bytes(bytes, 2 * count + 7).trace.error.text, "second trace");
}

int main(int argc, char **argv)
{
    fixture_path = argv[argc - 1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(version_1_opens, fixture_load),
        cmocka_unit_test_setup(a_cut_anywhere_opens_with_a_warning, fixture_load),
        cmocka_unit_test_setup(version_2_holds_a_command_before_the_same_records, fixture_load),
        cmocka_unit_test_setup(a_later_version_is_named, fixture_load),
        cmocka_unit_test_setup(damage_is_located, fixture_load),
        cmocka_unit_test_setup(joined_traces_are_refused, fixture_load),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
