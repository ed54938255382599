#include "cli/profile/wrappers.h"

#include "cli/report/errors.h"

#include <fnmatch.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

static const char well_known[] =
    /* gnulib, libiberty, git, bash, Ruby and many more */
    "^((do_|sh_|ruby_|ruby_sized_|objspace_)?x(n|2|2n|i)?(m|c|re|z|p)alloc(z|0|2|array)?"
    "|x(strn?dup|memdupz?|memalign|v?asprintf)"
    "|(safe|checked|must|e)_?((m|c|re)alloc|strdup)"
    /* Redis and Valkey */
    "|z(try)?((m|c|re)alloc|strdup)(_usable.*|_num)?"
    "|_?sds((try)?newlen|new|dup|empty|MakeRoomFor.*)"
    /* nginx, Apache, PostgreSQL, MariaDB and SQLite */
    "|ngx_(c?alloc|p?memalign|p[nc]?alloc(_.*)?)"
    "|apr_(pc?alloc|allocator_alloc)"
    "|(re)?palloc(0|_extended)?|MemoryContextAlloc.*|AllocSet(A|Rea)lloc.*"
    "|my_((m|re)alloc|strdup|memdup)"
    "|sqlite3(_|Mem|Db)?([Mm]|[Rr]e)alloc.*"
    /* Python, Perl and Lua */
    "|_?Py(Mem_(Raw)?|Object_)(M|C|Re)alloc"
    "|Perl_safesys(m|c|re)alloc"
    "|l_alloc|luaM_(malloc|(safe)?realloc|growaux)_"
    /* GLib, OpenSSL, FFmpeg and the JVM */
    "|g_(try_)?(malloc0?|realloc|slice_alloc0?|strn?dup|memdup2?)(_n)?"
    "|(CRYPTO|av)_(mallocz?|(z|c|re)alloc|strdup|memdup)"
    "|os::(m|re)alloc|AllocateHeap)$";

/* Without parameters, template arguments at its end, or a suffix of the compiler's like .part.0. */
static char *bare_name(const char *function)
{
    char *name = must_format("%s", function);
    char *parameters = strrchr(name, ')');
    for (size_t depth = 0; parameters && parameters > name; parameters--) {
        depth += *parameters == ')';
        if (*parameters == '(' && --depth == 0) {
            *parameters = '\0';
            break;
        }
    }
    char *arguments = strstr(name, "::<");
    name[arguments ? (size_t)(arguments - name) : strcspn(name, ".")] = '\0';
    return name;
}

static bool is_wrapper(Wrappers *wrappers, const regex_t *known, const char *function)
{
    char *bare = bare_name(function);
    bool is_found = regexec(known, bare, 0, NULL, 0) == 0;
    for (size_t i = 0; i < wrappers->skip_count; i++) {
        struct Skip *skip = &wrappers->skips[i];
        if (strcmp(skip->pattern, function) == 0 || fnmatch(skip->pattern, function, 0) == 0 ||
            fnmatch(skip->pattern, bare, 0) == 0)
            is_found = skip->has_matched = true;
    }
    free(bare);
    return is_found;
}

void wrappers_add(Wrappers *wrappers, const char *pattern)
{
    wrappers->skips = must_grow(wrappers->skips, wrappers->skip_count, sizeof(struct Skip));
    wrappers->skips[wrappers->skip_count++] = (struct Skip){pattern, false};
}

void wrappers_judge(Wrappers *wrappers, const FrameTable *table)
{
    regex_t known;
    if (regcomp(&known, well_known, REG_EXTENDED | REG_NOSUB) != 0)
        die("out of memory");
    for (size_t i = wrappers->verdict_count; i < table->frame_count; i++) {
        const char *function = table->frames[i]->function;
        wrappers->verdicts = must_grow(wrappers->verdicts, i, sizeof(bool));
        wrappers->verdicts[i] = function && is_wrapper(wrappers, &known, function);
    }
    wrappers->verdict_count = table->frame_count;
    regfree(&known);
}

void wrappers_close(Wrappers *wrappers)
{
    for (size_t i = 0; i < wrappers->skip_count; i++) {
        if (!wrappers->skips[i].has_matched && wrappers->verdict_count > 0)
            complain("warning: --skip %s matches no function in these stacks",
                     wrappers->skips[i].pattern);
    }
    free(wrappers->skips);
    free(wrappers->verdicts);
}
