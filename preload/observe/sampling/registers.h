/* What the unwinder needs to know of each processor. */
#ifndef FITALLOC_REGISTERS_H
#define FITALLOC_REGISTERS_H

#include "src/base.h"

#include <signal.h>

typedef struct {
    uintptr_t address, stack_pointer, frame_pointer;
    uintptr_t link; /* a return address that is not saved yet; 0 if unknown */
} Registers;

/*
 * REGISTER_ constants are DWARF's numbers. SIGNAL_RETURN is the code that a handler returns to, and
 * SIGNAL_SAVED gives, for each of the Registers, its offset from the stack pointer at that moment.
 */
#if defined(__x86_64__)

enum { REGISTER_FRAME_POINTER = 6, REGISTER_STACK_POINTER = 7 };
#define SIGNAL_RETURN 0x0f0000000fc0c748U /* mov $15, %rax; syscall */
#define SAVED(name) offsetof(ucontext_t, uc_mcontext.gregs[name])
#define SIGNAL_SAVED                                                                               \
    {                                                                                              \
        SAVED(REG_RIP), SAVED(REG_RSP), SAVED(REG_RBP), 0                                          \
    }

INLINE void registers_take(Registers *now)
{
    __asm__ volatile("lea 0(%%rip), %%rax; mov %%rax, %0; mov %%rsp, %1; mov %%rbp, %2"
                     : "=m"(now->address), "=m"(now->stack_pointer), "=m"(now->frame_pointer)
                     :
                     : "rax");
}

INLINE uintptr_t return_address_plain(uintptr_t saved)
{
    return saved;
}

#elif defined(__aarch64__)

enum { REGISTER_FRAME_POINTER = 29, REGISTER_STACK_POINTER = 31 };
#define SIGNAL_RETURN 0xd4000001d2801168U /* mov x8, #139; svc #0 */
#define SAVED(name) (sizeof(siginfo_t) + offsetof(ucontext_t, uc_mcontext.name))
#define SIGNAL_SAVED                                                                               \
    {                                                                                              \
        SAVED(pc), SAVED(sp), SAVED(regs[29]), SAVED(regs[30])                                     \
    }

INLINE void registers_take(Registers *now)
{
    __asm__ volatile("adr x16, .; str x16, %0; mov x16, sp; str x16, %1; str x29, %2"
                     : "=m"(now->address), "=m"(now->stack_pointer), "=m"(now->frame_pointer)
                     :
                     : "x16");
}

/* Strips the code that pointer authentication adds. */
INLINE uintptr_t return_address_plain(uintptr_t saved)
{
    register uintptr_t link __asm__("x30") = saved;
    __asm__("hint #7" : "+r"(link)); /* xpaclri */
    return link;
}

#else

enum { REGISTER_FRAME_POINTER, REGISTER_STACK_POINTER };
#define REGISTERS_UNKNOWN

#endif

#endif
