#include "preload/observe/sampling/unwind.h"

#include "preload/observe/sampling/modules.h"
#include "preload/observe/sampling/registers.h"
#include "preload/observe/sampling/stack_cache.h"
#include "src/os/call.h"

#include <string.h>

enum { DEPTH_MAX = 128 };

/* For a stack of one frame. A plugin still has to be recorded, to get its name. */
static size_t caller_alone(uintptr_t caller, uintptr_t *frames, bool *is_cut)
{
    const Module *module = modules_oldest() ? modules_find(caller - 1) : NULL;
    frames[0] = caller + (module ? module->shift : 0);
    *is_cut = true;
    return 1;
}

#ifdef REGISTERS_UNKNOWN
const char *unwind_load(void)
{
    modules_open();
    return "this processor is neither x86-64 nor aarch64";
}

size_t unwind_frames(uintptr_t caller, uintptr_t *frames, size_t most, bool *is_cut)
{
    (void)most;
    return caller_alone(caller, frames, is_cut);
}
#else

/* The steps include the library's own frames, and end a walk that goes in circles. */
enum { STEPS_MAX = DEPTH_MAX + 32, PAGE_BYTES_MIN = 4096 };

static bool is_loaded;
/* NULL when the library is linked into the program. */
static const Module *own_module;

typedef struct {
    Registers registers;
    bool is_interrupted; /* by a signal, so the address is not one after a call */
    const Module *module;
    uintptr_t readable_page;
} Walk;

typedef enum { STEP_TAKEN, STEP_OUTERMOST, STEP_LOST } Step;

/* The kernel reads the signal set before it finds that the request is not valid. */
static bool page_is_readable(uintptr_t page)
{
    return os_call(SYS_rt_sigprocmask, -1, (long)page, 0, sizeof(uint64_t), 0, 0) == -EINVAL;
}

static bool can_read(Walk *walk, uintptr_t address)
{
    uintptr_t page = align_down(address, PAGE_BYTES_MIN);
    if (page != walk->readable_page && !page_is_readable(page))
        return false;
    walk->readable_page = page;
    return true;
}

static bool load(Walk *walk, uintptr_t address, uintptr_t *value)
{
    if (address < PAGE_BYTES_MIN || !can_read(walk, address) ||
        !can_read(walk, address + sizeof *value - 1))
        return false;
    memcpy(value, (const void *)address, sizeof *value);
    return true;
}

/* The kernel's code for that may have no table, or a wrong one. */
static bool returns_from_signal(Walk *walk)
{
    uintptr_t code;
    return load(walk, walk->registers.address, &code) && code == SIGNAL_RETURN;
}

static Step step_over_signal(Walk *walk)
{
    static const Registers offsets = SIGNAL_SAVED;
    Registers *now = &walk->registers;
    uintptr_t frame = now->stack_pointer;
    walk->is_interrupted = true;
    return load(walk, frame + offsets.address, &now->address) &&
                   load(walk, frame + offsets.stack_pointer, &now->stack_pointer) &&
                   load(walk, frame + offsets.frame_pointer, &now->frame_pointer) &&
                   (!offsets.link || load(walk, frame + offsets.link, &now->link))
               ? STEP_TAKEN
               : STEP_LOST;
}

/* Within the call, as the address after it may belong to the next function. */
static uintptr_t instruction_of(const Walk *walk)
{
    return walk->registers.address - !walk->is_interrupted;
}

static FrameRule rule_of(Walk *walk)
{
    FrameRule rule = {0};
    if (!walk->module)
        return rule;
    uintptr_t shown = instruction_of(walk) + walk->module->shift;
    if (!stack_cache_find(shown, &rule)) {
        rule = returns_from_signal(walk)
                   ? (FrameRule){0}
                   : cfi_rule_at(walk->module->unwind_table, instruction_of(walk));
        stack_cache_put(shown, rule);
    }
    return rule;
}

/* 0, which cannot be read, if the part has no place. */
static uintptr_t place_of(const Registers *now, uintptr_t cfa, const FrameRule *rule, int part)
{
    uintptr_t base = rule->base[part] == BASE_CFA             ? cfa
                     : rule->base[part] == BASE_STACK_POINTER ? now->stack_pointer
                     : rule->base[part] == BASE_FRAME_POINTER ? now->frame_pointer
                                                              : 0;
    return base ? base + (uintptr_t)(intptr_t)rule->offset[part] : 0;
}

static Step step_out(Walk *walk)
{
    FrameRule rule = rule_of(walk);
    if (rule.base[RULE_RETURN_ADDRESS] == BASE_UNDEFINED)
        return STEP_OUTERMOST;
    if (rule.base[RULE_CFA] == BASE_UNKNOWN)
        return returns_from_signal(walk) ? step_over_signal(walk) : STEP_LOST;

    const Registers *now = &walk->registers;
    uintptr_t cfa = place_of(now, 0, &rule, RULE_CFA);
    if (rule.loads_cfa && !load(walk, cfa, &cfa))
        return STEP_LOST;
    Registers outer = {now->link, cfa, now->frame_pointer, 0};
    /* Most code needs no frame pointer, so the walk may get by without it. */
    if (rule.base[RULE_FRAME_POINTER] != BASE_UNSAVED &&
        !load(walk, place_of(now, cfa, &rule, RULE_FRAME_POINTER), &outer.frame_pointer))
        outer.frame_pointer = 0;
    if (rule.base[RULE_RETURN_ADDRESS] != BASE_UNSAVED &&
        !load(walk, place_of(now, cfa, &rule, RULE_RETURN_ADDRESS), &outer.address))
        return STEP_LOST;
    outer.address = return_address_plain(outer.address);
    walk->registers = outer;
    walk->is_interrupted = false;
    return STEP_TAKEN;
}

NOINLINE size_t unwind_frames(uintptr_t caller, uintptr_t *frames, size_t most, bool *is_cut)
{
    /* Pairs with the release in unwind_load. */
    if (!ACQUIRE(is_loaded))
        return caller_alone(caller, frames, is_cut);
    size_t depth = 0;
    Walk walk = {.is_interrupted = true};
    registers_take(&walk.registers);
    walk.readable_page = align_down((uintptr_t)__builtin_frame_address(0), PAGE_BYTES_MIN);

    Step step = STEP_TAKEN;
    bool has_met_caller = false;
    for (int steps = 0; step == STEP_TAKEN && depth < most && steps < STEPS_MAX; steps++) {
        uintptr_t instruction = instruction_of(&walk);
        if (!walk.module || !module_holds(walk.module, instruction))
            walk.module = modules_find(instruction);
        has_met_caller |= walk.registers.address == caller;
        /* An address in no module is a JIT compiler's code, or no address at all. */
        if (has_met_caller && walk.module && walk.module != own_module)
            frames[depth++] = instruction + 1 + walk.module->shift;
        step = step_out(&walk);
    }
    *is_cut = step != STEP_OUTERMOST;
    return depth ? depth : caller_alone(caller, frames, is_cut);
}

const char *unwind_load(void)
{
    modules_open();
    const Module *module = modules_find((uintptr_t)step_out);
    if (module && !module->unwind_table)
        return "the file that holds fitalloc was linked without -Wl,--eh-frame-hdr";
    if (!module || !stack_cache_open())
        return "there is no memory for it";
    own_module = module->bias == modules_oldest()->bias ? NULL : module;
    /* Pairs with the acquire in unwind_frames. */
    PUBLISH(is_loaded, true);
    return NULL;
}
#endif

const Stack *unwind_stack(uintptr_t caller)
{
    uintptr_t frames[DEPTH_MAX];
    bool is_cut;
    size_t depth = unwind_frames(caller, frames, DEPTH_MAX, &is_cut);
    return stacks_intern(frames, depth, is_cut);
}
