/*
 * Which of the twenty C++ operators the program has replaced. The loader binds a name to the
 * executable's version before ours, but to ours before that of any of the program's libraries.
 * Ours must then pass the call on, so that it ends where it would without fitalloc.
 */
#ifndef FITALLOC_REPLACEMENTS_H
#define FITALLOC_REPLACEMENTS_H

#include "src/base.h"

#define SYMBOL_new_one "_Znwm"
#define SYMBOL_new_many "_Znam"
#define SYMBOL_new_one_nothrow "_ZnwmRKSt9nothrow_t"
#define SYMBOL_new_many_nothrow "_ZnamRKSt9nothrow_t"
#define SYMBOL_new_one_aligned "_ZnwmSt11align_val_t"
#define SYMBOL_new_many_aligned "_ZnamSt11align_val_t"
#define SYMBOL_new_one_aligned_nothrow "_ZnwmSt11align_val_tRKSt9nothrow_t"
#define SYMBOL_new_many_aligned_nothrow "_ZnamSt11align_val_tRKSt9nothrow_t"
#define SYMBOL_delete_one "_ZdlPv"
#define SYMBOL_delete_many "_ZdaPv"
#define SYMBOL_delete_one_sized "_ZdlPvm"
#define SYMBOL_delete_many_sized "_ZdaPvm"
#define SYMBOL_delete_one_nothrow "_ZdlPvRKSt9nothrow_t"
#define SYMBOL_delete_many_nothrow "_ZdaPvRKSt9nothrow_t"
#define SYMBOL_delete_one_aligned "_ZdlPvSt11align_val_t"
#define SYMBOL_delete_many_aligned "_ZdaPvSt11align_val_t"
#define SYMBOL_delete_one_sized_aligned "_ZdlPvmSt11align_val_t"
#define SYMBOL_delete_many_sized_aligned "_ZdaPvmSt11align_val_t"
#define SYMBOL_delete_one_aligned_nothrow "_ZdlPvSt11align_val_tRKSt9nothrow_t"
#define SYMBOL_delete_many_aligned_nothrow "_ZdaPvSt11align_val_tRKSt9nothrow_t"

/*
 * Each operator and its base: the one that the standard says it calls.
 * The four plain ones are their own bases.
 */
#define OPERATORS(ROW)                                                                             \
    ROW(new_one, new_one)                                                                          \
    ROW(new_many, new_one)                                                                         \
    ROW(new_one_nothrow, new_one)                                                                  \
    ROW(new_many_nothrow, new_many)                                                                \
    ROW(new_one_aligned, new_one_aligned)                                                          \
    ROW(new_many_aligned, new_one_aligned)                                                         \
    ROW(new_one_aligned_nothrow, new_one_aligned)                                                  \
    ROW(new_many_aligned_nothrow, new_many_aligned)                                                \
    ROW(delete_one, delete_one)                                                                    \
    ROW(delete_many, delete_one)                                                                   \
    ROW(delete_one_sized, delete_one)                                                              \
    ROW(delete_many_sized, delete_many)                                                            \
    ROW(delete_one_nothrow, delete_one)                                                            \
    ROW(delete_many_nothrow, delete_many)                                                          \
    ROW(delete_one_aligned, delete_one_aligned)                                                    \
    ROW(delete_many_aligned, delete_one_aligned)                                                   \
    ROW(delete_one_sized_aligned, delete_one_aligned)                                              \
    ROW(delete_many_sized_aligned, delete_many_aligned)                                            \
    ROW(delete_one_aligned_nothrow, delete_one_aligned)                                            \
    ROW(delete_many_aligned_nothrow, delete_many_aligned)

#define OPERATOR_NUMBER(name, base) OPERATOR_##name,
typedef enum { OPERATORS(OPERATOR_NUMBER) OPERATOR_COUNT } Operator;
#undef OPERATOR_NUMBER

typedef struct {
    /* What to call in place of ours, with the same arguments; or NULL. */
    void *function;
    /* The program's version of its base, or else of its base's base; or NULL. */
    void *base;
} Replacement;

/*
 * Whether an operator may use the heap at once: neither it, nor an operator below it, nor malloc
 * is replaced or wrapped. In a C program, all are false until the first call of replacement_of.
 */
extern HIDDEN bool operator_is_direct[OPERATOR_COUNT];

Replacement replacement_of(Operator which);

#endif
