#include "cli/symbols/runtime.h"

#include "cli/symbols/demangle.h"

#include <string.h>

static bool starts_with_any(const char *text, const char *const *starts)
{
    while (text && *starts && strncmp(text, *starts, strlen(*starts)) != 0)
        starts++;
    return text && *starts;
}

static bool is_in_standard_crate(const char *path)
{
    static const char *const crates[] = {
        "alloc::", "core::", "std::", "hashbrown::", "__rustc::", NULL};
    return starts_with_any(path, crates);
}

/* One of the standard crates' types, or one with no crate: u8, &[T], str. */
static bool is_standard_type(const char *type)
{
    static const char *const qualifiers[] = {"mut ", "const ", "dyn ", NULL};
    type += strspn(type, "&*[(");
    if (starts_with_any(type, qualifiers))
        return is_standard_type(strchr(type, ' ') + 1);
    return is_in_standard_crate(type) || type[strcspn(type, ":<> ")] != ':';
}

/* For crate::function, <Type>::method and <Type as Trait>::method. */
static bool is_standard_rust(const char *function)
{
    if (function[0] != '<')
        return is_in_standard_crate(function);
    size_t depth = 1;
    for (const char *at = function + 1; *at && depth > 0; at++) {
        depth += *at == '<';
        depth -= *at == '>' && at[-1] != '-';
        if (depth == 1 && strncmp(at, " as ", 4) == 0 && !is_in_standard_crate(at + 4))
            return false;
    }
    return is_standard_type(function + 1);
}

bool runtime_holds(const char *module, const SourcePosition *position, const char *function)
{
    static const char *const modules[] = {
        "libfitalloc.so", "libc.so",   "libc-2.",      "libpthread", "ld-linux", "ld-musl",
        "libstdc++.so",   "libc++.so", "libc++abi.so", "libstd-",    NULL};
    /* These are compiled into the program: std::, __gnu_cxx::, operator new and Rust's allocator.
     */
    static const char *const symbols[] = {"_ZSt",    "_ZNSt",         "_ZNKSt", "_ZNSs",
                                          "_ZNSa",   "_ZN9__gnu_cxx", "_Znw",   "_Zna",
                                          "__rust_", "__rdl_",        "__rg_",  NULL};
    static const char *const rust_sources[] = {"/rustc/", "/rust/deps/", "/usr/src/rustc-", NULL};
    return (module && starts_with_any(basename(module), modules)) ||
           starts_with_any(position->symbol, symbols) ||
           (function && demangle_is_rust(position->symbol) && is_standard_rust(function)) ||
           (position->file && (strstr(position->file, "/include/c++/") ||
                               starts_with_any(position->file, rust_sources)));
}
