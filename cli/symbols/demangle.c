#include "cli/symbols/demangle.h"

#include "cli/report/errors.h"
#include "cli/symbols/rust_v0.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WHOLE_NAME = 60, HASH_DIGITS = 16 };

typedef char *Demangler(const char *symbol, char *buffer, size_t *length, int *status);

/* Loaded on demand: wherever a C++ program ran, one of these is installed. */
static Demangler *find_demangler(void)
{
    static const char *const libraries[] = {"libstdc++.so.6", "libc++abi.so.1"};
    static Demangler *demangler;
    static size_t tried;
    while (!demangler && tried < COUNT_OF(libraries)) {
        void *library = dlopen(libraries[tried++], RTLD_LAZY);
        demangler = library ? (Demangler *)dlsym(library, "__cxa_demangle") : NULL;
    }
    return demangler;
}

/* Rust's older mangling is C++'s, but ends a name with a hash and escapes its punctuation. */
static void tidy_rust(char *name)
{
    static const char *const escapes[][2] = {
        {"_$LT$", "<"}, {"$LT$", "<"},   {"$GT$", ">"},  {"$LP$", "("},  {"$RP$", ")"},
        {"$RF$", "&"},  {"$BP$", "*"},   {"$C$", ","},   {"$u20$", " "}, {"$u5b$", "["},
        {"$u5d$", "]"}, {"_$u7b$", "{"}, {"$u7b$", "{"}, {"$u7d$", "}"}, {"$u2b$", "+"},
        {"$u3b$", ";"}, {"..", "::"},
    };
    char *hash = strrchr(name, ':'), *out = name;
    if (!hash || hash == name || hash[1] != 'h' ||
        strspn(hash + 2, "0123456789abcdef") != HASH_DIGITS || hash[2 + HASH_DIGITS])
        return;
    hash[-1] = '\0';
    while (*name) {
        size_t i = 0;
        while (i < COUNT_OF(escapes) && strncmp(name, escapes[i][0], strlen(escapes[i][0])) != 0)
            i++;
        if (i == COUNT_OF(escapes)) {
            *out++ = *name++;
        } else {
            out = mempcpy(out, escapes[i][1], strlen(escapes[i][1]));
            name += strlen(escapes[i][0]);
        }
    }
    *out = '\0';
}

bool demangle_is_rust(const char *symbol)
{
    for (const char *hash = symbol; (hash = strstr(hash, "17h")); hash++) {
        if (strspn(hash + 3, "0123456789abcdef") == HASH_DIGITS && hash[3 + HASH_DIGITS] == 'E')
            return true;
    }
    return strncmp(symbol, "_R", 2) == 0;
}

char *demangle(const char *symbol)
{
    char *rust = strncmp(symbol, "_R", 2) == 0 ? rust_v0_demangle(symbol) : NULL;
    if (rust)
        return rust;
    /* What follows an @ is a version, and LLVM numbers the functions that it has moved. */
    bool is_mangled = strncmp(symbol, "_Z", 2) == 0;
    char *bare = must_format("%.*s", (int)strcspn(symbol, "@"), symbol);
    char *number = strstr(bare, ".llvm.");
    if (number)
        *number = '\0';
    Demangler *demangler = is_mangled ? find_demangler() : NULL;
    int status;
    char *name = demangler ? demangler(bare, NULL, NULL, &status) : NULL;
    if (!name)
        return bare;
    free(bare);
    char *clone = strstr(name, " [clone ");
    if (clone)
        *clone = '\0';
    tidy_rust(name);
    return name;
}

/* The length of the text here that has brackets but opens nothing. */
static size_t literal_length(const char *text)
{
    static const char anonymous[] = "(anonymous namespace)", word[] = "operator";
    if (strncmp(text, anonymous, strlen(anonymous)) == 0)
        return strlen(anonymous);
    if (strncmp(text, word, strlen(word)) == 0)
        return strlen(word) + strspn(text + strlen(word), "<>-=");
    return strncmp(text, "()", 2) == 0 || strncmp(text, "->", 2) == 0 ? 2 : 0;
}

char *demangle_shorten(const char *name)
{
    if (strlen(name) <= LONGEST_WHOLE_NAME)
        return must_format("%s", name);
    char *brief = must_calloc(strlen(name) + 1, sizeof "..."), *end = brief;
    /* Rust's <Type as Trait>::method would say nothing without its first brackets. */
    if (*name == '<')
        *end++ = *name++;
    for (size_t depth = 0; *name;) {
        size_t literal = literal_length(name), length = literal ? literal : 1;
        if (!literal && depth > 0 && strchr(">)", *name))
            depth--;
        if (depth == 0)
            end = mempcpy(end, name, length);
        if (!literal && strchr("<(", *name) && depth++ == 0)
            end = stpcpy(end, "...");
        name += length;
    }
    return brief;
}
