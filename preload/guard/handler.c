#include "preload/guard/handler.h"

#include "preload/guard/finding.h"
#include "src/os/file.h"

#include <signal.h>
#include <string.h>
#include <ucontext.h>

typedef void Handler(int number, siginfo_t *info, void *context);

/*
 * Each action that we have displaced has an entry point of its own, which stands for it. A program
 * that saves one of ours, to call or restore it later, thus reaches what it would have reached.
 */
#define EACH_ENTRY(DO) DO(0) DO(1) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7)
enum { ENTRIES = 8 };

static struct sigaction displaced[ENTRIES];
static size_t displaced_count;

typedef struct {
    Deed deed;
    uintptr_t instruction;
} Access;

static Access access_of(const mcontext_t *machine)
{
#if defined(__x86_64__)
    enum { ERROR_WRITE = 2 };
    return (Access){machine->gregs[REG_ERR] & ERROR_WRITE ? DEED_WRITE : DEED_READ,
                    (uintptr_t)machine->gregs[REG_RIP]};
#elif defined(__aarch64__)
    /* The kernel lists records here, and one of them may hold the exception's syndrome. */
    enum { SYNDROME_MAGIC = 0x45535201, SYNDROME_WRITE = 0x40 };
    struct {
        uint32_t magic, bytes;
        uint64_t syndrome;
    } record;
    for (const char *at = (const char *)machine->__reserved;; at += record.bytes) {
        memcpy(&record, at, sizeof record);
        if (record.magic == SYNDROME_MAGIC)
            return (Access){record.syndrome & SYNDROME_WRITE ? DEED_WRITE : DEED_READ, machine->pc};
        if (!record.bytes)
            return (Access){DEED_ACCESS, machine->pc};
    }
#else
    (void)machine;
    return (Access){DEED_ACCESS, 0};
#endif
}

static bool is_function(const struct sigaction *action)
{
    return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

/* A fault happens again when the handler returns, so a core dump shows its instruction. */
static void take_default_action(bool is_fault)
{
    static const struct sigaction by_default = {.sa_handler = SIG_DFL};
    sigaction(SIGSEGV, &by_default, NULL);
    if (!is_fault)
        raise(SIGSEGV);
}

static NOINLINE bool reports(const void *address, const ucontext_t *context)
{
    const Slot *slot = slot_near(address);
    if (!slot)
        return false;
    Access access = access_of(&context->uc_mcontext);
    finding_report(slot, access.deed, address, access.instruction);
    return true;
}

static NOINLINE void on_signal(int number, siginfo_t *info, void *context,
                               const struct sigaction *next)
{
    bool is_fault = info && info->si_code > 0;
    if (is_fault && context && slots_hold(info->si_addr) && reports(info->si_addr, context))
        take_default_action(true);
    else if (is_function(next))
        next->sa_sigaction(number, info, context); /* a plain handler ignores the last two */
    else if (is_fault || next->sa_handler == SIG_DFL)
        take_default_action(is_fault);
}

#define DEFINE_ENTRY(index)                                                                        \
    static void entry_##index(int number, siginfo_t *info, void *context)                          \
    {                                                                                              \
        on_signal(number, info, context, &displaced[index]);                                       \
    }
EACH_ENTRY(DEFINE_ENTRY)

#define LIST_ENTRY(index) entry_##index,
static Handler *const entries[ENTRIES] = {EACH_ENTRY(LIST_ENTRY)};

/* The action that is to stand in place of `theirs`, with the same mask, stack and other flags. */
static struct sigaction in_front_of(struct sigaction theirs)
{
    struct sigaction ours = theirs;
    ours.sa_flags |= SA_SIGINFO; /* which is lost if the program restores ours with `signal` */
    size_t index = 0;
    for (; index < displaced_count && displaced[index].sa_handler != theirs.sa_handler; index++)
        if (entries[index] == theirs.sa_sigaction)
            return ours;
    if (index == ENTRIES)
        return theirs;
    if (index == displaced_count)
        displaced[displaced_count++] = theirs;
    ours.sa_sigaction = entries[index];
    /* Go's threads need SA_ONSTACK. */
    if (!is_function(&theirs))
        ours.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
    return ours;
}

static bool is_same(const struct sigaction *a, const struct sigaction *b)
{
    return a->sa_handler == b->sa_handler && !((a->sa_flags ^ b->sa_flags) & SA_SIGINFO);
}

void handler_arm(void)
{
    /* The id of the process while one of its threads is here. The child of a fork has another. */
    static uint32_t owner;
    static struct sigaction now, wanted, replaced;
    uint32_t self = os_process_id();
    /* Pairs with the release below. */
    if (__atomic_exchange_n(&owner, self, __ATOMIC_ACQUIRE) == self)
        return;
    if (!finding_is_made() && sigaction(SIGSEGV, NULL, &now) == 0) {
        wanted = in_front_of(now);
        /* Another thread may install a handler in between, which must not be lost. */
        while (!is_same(&wanted, &now) && sigaction(SIGSEGV, &wanted, &replaced) == 0 &&
               !is_same(&replaced, &now)) {
            now = wanted;
            wanted = in_front_of(replaced);
        }
    }
    PUBLISH(owner, 0);
}
