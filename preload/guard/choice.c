#include "preload/guard/choice.h"

#include "preload/observe/sampling/bump.h"
#include "preload/observe/sampling/sampler.h"
#include "src/heap/local.h"
#include "src/os/clock.h"
#include "src/os/os.h"

enum { SITES_SAMPLED = 1024, SITES_CHECKED = 65536 };
/* Up to this size, each multiple of 16 bytes makes a site of its own. */
enum { SITE_SIZES_EXACT = 128 };
enum { BELOW_ONE_IN = 8 };

/*
 * A check may spend a third of the time that has passed on guarding, and the grace besides. A
 * site's first few blocks may draw on the reserve as well.
 */
enum { GRACE_NS = 450000000, RESERVE_NS = 150000000, FIRST_FEW = 8 };
/* About what the program will lose to the fault on each new page of a large block. */
enum { PAGE_FAULT_NS = 2000 };
/* Work on one block that seems to take longer has been stopped or preempted. */
enum { WORK_NS_MAX = 10000000 };
enum { NS_PER_MS = 1000000 };

/* Both are atomic. Sites that collide in the table share them. */
struct GuardSite {
    uint32_t live, taken;
};

static size_t mean;
static GuardSite *sites;
static size_t site_count;
static uint64_t started_ms, spent_ns;
static THREAD_LOCAL Sampler sampler;

bool choice_open(size_t rate)
{
    mean = rate;
    site_count = mean == RATE_CHECK ? SITES_CHECKED : SITES_SAMPLED;
    started_ms = os_milliseconds();
    sites = bump_table(site_count * sizeof *sites);
    return sites;
}

/* The sampler measures its distances in allocations here, each of which has the size 1. */
bool choice_offers(bool watched)
{
    bool is_offered = mean == RATE_CHECK || sampler_takes(&sampler, 1, mean);
    int countdown = local.countdown + (watched ? COUNTDOWN_BIAS : 0);
    size_t passing = countdown > 0 ? size_min(sampler.distance, (size_t)countdown) : 0;
    sampler_pass(&sampler, passing);
    local_tick_after((int)passing, watched);
    return is_offered;
}

/* The depth of the stack tells the callers of a wrapper apart, at no cost in unwinding. */
static GuardSite *site_of(size_t size, uintptr_t caller)
{
    size_t kind = size <= SITE_SIZES_EXACT ? align_up(size, BLOCK_ALIGNMENT) : bit_ceiling(size);
    uint64_t hash =
        bits_mix(bits_mix(caller + (kind << 48)) + (uintptr_t)__builtin_frame_address(0));
    return &sites[hash & (site_count - 1)];
}

static bool has_time_for(const GuardSite *site)
{
    uint64_t allowed = GRACE_NS + (LOAD(site->taken) < FIRST_FEW ? RESERVE_NS : 0);
    uint64_t spent = LOAD(spent_ns);
    return spent < allowed || spent - allowed < (os_milliseconds() - started_ms) * NS_PER_MS / 3;
}

/* In the second half of the set, a site may hold 8 slots, and fewer the fuller it gets. */
GuardSite *choice_admit(size_t size, size_t alignment, uintptr_t caller)
{
    GuardSite *site = site_of(size, caller);
    if (!has_time_for(site))
        return NULL;
    size_t room = slots_room(size, alignment);
    return room > ROOM_FULL / 2 || LOAD(site->live) < room ? site : NULL;
}

/* In a check, a site's first blocks lie above, so that a small test ends the same way each time. */
bool choice_lies_below(const GuardSite *site)
{
    uint64_t turn = mean == RATE_CHECK ? LOAD(site->taken) : bits_mix(sampler.random);
    return turn % BELOW_ONE_IN == BELOW_ONE_IN - 1;
}

static void charge(uint64_t nanoseconds)
{
    if (mean == RATE_CHECK)
        __atomic_add_fetch(&spent_ns, nanoseconds, __ATOMIC_RELAXED);
}

void choice_note_taken(const Slot *slot)
{
    __atomic_add_fetch(&slot->site->live, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&slot->site->taken, 1, __ATOMIC_RELAXED);
    charge(slot->size / os_page_size() * PAGE_FAULT_NS);
}

void choice_note_freed(const Slot *slot)
{
    __atomic_sub_fetch(&slot->site->live, 1, __ATOMIC_RELAXED);
}

uint64_t choice_begin_work(void)
{
    return os_nanoseconds();
}

/* A faked clock may step back. */
void choice_end_work(uint64_t began)
{
    charge(size_min(size_max(os_nanoseconds(), began) - began, WORK_NS_MAX));
}
