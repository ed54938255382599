/* Built twice. Against the debug library, every call also expects the model's free list. */
#include "policies/wrappers/include/heap352.h"
#include "tests/policies/wrappers/harness.h"
#include "tests/policies/wrappers/model.h"

#include <sys/mman.h>

enum { UNIT = 16, STEP = 1024, LISTED_MAX = 10 };

static Model model = {.cut_high = true};
static bool quick;
static struct {
    size_t count;
    char *blocks[2048];
} lists[LISTED_MAX + 1];

static size_t steps, wanted_bytes;
/* A break of our own, to place and to exhaust at will. The real one is used while it is NULL. */
static char *fake_break, *fake_limit;

void *__real_sbrk(intptr_t bytes), *__wrap_sbrk(intptr_t bytes);

void *__wrap_sbrk(intptr_t bytes)
{
    static char *last_end;
    assert_int_equal(bytes, STEP);
    assert_null(model_choose(&model, wanted_bytes));
    if (fake_break && fake_break + STEP > fake_limit)
        return (void *)-1;
    char *step = fake_break ? (fake_break += STEP) - STEP : __real_sbrk(STEP);
    assert_ptr_not_equal(step, (void *)-1);
    size_t start = step == last_end ? align_down((size_t)step, UNIT) : align_up((size_t)step, UNIT);
    last_end = step + STEP;
    model_add(&model, (char *)start, align_down((size_t)last_end, UNIT) - start);
    steps++;
    return step;
}

static char *use_fake_break(size_t bytes)
{
    fake_break = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_ptr_not_equal(fake_break, MAP_FAILED);
    fake_limit = fake_break + bytes;
    return fake_break;
}

static size_t expect_block(const char *at, size_t bytes, const char *next)
{
    expect_output("Block at 0x%zx, size %zu, next free at 0x%zx, next block at 0x%zx%s\n",
                  (size_t)at, bytes / UNIT, (size_t)next, (size_t)at + bytes,
                  next == at + bytes ? "*****" : "");
    return bytes / UNIT;
}

static void expect_list(void)
{
    if (!PRINTS)
        return;
    size_t units = 0, total = steps * STEP / UNIT;
    const Run *last = NULL;
    for (const Run *run = model.runs; run < model.runs + model.count; run++) {
        units += run->free && last ? expect_block(last->at, last->bytes, run->at) : 0;
        last = run->free ? run : last;
    }
    units += last ? expect_block(last->at, last->bytes, NULL) : 0;
    for (size_t size = 0; size <= LISTED_MAX; size++)
        for (size_t i = lists[size].count; i--;)
            units += expect_block(lists[size].blocks[i], size * UNIT,
                                  i ? lists[size].blocks[i - 1] : NULL);
    expect_output("Blocks allocated: %zu, free: %zu, total: %zu\n", total - units, units, total);
}

static char *take(int size)
{
    size_t units = size > 0 ? 1 + align_up((size_t)size, UNIT) / UNIT : 0;
    bool listed = units <= LISTED_MAX && lists[units].count;
    /* Any hole fits no bytes, so growing is then an error. */
    wanted_bytes = listed ? 0 : units * UNIT;
    char *data = malloc352(size), *block = NULL;
    if (units)
        block =
            listed ? lists[units].blocks[--lists[units].count] : model_take(&model, units * UNIT);
    assert_ptr_equal(data, block ? block + UNIT : NULL);
    assert_int_equal(malloc_log.mallocs, 0);
    expect_list();
    return data;
}

static void give(char *data)
{
    free352(data);
    Run *run = model_run_at(&model, data - UNIT);
    size_t units = run->bytes / UNIT;
    if (quick && units <= LISTED_MAX)
        lists[units].blocks[lists[units].count++] = run->at;
    else
        run->free = true;
    expect_list();
    if (run->free)
        model_free(&model, run->at);
    expect_list();
}

static void give_stray(void *pointer)
{
    free352(pointer);
    expect_list();
}

static void use_policy(const char *name, Pick pick, bool has_lists)
{
    setenv("FITALLOC_POLICY", name, 1);
    model.pick = pick;
    quick = has_lists;
}

static void blocks_are_units_from_the_high_end(void)
{
    char *base = use_fake_break(MIB);
    assert_ptr_equal(take(100), base + STEP - 7 * UNIT);
    assert_ptr_equal(take(54 * UNIT), base + 2 * UNIT);
    assert_int_equal(steps, 1);
    /* The single unit that is left merges with what is freed. */
    give(base + 2 * UNIT);
    assert_ptr_equal(take(55 * UNIT), base + UNIT);
    assert_ptr_equal(take(5000), base + 6 * STEP - 313 * UNIT);
    assert_int_equal(steps, 6);
}

static void failure_keeps_what_was_taken(void)
{
    char *base = use_fake_break(4 * STEP);
    assert_null(take(INT_MAX));
    assert_int_equal(steps, 4);
    assert_ptr_equal(take(4 * STEP - UNIT), base + UNIT);
    assert_null(take(1));
}

static void invalid_calls_change_nothing(void)
{
    use_policy("quick", PICK_LOWEST, true);
    char *base = use_fake_break(MIB);
    give_stray(base + UNIT);
    assert_true(!take(0) && !take(-1) && !take(INT_MIN) && !steps);
    char *listed = take(144), *merged = take(145), *live = take(32);
    fake_break += 10 * UNIT;
    take(2000);
    give(listed);
    give(merged);
    char *in_gap = base + STEP + UNIT;
    char *strays[] = {NULL, listed, merged, live + 1, live + UNIT, live - UNIT, in_gap, fake_limit};
    for (size_t i = 0; i < COUNT_OF(strays); i++)
        give_stray(strays[i]);
    assert_ptr_equal(take(144), listed);
    for (int i = 0; i < 30; i++)
        take(144);
}

/* Chains `block` to the list, so that it stays reachable. */
static void *keep(void *list, void **block)
{
    assert_non_null(block);
    *block = list;
    return block;
}

static void move_break(void)
{
    static void *kept; /* never freed, or glibc could move the break back */
    size_t bytes = 1 + draw_below(3000);
    if (fake_break)
        fake_break += bytes;
    else if (bytes % 2)
        memset(__real_sbrk((intptr_t)bytes), 0xff, bytes);
    else
        kept = keep(kept, calloc(bytes + 1, 40));
}

static void random_calls(void)
{
    static char *live[8192];
    size_t count = 0, tide = PRINTS ? 200 : 2500;
    for (size_t step = 0; step < 6 * tide; step++) {
        if (!draw_below(60))
            move_break();
        if (count && draw_below(100) < (step / tide % 2 ? 65U : 30U)) {
            size_t which = draw_below(count);
            assert_int_equal(live[which][0], (char)((size_t)live[which] / UNIT));
            give(live[which]);
            live[which] = live[--count];
        } else {
            size_t size = 1 + draw_below(draw_below(5) ? 170 : 3000);
            char *data = live[count++] = take((int)size);
            memset(data, (char)((size_t)data / UNIT), size);
        }
    }
}

static void follow_model(const char *name, Pick pick, bool has_lists)
{
    use_policy(name, pick, has_lists);
    use_fake_break(64 * MIB);
    fake_break += 3;
    random_calls();
}

static void first_follows_the_model(void)
{
    follow_model("first", PICK_LOWEST, false);
}

static void best_follows_the_model(void)
{
    follow_model(" Best_Fit ", PICK_SMALLEST, false);
}

static void worst_follows_the_model(void)
{
    follow_model("worst", PICK_LARGEST, false);
}

static void quick_follows_the_model(void)
{
    follow_model("quick", PICK_LOWEST, true);
}

static void a_blank_name_is_first(void)
{
    follow_model("", PICK_LOWEST, false);
}

static void another_name_is_reported_once(void)
{
    expect_output("fitalloc: heap352 has no policy 'pool'; it has first, best, worst and quick, "
                  "and uses first\n");
    follow_model("pool", PICK_LOWEST, false);
}

static void the_default_shares_the_real_break(void)
{
    random_calls();
}

static void large_request_takes_many_steps(void)
{
    use_fake_break(3 * GIB);
    char *data = take(INT_MAX);
    data[INT_MAX - 1] = 1;
    assert_int_equal(steps, 2 * GIB / STEP + 1);
    give(data);
}

int main(int argc, char **argv)
{
    unsetenv("FITALLOC_POLICY");
    const struct CMUnitTest tests[] = {
        SCENARIO(blocks_are_units_from_the_high_end),
        SCENARIO(failure_keeps_what_was_taken),
        SCENARIO(invalid_calls_change_nothing),
        SCENARIO(first_follows_the_model),
        SCENARIO(best_follows_the_model),
        SCENARIO(worst_follows_the_model),
        SCENARIO(quick_follows_the_model),
        SCENARIO(a_blank_name_is_first),
        SCENARIO(another_name_is_reported_once),
        SCENARIO(the_default_shares_the_real_break),
        SCENARIO(large_request_takes_many_steps),
    };
    return RUN_SCENARIOS(tests, argc, argv);
}
