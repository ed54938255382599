/* Reading heap profiles, whole and damaged. The argument is two_modules.heap. */
#include "cli/profile/heap_profile.h"
#include "cli/report/label.h"
#include "cli/symbols/demangle.h"
#include "tests/check.h"

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

static char sample[4096], said[1024];
static size_t sample_size;

/* Leaves the message, if any, in `said`. */
static bool read_bytes(HeapProfile *profile, const char *bytes, size_t size)
{
    int file = memfd_create("profile", 0), errors = memfd_create("errors", 0),
        saved = dup(STDERR_FILENO);
    assert_int_equal(write(file, bytes, size), size);
    dup2(errors, STDERR_FILENO);
    bool is_good = heap_profile_read(profile, label_format("/proc/self/fd/%d", file).text);
    dup2(saved, STDERR_FILENO);
    memset(said, 0, sizeof said);
    assert_int_equal(pread(errors, said, sizeof said - 1, 0) == 0, is_good);
    close(file);
    close(errors);
    close(saved);
    return is_good;
}

static void assert_refused(const char *text, const char *cause)
{
    HeapProfile profile;
    assert_false(read_bytes(&profile, text, strlen(text)));
    assert_contains(said, cause);
}

static void assert_is_sample(const char *bytes, size_t size)
{
    HeapProfile profile;
    assert_true(read_bytes(&profile, bytes, size));
    assert_int_equal(profile.record_count, 4);
    /* 4,096 / (1 - e^(-1/512)), then 2 MiB / (1 - e^-2) and 2 MiB / (1 - e^-4) */
    assert_int_equal(lround(profile.records[0].live.bytes), 2099201);
    assert_int_equal(lround(profile.records[0].live.blocks), 2050);
    assert_int_equal(lround(profile.records[1].allocated.bytes), 1048640);
    assert_int_equal(lround(profile.records[2].live.bytes), 2425393);
    assert_int_equal(lround(profile.records[3].live.bytes), 2136279);
    assert_int_equal(profile.records[0].addresses[1], 0x7f0000001101);
    assert_string_equal(heap_profile_mapping(&profile, 0x401000)->path, "/nowhere/café app");
    assert_null(heap_profile_mapping(&profile, 0x402000));
    heap_profile_free(&profile);
}

TEST(samples_are_scaled_to_the_whole_heap)
{
    assert_is_sample(sample, sample_size);
}

TEST(a_trip_through_windows_changes_nothing)
{
    char text[2 * sizeof sample], *end = stpcpy(text, "\xEF\xBB\xBF");
    for (const char *each = sample; *each; each++)
        end = *each == '\n' ? stpcpy(end, " \r\n") : mempcpy(end, each, 1);
    assert_is_sample(text, (size_t)(end - text));
    for (size_t i = 0; sample[i]; i++)
        text[i] = (char)(sample[i] == '\n' ? '\r' : sample[i]);
    assert_is_sample(text, strlen(sample));
}

TEST(a_cut_file_is_called_cut)
{
    /* Only a cut between two mappings leaves a file that is right as far as it goes. */
    size_t first_whole = (size_t)(strstr(sample, "app\n") + 4 - sample);
    for (size_t size = 0; size < sample_size; size++) {
        HeapProfile profile;
        bool is_whole = size >= first_whole && strchr("]\n", sample[size - 1]);
        assert_int_equal(read_bytes(&profile, sample, size), is_whole);
        assert_contains(said, is_whole ? "" : "is cut short");
        heap_profile_free(&profile);
    }
}

#define HEADER "heap profile: 1: 8 [1: 8] @ heap_v2/1\n"

TEST(a_foreign_or_damaged_file_is_named)
{
    assert_refused("\211FITALLOC\r\n\032", "fitalloc replay");
    assert_refused("heap_v2/524288\n  t*: 1: 8 [0: 0]\n", "jeprof");
    assert_refused("\x1F\x8B\x08", "compressed");
    assert_refused("{\"policy\": \"pool\"}\n", "JSON");
    assert_refused("#!/bin/sh\n", "put -- before it");
    assert_refused("# notes\nhello\n", "does not begin with 'heap profile:'");
    assert_refused("heap profile: 1: 8 [1: 8] @ growth\n", ":1: the profile is damaged");
    assert_refused(HEADER "1: -8 [1: 8] @ 0x1\n", ":2: the profile is damaged");
    assert_refused(HEADER "1: 8 [1: 8] @ 0x1 main\n", ":2: the profile is damaged");
    assert_refused(HEADER "1: 99999999999999999999 [1: 8] @\n", ":2: the profile is damaged");
    assert_refused(HEADER "MAPPED_LIBRARIES:\n", "do not add up");
    assert_refused(HEADER "1: 8 [1: 8] @\nMAPPED_LIBRARIES:\n" HEADER,
                   ":4: the profile is damaged");
}

TEST(any_bytes_are_read_safely)
{
    enum { TRIALS = 3000 };
    size_t accepted = 0;
    srand48(1);
    for (int trial = 0; trial < TRIALS; trial++) {
        char text[sizeof sample];
        memcpy(text, sample, sample_size);
        for (int i = 0; i <= trial % 3; i++) {
            size_t at = (size_t)lrand48() % sample_size;
            text[at] = (char)(trial % 2 ? lrand48() : sample[(size_t)lrand48() % sample_size]);
        }
        HeapProfile profile;
        accepted += read_bytes(&profile, text, sample_size);
        assert_true(isfinite(profile.total.bytes));
        heap_profile_free(&profile);
    }
    assert_in_range(accepted, 1, TRIALS - 1);
}

static void assert_text(char *text, const char *expected)
{
    assert_string_equal(text, expected);
    free(text);
}

TEST(names_are_demangled_and_shortened)
{
    assert_text(demangle("_ZN4shop5CacheIlE4fillEl.isra.0"), "shop::Cache<long>::fill(long)");
    assert_text(demangle("_Znwm@@GLIBCXX_3.4"), "operator new(unsigned long)");
    assert_text(demangle("_ZN5alloc3vec12Vec$LT$T$GT$4push17h0123456789abcdefE.llvm.1"),
                "alloc::vec::Vec<T>::push");
    assert_text(demangle("i"), "i");
    assert_text(demangle("_Z9cut"), "_Z9cut");
    assert_text(
        demangle_shorten(
            "(anonymous namespace)::Table<std::pair<int, int> >::operator<<(void (*)(int)) const"),
        "(anonymous namespace)::Table<...>::operator<<(...) const");
}

TEST(rust_v0_names_are_demangled)
{
    static const char *const names[][2] = {
        {"_RNvNtCs1a_4shop4cart3add.llvm.12", "shop::cart::add"},
        {"_RINvCs_4shop4sortRShTlEAcj10_KbBx_E", NULL},
        {"_RINvC4shop4sortRShTlEAcj10_Kb1_Kln7_EB2_",
         "shop::sort::<&[u8], (i32,), [char; 16], true, -7>"},
        {"_RNCNvMC4shopINtB4_4CartyE3adds_0", "<shop::Cart<u64>>::add::{closure#1}"},
        {"_RNvXC4shopNtB2_4CartNtNtC4core5clone5Clone5clone",
         "<shop::Cart as core::clone::Clone>::clone"},
        {"_RINvC1a1fFUKCPeEzQDNtC1b1Tp4ItemjEL_E",
         "a::f::<unsafe extern \"C\" fn(*const str) -> !, &mut dyn b::T<Item = usize>>"},
        {"_RNvB_1a", NULL},
        {"_RNvC99a", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_text(demangle(names[i][0]), names[i][names[i][1] != NULL]);
        for (size_t at = 0; at < strlen(names[i][0]); at++) {
            /* Damaged at each place, or cut there by the final NUL, for the sanitizers. */
            static const char damage[] = "BINTA_9";
            for (size_t j = 0; j < sizeof damage; j++) {
                char *symbol = strdup(names[i][0]);
                symbol[at] = damage[j];
                free(demangle(symbol));
                free(symbol);
            }
        }
    }
    assert_text(demangle_shorten(
                    "<alloc::vec::Vec<shop::Item, alloc::Global> as core::Extend<u8>>::extend"),
                "<alloc::vec::Vec<...> as core::Extend<...>>::extend");
}

#define NOTED(note)                                                                                \
    HEADER "1: 8 [1: 8] @ 0x11\nMAPPED_LIBRARIES:\n10-20 r-xp 0 00:00 0 /app\n0-0 ---p 0 00:00 "   \
           "0 " note "\n"

TEST(notes_are_read_and_checked)
{
    static const char text[] = NOTED("[process pid:7 new:1 inherited:1 rss:4096]");
    HeapProfile profile;
    assert_true(read_bytes(&profile, text, strlen(text)));
    assert_int_equal(profile.note.pid, 7);
    assert_int_equal(profile.note.memory.rss, 4096);
    assert_int_equal(profile.mapping_count, 1);
    heap_profile_free(&profile);
    assert_refused(NOTED("[process inherited:2]"), ":5: the profile is damaged");
    assert_refused(NOTED("[process pid:]"), ":5: the profile is damaged");
    assert_refused(NOTED("[process pid:7"), ":5: the profile is damaged");
    assert_refused(NOTED("[build-id xyz]"), ":5: the profile is damaged");
}

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!file)
        return EXIT_FAILURE;
    sample_size = fread(sample, 1, sizeof sample - 1, file);
    fclose(file);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samples_are_scaled_to_the_whole_heap),
        cmocka_unit_test(a_trip_through_windows_changes_nothing),
        cmocka_unit_test(a_cut_file_is_called_cut),
        cmocka_unit_test(a_foreign_or_damaged_file_is_named),
        cmocka_unit_test(any_bytes_are_read_safely),
        cmocka_unit_test(names_are_demangled_and_shortened),
        cmocka_unit_test(rust_v0_names_are_demangled),
        cmocka_unit_test(notes_are_read_and_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
