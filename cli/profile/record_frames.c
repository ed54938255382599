#include "cli/profile/record_frames.h"

#include "cli/report/errors.h"

#include <math.h>

/* Without a build id, any change since the process began is a doubt. */
static const char *module_of(FrameTable *table, const HeapProfile *profile,
                             const ProfileMapping *mapping)
{
    if (mapping->build_id)
        return frames_module_of_build(table, mapping->path, mapping->build_id);
    /* The extra second covers the coarseness of a file's time. */
    double ran = fdim((double)(profile->note.written - profile->note.loaded) / 1e9, 1);
    if (!isnan(profile->written))
        frames_warn_if_changed(table, mapping->path, profile->path,
                               (time_t)(profile->written - ran));
    return mapping->path;
}

static void add_call(FrameTable *table, FrameList *stack, const HeapProfile *profile,
                     uint64_t address)
{
    const ProfileMapping *mapping = heap_profile_mapping(profile, address);
    if (mapping) {
        frames_append(table, stack, module_of(table, profile, mapping),
                      address - mapping->start + mapping->offset);
        return;
    }
    if (!table->has_met_unmapped)
        complain("warning: some addresses in %s are in none of its mapped files: the code was "
                 "unloaded or made at run time, or the list is cut short",
                 profile->path);
    table->has_met_unmapped = true;
    frames_append(table, stack, NULL, address);
}

FrameList record_frames(FrameTable *table, const HeapProfile *profile, const ProfileRecord *record)
{
    FrameList stack = {0};
    /* A return address may already belong to the next line, or the next function. */
    for (size_t i = 0; i < record->depth; i++) {
        if (record->addresses[i] == PROFILE_CUT_SHORT)
            frames_append_label(table, &stack, "(stack cut short)");
        else
            add_call(table, &stack, profile, record->addresses[i] - 1);
    }
    /* Memory whose stack could not be unwound still needs a frame to be counted under. */
    if (stack.depth == 0)
        frames_append_label(table, &stack, "(no stack)");
    return stack;
}
