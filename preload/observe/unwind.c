#include "preload/observe/unwind.h"

#include <dlfcn.h>
#include <sys/auxv.h>
#include <unwind.h>

#define LIBGCC "libgcc_s.so.1"

enum { DEPTH_MAX = 128 };

/* The linker's names for the start of this module, and for the end of its code. */
extern HIDDEN const char __ehdr_start[], __etext[];

static __typeof__(_Unwind_Backtrace) *backtrace_with;
static __typeof__(_Unwind_GetIP) *address_of;
/* Empty when the library is linked into the program, whose code then lies in the same range. */
static Range own_code;

typedef struct {
    uintptr_t caller; /* 0 once the walk has passed it */
    size_t depth;
    uintptr_t frames[DEPTH_MAX];
} Walk;

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    Walk *walk = argument;
    uintptr_t address = address_of(context);
    if (address == walk->caller)
        walk->caller = 0;
    if (address && !walk->caller && (address < own_code.start || address >= own_code.end))
        walk->frames[walk->depth++] = address;
    return walk->depth < DEPTH_MAX ? _URC_NO_REASON : _URC_END_OF_STACK;
}

const Stack *unwind_stack(uintptr_t caller)
{
    Walk walk;
    walk.caller = caller;
    walk.depth = 0;
    /* Pairs with the release in unwind_load. */
    if (ACQUIRE(backtrace_with))
        backtrace_with(add_frame, &walk);
    return walk.depth ? stacks_intern(walk.frames, walk.depth) : stacks_intern(&caller, 1);
}

/*
 * On glibc it is a private copy, in a namespace of its own. The program's copy allocates under a
 * lock when a JIT compiler has registered code, and that lock does not survive fork. And dlopen,
 * this early, would start the program's libc without its arguments and environment.
 */
static void *open_libgcc(void)
{
#ifdef __GLIBC__
    /* Before glibc 2.35, which brought this, libgcc finds no code outside its own namespace. */
    if (!dlsym(RTLD_DEFAULT, "_dl_find_object"))
        return NULL;
    /* By name, or the linker would warn about every static program. */
    __typeof__(dlmopen) *open_apart = dlsym(RTLD_DEFAULT, "dlmopen");
    return open_apart ? open_apart(LM_ID_NEWLM, LIBGCC, RTLD_NOW) : NULL;
#else
    return dlopen(LIBGCC, RTLD_NOW);
#endif
}

const char *unwind_load(void)
{
    Range module = {(uintptr_t)__ehdr_start, (uintptr_t)__etext};
    uintptr_t program = getauxval(AT_PHDR);
    if (program < module.start || program >= module.end)
        own_code = module;

    void *library = open_libgcc();
    void *backtrace = library ? dlsym(library, "_Unwind_Backtrace") : NULL;
    address_of = library ? dlsym(library, "_Unwind_GetIP") : NULL;
    if (!backtrace || !address_of) {
        const char *cause = dlerror();
        return cause ? cause : "cannot load " LIBGCC;
    }
    /* Pairs with the acquire in unwind_stack. */
    PUBLISH(backtrace_with, backtrace);
    return NULL;
}
