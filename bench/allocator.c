#include "bench/allocator.h"

#include "cli/measure/launch/library.h"
#include "src/base.h"

#include <string.h>

/* fitalloc's default, `auto`, is its switch. tcmalloc has none for transparent huge pages. */
static const struct {
    const char *allocator, *entry;
} switches[] = {
    {"glibc", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"},
    {"jemalloc", "MALLOC_CONF=thp:always,metadata_thp:auto"},
    {"mimalloc", "MIMALLOC_LARGE_OS_PAGES=1"},
};

/* Each is named after the allocator that it varies. */
static const Allocator variants[] = {
    {.contender.name = CONTROL_NAME, .role = ROLE_CONTROL},
    {.contender.name = "pool@stats", .role = ROLE_OBSERVED, .report_variable = "FITALLOC_STATS"},
    {.contender.name = "pool@profile",
     .role = ROLE_OBSERVED,
     .report_variable = "FITALLOC_PROFILE"},
    {.contender.name = "pool@background",
     .role = ROLE_BACKGROUND,
     .variables = {{"FITALLOC_BACKGROUND=1"}}},
    {.contender.name = "jemalloc@background",
     .role = ROLE_BACKGROUND,
     .variables = {{"MALLOC_CONF=background_thread:true"}}},
};

_Static_assert(CONTENDERS_MAX + COUNT_OF(variants) <= ALLOCATORS_MAX, "room for all");

const char *huge_pages_name(HugePages setting)
{
    static const char *const names[HUGE_PAGES_SETTINGS] = {"default", "off", "on"};
    return names[setting];
}

bool variables_add(Variables *variables, const char *entry)
{
    size_t count = 0;
    while (variables->entries[count])
        count++;
    if (count < VARIABLES_MAX)
        variables->entries[count] = entry;
    return count < VARIABLES_MAX;
}

size_t allocators_find(Allocator found[ALLOCATORS_MAX])
{
    Contender contenders[CONTENDERS_MAX];
    size_t contender_count = contenders_find(contenders, library_find()), count = 0;
    for (const Contender *next = contenders; next < contenders + contender_count; next++) {
        Allocator *allocator = &found[count++];
        *allocator = (Allocator){.contender = *next};
        for (size_t i = 0; i < COUNT_OF(switches); i++) {
            if (strcmp(next->name, switches[i].allocator) == 0)
                variables_add(&allocator->huge_variables, switches[i].entry);
        }
        for (size_t i = 0; i < COUNT_OF(variants); i++) {
            if (strcmp(contender_policy(&variants[i].contender).text, next->name) != 0)
                continue;
            found[count] = variants[i];
            found[count].contender.kind = next->kind;
            found[count++].contender.library = next->library;
        }
    }
    return count;
}

bool allocator_is_exact(const Allocator *allocator)
{
    return allocator->contender.kind == CONTENDER_POLICY && !allocator_is_pool(allocator) &&
           strcmp(contender_policy(&allocator->contender).text, "quick") != 0;
}

bool allocator_is_pool(const Allocator *allocator)
{
    return allocator->contender.kind == CONTENDER_POLICY &&
           strcmp(contender_policy(&allocator->contender).text, "pool") == 0;
}

Setup setup_of(const Allocator *allocator, HugePages setting)
{
    bool has_switch = allocator->huge_library || allocator->huge_variables.entries[0];
    Setup setup = {.contender = allocator->contender,
                   .allocator = allocator,
                   .is_switched_on = setting == HUGE_PAGES_ON && has_switch,
                   .is_refused = setting == HUGE_PAGES_OFF};
    if (setup.is_switched_on && allocator->huge_library)
        setup.contender.library = allocator->huge_library;
    return setup;
}

bool setup_equals(const Setup *one, const Setup *other)
{
    return one->allocator == other->allocator && one->is_switched_on == other->is_switched_on &&
           one->is_refused == other->is_refused;
}
