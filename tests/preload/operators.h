// The forms of C++ new and delete, in matching pairs that together use all twenty.
#ifndef TESTS_PRELOAD_OPERATORS_H
#define TESTS_PRELOAD_OPERATORS_H

#include "tests/preload/support.h"

#include <new>

struct Form {
    bool aligned, nothrow;
    void *(*make)(size_t size);
    void (*drop)(void *block, size_t size);
};

inline constexpr std::align_val_t wide{512};

#define FORM(aligned, nothrow, make, drop)                                                         \
    Form                                                                                           \
    {                                                                                              \
        aligned, nothrow, [](size_t n) { return make; },                                           \
            [](void *p, [[maybe_unused]] size_t n) { drop; }                                       \
    }

inline const Form forms[] = {
    FORM(false, false, operator new(n), operator delete(p)),
    FORM(false, false, operator new(n), operator delete(p, n)),
    FORM(false, true, operator new(n, std::nothrow), operator delete(p, std::nothrow)),
    FORM(false, false, operator new[](n), operator delete[](p)),
    FORM(false, false, operator new[](n), operator delete[](p, n)),
    FORM(false, true, operator new[](n, std::nothrow), operator delete[](p, std::nothrow)),
    FORM(true, false, operator new(n, wide), operator delete(p, wide)),
    FORM(true, false, operator new(n, wide), operator delete(p, n, wide)),
    FORM(true, true, operator new(n, wide, std::nothrow), operator delete(p, wide, std::nothrow)),
    FORM(true, false, operator new[](n, wide), operator delete[](p, wide)),
    FORM(true, false, operator new[](n, wide), operator delete[](p, n, wide)),
    FORM(true,
         true, operator new[](n, wide, std::nothrow), operator delete[](p, wide, std::nothrow)),
};

// Whether the form fails in its own way: by throwing, or by returning null.
inline bool refuses(const Form &form, size_t size)
{
    try {
        return form.make(hide_size(size)) == nullptr && form.nothrow;
    } catch (const std::bad_alloc &) {
        return !form.nothrow;
    }
}

// C++17 has no designated initialisers.
constexpr TestCase plain_case(const char *name, void (*run)(), unsigned flags = 0)
{
    TestCase row{};
    row.name = name;
    row.run = run;
    row.flags = flags;
    return row;
}

#define CPP_CASE(function, flags) plain_case(#function, function, flags)

#endif
