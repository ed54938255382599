/*
 * The static library's operator delete. A C++ program may name no other function of the library,
 * and these then make the linker take it. They are weak, so that the program can replace them, and
 * each calls its base by name, as the standard says.
 */
#include "preload/calls.h"
#include "preload/replacements.h"

#define DELETE(name, parameters, call)                                                             \
    void name parameters __asm__(SYMBOL_##name) EXPORT __attribute__((weak));                      \
    void name parameters                                                                           \
    {                                                                                              \
        call;                                                                                      \
    }

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters): the standard fixes these signatures

DELETE(delete_one, (void *block), call_free(block))
DELETE(delete_many, (void *block), delete_one(block))
DELETE(delete_one_sized, (void *block, size_t size), delete_one(block))
DELETE(delete_many_sized, (void *block, size_t size), delete_many(block))
DELETE(delete_one_nothrow, (void *block, const void *tag), delete_one(block))
DELETE(delete_many_nothrow, (void *block, const void *tag), delete_many(block))
DELETE(delete_one_aligned, (void *block, size_t to), call_free(block))
DELETE(delete_many_aligned, (void *block, size_t to), delete_one_aligned(block, to))
DELETE(delete_one_sized_aligned, (void *block, size_t size, size_t to),
       delete_one_aligned(block, to))
DELETE(delete_many_sized_aligned, (void *block, size_t size, size_t to),
       delete_many_aligned(block, to))
DELETE(delete_one_aligned_nothrow, (void *block, size_t to, const void *tag),
       delete_one_aligned(block, to))
DELETE(delete_many_aligned_nothrow, (void *block, size_t to, const void *tag),
       delete_many_aligned(block, to))

// NOLINTEND(misc-unused-parameters)
