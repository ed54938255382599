#include "preload/observe/sampling/unwind.h"

#include "preload/loaded.h"
#include "preload/observe/sampling/stack_cache.h"

#include <dlfcn.h>
#include <sys/auxv.h>
#include <unwind.h>

#define LIBGCC "libgcc_s.so.1"

enum { DEPTH_MAX = 128 };

/* The linker's names for the start of this module, and for the end of its code. */
extern HIDDEN const char __ehdr_start[], __etext[];

static struct {
    __typeof__(_Unwind_Backtrace) *backtrace; /* set last */
    __typeof__(_Unwind_GetIPInfo) *address;
    __typeof__(_Unwind_GetCFA) *stack_pointer;
    __typeof__(_Unwind_GetGR) *register_value;
} libgcc;

/* Empty when the library is linked into the program, whose code then lies in the same range. */
static Range own_code;

typedef struct {
    uintptr_t caller; /* 0 once the walk has passed it */
    Trail *trail;     /* may be NULL */
    size_t depth;
    uintptr_t frames[DEPTH_MAX];
} Walk;

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    Walk *walk = argument;
    int interrupted;
    uintptr_t address = libgcc.address(context, &interrupted);
    if (!address)
        return _URC_END_OF_STACK;
#ifdef STACK_CACHE_FRAME_POINTER
    if (walk->trail)
        trail_add(walk->trail,
                  (Frame){address, libgcc.stack_pointer(context),
                          libgcc.register_value(context, STACK_CACHE_FRAME_POINTER), interrupted});
#endif
    if (address == walk->caller)
        walk->caller = 0;
    /* Readers step back from each address, which is right only after a call. */
    if (!walk->caller && (address < own_code.start || address >= own_code.end))
        walk->frames[walk->depth++] = address + (interrupted != 0);
    return walk->depth < DEPTH_MAX ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static NOINLINE const Stack *walk_stack(uintptr_t caller, Trail *trail)
{
    Walk walk;
    walk.caller = caller;
    walk.trail = trail;
    walk.depth = 0;
    libgcc.backtrace(add_frame, &walk);
    return walk.depth ? stacks_intern(walk.frames, walk.depth) : stacks_intern(&caller, 1);
}

/* Its frame is the base of a trail, so it must have one of its own. */
NOINLINE const Stack *unwind_stack(uintptr_t caller)
{
    /* Pairs with the release in unwind_load. */
    if (!ACQUIRE(libgcc.backtrace))
        return stacks_intern(&caller, 1);
    Trail *trail = NULL;
#ifdef STACK_CACHE_FRAME_POINTER
    const Stack *known = stack_cache_find(__builtin_frame_address(0), caller, &trail);
    if (known)
        return known;
#endif
    const Stack *stack = walk_stack(caller, trail);
    if (trail)
        trail_end(trail, stack);
    return stack;
}

#ifdef __GLIBC__
/*
 * A private copy, in a namespace of its own. The program's copy allocates under a lock once a JIT
 * compiler has registered code, and that lock does not survive fork. And dlopen, this early, would
 * start the program's libc without its arguments and environment.
 */
static void *open_libgcc(void)
{
    /* Without this function, libgcc finds no code outside its own namespace. */
    if (!loaded_function("libc.so", "_dl_find_object"))
        return NULL;
    /* By name, or the linker would warn about every static program. */
    __typeof__(dlmopen) *open_apart = loaded_function("libc.so", "dlmopen");
    return open_apart ? open_apart(LM_ID_NEWLM, LIBGCC, RTLD_NOW) : NULL;
}
#else
static void *open_libgcc(void)
{
    return dlopen(LIBGCC, RTLD_NOW);
}
#endif

const char *unwind_load(void)
{
    Range module = {(uintptr_t)__ehdr_start, (uintptr_t)__etext};
    uintptr_t program = getauxval(AT_PHDR);
    if (program < module.start || program >= module.end)
        own_code = module;

    void *library = open_libgcc(), *backtrace;
    if (!library || !(backtrace = dlsym(library, "_Unwind_Backtrace")) ||
        !(libgcc.address = dlsym(library, "_Unwind_GetIPInfo")) ||
        !(libgcc.stack_pointer = dlsym(library, "_Unwind_GetCFA")) ||
        !(libgcc.register_value = dlsym(library, "_Unwind_GetGR"))) {
        const char *cause = dlerror();
        return cause ? cause : "the program does not use a shared glibc of version 2.35 or later";
    }
    /* Pairs with the acquire in unwind_stack. */
    PUBLISH(libgcc.backtrace, backtrace);
    return NULL;
}
