#include "preload/guard/finding.h"

#include "preload/guard/ledger.h"
#include "preload/observe/sampling/modules.h"
#include "preload/observe/sampling/unwind.h"
#include "src/os/call.h"
#include "src/os/clock.h"
#include "src/os/file.h"
#include "src/os/message.h"
#include "src/os/os.h"

#include <signal.h>
#include <string.h>

/* How long a thread waits for another's report, which a full pipe may hold up for ever. */
enum { NAP_NS = 10000000, NAPS_MAX = 1000 };
/* The bytes of a build id that are enough to tell one release from the next. */
enum { BUILD_ID_SHOWN = 6 };

/* The ids of the process that has begun a report and that has ended one. A child has another. */
static uint32_t begun_by, ended_by;

/* Not on the stack, which may be a small one for signals. */
static struct {
    size_t length;
    char bytes[64 * KIB];
} report;

void event_record(Event *event, uintptr_t caller)
{
    bool is_cut;
    size_t depth = unwind_frames(caller, event->frames, EVENT_FRAMES, &is_cut);
    event->thread = (uint32_t)os_call(SYS_gettid, 0, 0, 0, 0, 0, 0);
    event->depth = (uint32_t)depth;
}

static void put(const char *text)
{
    while (*text && report.length < sizeof report.bytes - 1)
        report.bytes[report.length++] = *text++;
}

static void put_number(const char *before, uint64_t value, unsigned base)
{
    static Text digits;
    digits.length = 0;
    text_add_number(&digits, value, base);
    put(before);
    put(digits.bytes);
}

static void begin_line(const char *text)
{
    put_number(report.length ? "\nfitalloc: guard " : "fitalloc: guard ", begun_by, 10);
    put(": ");
    put(text);
}

static void put_path(const char *path)
{
    for (; *path; path++) {
        unsigned char byte = (unsigned char)*path;
        if (byte < ' ' || byte > '~' || strchr("%\"\\<>&#", byte))
            put_number(byte < 16 ? "%0" : "%", byte, 16);
        else
            put((char[]){*path, '\0'});
    }
}

static void put_build(const Module *module)
{
    if (!module || !module->build_id_bytes)
        return;
    put(" build ");
    for (size_t i = 0; i < size_min(module->build_id_bytes, BUILD_ID_SHOWN); i++)
        put_number(module->build_id[i] < 16 ? "0" : "", module->build_id[i], 16);
}

static void put_event(const char *verb, const Event *event)
{
    if (!event->depth)
        return;
    begin_line(verb);
    put_number(" by thread ", event->thread, 10);
    put(":");
    for (size_t i = 0; i < event->depth; i++) {
        /* A return address may already belong to the next line. */
        uintptr_t address = event->frames[i] - 1;
        const Module *module = modules_find_shown(address);
        begin_line("  ");
        put_path(module ? module->path : "");
        put_number(module ? "+0x" : "0x", module ? module_file_offset(module, address) : address,
                   16);
        put_build(module);
    }
}

static const char *kind_of(Deed deed, ptrdiff_t offset, bool is_freed)
{
    if (deed == DEED_FREE)
        return is_freed && !offset ? "double free" : "invalid pointer";
    if (is_freed)
        return "use after free";
    return deed == DEED_MEASURE ? "invalid pointer" : offset < 0 ? "underrun" : "overrun";
}

static void put_distance(size_t bytes, const char *relation)
{
    put_number(" ", bytes, 10);
    put(bytes == 1 ? " byte " : " bytes ");
    put(relation);
}

/* "an" goes before eight, eleven and eighteen, also as thousands and millions. */
static const char *article_of(size_t number)
{
    while (number >= 1000)
        number /= 1000;
    bool has_vowel =
        number == 8 || number == 11 || number == 18 || number / 10 == 8 || number / 100 == 8;
    return has_vowel ? " an " : " a ";
}

static void put_summary(const Slot *slot, Deed deed, ptrdiff_t offset, bool is_freed)
{
    static const char *const deeds[] = {
        [DEED_READ] = ": a read",
        [DEED_WRITE] = ": a write",
        [DEED_ACCESS] = ": an access",
        [DEED_FREE] = ": a free",
        [DEED_MEASURE] = ": a call of malloc_usable_size",
        [DEED_WRITE_BEFORE_FREE] = ": a write",
        [DEED_WRITE_BEFORE_EXIT] = ": a write",
    };
    begin_line(kind_of(deed, offset, is_freed));
    put(deeds[deed]);
    if (offset < 0)
        put_distance((size_t)-offset, "before the start of");
    else if (!offset && (deed == DEED_FREE || deed == DEED_MEASURE))
        put(deed == DEED_FREE ? " of" : " on");
    else if ((size_t)offset >= slot->size)
        put_distance((size_t)offset - slot->size, "past the end of");
    else
        put_distance((size_t)offset, "into");
    put_number(article_of(slot->size), slot->size, 10);
    put(is_freed ? "-byte block that was already freed" : "-byte block");
    if (deed >= DEED_WRITE_BEFORE_FREE)
        put(deed == DEED_WRITE_BEFORE_FREE ? ", found when it was freed" : ", found at exit");
}

static void compose(const Slot *slot, Deed deed, const char *address, uintptr_t caller)
{
    static Event access;
    bool has_access = deed < DEED_WRITE_BEFORE_FREE;
    report.length = 0;
    put_summary(slot, deed, address - slot->block, has_access && LOAD(slot->state) > SLOT_LIVE);
    begin_line("address");
    put_number(" 0x", (uintptr_t)address, 16);
    put_number(", block 0x", (uintptr_t)slot->block, 16);
    put_number(", size ", slot->size, 10);
    if (has_access) {
        event_record(&access, caller);
        /* Without an unwinder, the faulting address has not been made into a return address. */
        if (deed <= DEED_ACCESS && access.frames[0] == caller)
            access.frames[0]++;
        put_event(deed == DEED_FREE && address == slot->block ? "freed again" : "accessed",
                  &access);
    }
    put_event("freed", &slot->release);
    put_event("allocated", &slot->allocation);
    begin_line("end of report");
    report.bytes[report.length++] = '\n';
}

void finding_report(const Slot *slot, Deed deed, const void *address, uintptr_t caller)
{
    /* No handler may cut the report short. */
    sigset_t signals;
    sigfillset(&signals);
    sigdelset(&signals, SIGSEGV);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    uint32_t self = os_process_id();
    if (__atomic_exchange_n(&begun_by, self, __ATOMIC_RELAXED) == self) {
        for (int naps = 0; naps < NAPS_MAX && LOAD(ended_by) != self; naps++)
            os_sleep(NAP_NS);
        return;
    }
    compose(slot, deed, address, caller);
    if (!ledger_add_report(report.bytes, report.length)) {
        /* A closed pipe or a full log must not change the cause of death. */
        signal(SIGPIPE, SIG_IGN);
        signal(SIGXFSZ, SIG_IGN);
        os_write(STDERR_FILENO, report.bytes, report.length);
    }
    STORE(ended_by, self);
}

bool finding_is_made(void)
{
    return LOAD(begun_by) && LOAD(begun_by) == os_process_id();
}
