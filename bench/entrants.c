#include "bench/entrants.h"

static bool role_fits(const Group *group, Role role)
{
    if (role == ROLE_BACKGROUND)
        return group == &group_services;
    return role == ROLE_RIVAL || group->has_mean;
}

static bool is_pool_or_rival(const Allocator *allocator)
{
    return allocator->contender.kind != CONTENDER_POLICY ||
           (allocator_is_pool(allocator) && allocator->role != ROLE_OBSERVED);
}

bool workload_admits(const Workload *workload, const Allocator *allocator, size_t setting)
{
    ContenderKind kind = allocator->contender.kind;
    /* The later settings are there to compare pool with glibc and the peers. */
    if (!role_fits(workload->group, allocator->role) ||
        (setting > 0 && !is_pool_or_rival(allocator)))
        return false;
    switch (workload->entrants) {
    case FOR_POOL_AND_RIVALS:
        return is_pool_or_rival(allocator) || allocator->is_named;
    case FOR_GLIBC_AND_POLICIES:
        return kind != CONTENDER_PEER;
    case FOR_POLICIES:
        return kind == CONTENDER_POLICY;
    case FOR_POOL:
        return allocator_is_pool(allocator);
    default:
        return true;
    }
}

bool group_admits(const Group *group, const Allocator *allocator)
{
    bool admits = false;
    for (size_t i = 0; i < workload_count; i++)
        admits |= workloads[i].group == group && workload_admits(&workloads[i], allocator, 0);
    return admits;
}
