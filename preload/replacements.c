#include "preload/replacements.h"

#include "preload/cpp_runtime.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

/* Arrays, because pointers would each need a relocation whenever any program starts. */
#define OPERATOR_ROW(name, base) {SYMBOL_##name, OPERATOR_##base},
static const struct {
    char symbol[39];
    uint8_t base;
} operators[] = {OPERATORS(OPERATOR_ROW)};

bool operator_is_direct[OPERATOR_COUNT];

static void *functions[OPERATOR_COUNT], *bases[OPERATOR_COUNT];
static bool is_known;
/* The number of modules that the program started with. These are never unloaded. */
static size_t initial_count = SIZE_MAX;

static int count_module(struct dl_phdr_info *info, size_t size, void *count)
{
    (void)info, (void)size;
    ++*(size_t *)count;
    return 0;
}

typedef struct {
    /* The first definition of each operator before fitalloc's, and the first after it. */
    void *before[OPERATOR_COUNT], *after[OPERATOR_COUNT];
    const char *plugin; /* the path of the library that has those after, if dlopen loaded it */
    size_t visited;
    bool is_past_fitalloc, malloc_is_wrapped, has_replacement, reached_runtime;
} Survey;

static bool note_definitions(const LoadedModule *module, void *first[OPERATOR_COUNT])
{
    bool any = false;
    for (size_t i = 0; i < OPERATOR_COUNT; i++)
        if (!first[i] && (first[i] = exports_find(&module->exports, operators[i].symbol)))
            any = true;
    return any;
}

/* Stops at the operators that fitalloc's stand in for: the runtime's, or another allocator's. */
static bool survey_module(const LoadedModule *module, void *context)
{
    Survey *survey = context;
    bool is_plugin = survey->visited++ >= LOAD(initial_count);
    bool has_malloc = exports_find(&module->exports, "malloc");
    if (module->is_fitalloc) {
        survey->is_past_fitalloc = true;
    } else if (!survey->is_past_fitalloc) {
        survey->malloc_is_wrapped |= has_malloc || exports_find(&module->exports, "free");
        note_definitions(module, survey->before);
    } else if (cpp_runtime_is(module)) {
        survey->reached_runtime = true;
        return true;
    } else if (has_malloc) {
        return exports_find(&module->exports, operators[OPERATOR_new_one].symbol);
    } else if (!(is_plugin && survey->has_replacement) && note_definitions(module, survey->after)) {
        survey->has_replacement = true;
        survey->plugin = is_plugin ? module->path : NULL;
    }
    return false;
}

/*
 * The plugin that brings the runtime into a C program replaces the runtime's operators too, and
 * the loader would keep it loaded for that. Any other plugin's operators are not for all to use.
 */
static bool adopt_plugin(const Survey *survey)
{
    int saved = errno;
    bool adopted =
        survey->reached_runtime && dlopen(survey->plugin, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    errno = saved;
    return adopted;
}

static bool is_nothrow_new(Operator which)
{
    return which < OPERATOR_delete_one && strstr(operators[which].symbol, "nothrow");
}

/* The program's version of an operator, or else of the nearest one below it; or NULL. */
static void *nearest_replacement(const Survey *survey, Operator which)
{
    for (;; which = operators[which].base) {
        void *function = survey->before[which] ? survey->before[which] : survey->after[which];
        if (function || operators[which].base == which)
            return function;
    }
}

/* Threads that get here together store the same values. */
static NOINLINE void find_replacements(void)
{
    Survey survey = {0};
    loaded_each(survey_module, &survey);
    if (survey.plugin && !adopt_plugin(&survey))
        memset(survey.after, 0, sizeof survey.after);
    for (Operator which = 0; which < OPERATOR_COUNT; which++) {
        Operator below = operators[which].base;
        void *base = below == which ? NULL : nearest_replacement(&survey, below);
        void *function = survey.after[which];
        /* The base may throw, and C cannot catch. The runtime's nothrow form calls it in a try. */
        if (!function && base && is_nothrow_new(which))
            function = cpp_runtime_function(operators[which].symbol);
        STORE(bases[which], base);
        STORE(functions[which], function);
        STORE(operator_is_direct[which], !function && !base && !survey.malloc_is_wrapped);
    }
    PUBLISH(is_known, true); /* pairs with the acquire in replacement_of */
}

Replacement replacement_of(Operator which)
{
    if (UNLIKELY(!ACQUIRE(is_known))) /* pairs with the release in find_replacements */
        find_replacements();
    return (Replacement){LOAD(functions[which]), LOAD(bases[which])};
}

__attribute__((constructor)) static void survey_at_start(void)
{
    size_t count = 0;
    dl_iterate_phdr(count_module, &count);
    STORE(initial_count, count);
    /*
     * The first new may come in the child of a fork, where a thread that is gone can hold the
     * loader's lock for good. A C program must wait and see which plugin brings the runtime.
     */
    if (cpp_runtime_is_linked())
        find_replacements();
}
