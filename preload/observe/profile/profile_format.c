#include "preload/observe/profile/profile_format.h"

#include "preload/observe/output/output.h"
#include "preload/observe/profile/sites.h"
#include "preload/observe/sampling/modules.h"

/* A call in progress may have changed one figure and not yet the other. pprof refuses that. */
static Tally settled(Tally tally)
{
    return tally.blocks && tally.bytes ? tally : (Tally){0, 0};
}

static void add_tally(Tally *sum, Tally tally)
{
    sum->blocks += tally.blocks;
    sum->bytes += tally.bytes;
}

static void put_figures(Tally live, Tally allocated)
{
    output_number(live.blocks, 10, 0);
    output_text(": ");
    output_number(live.bytes, 10, 0);
    output_text(" [");
    output_number(allocated.blocks, 10, 0);
    output_text(": ");
    output_number(allocated.bytes, 10, 0);
    output_text("] @");
}

/* Copies the figures first, so that the lines add up to the header while other threads go on. */
static void put_header(Site *newest, bool is_peak, size_t mean)
{
    Tally live = {0, 0}, allocated = {0, 0};
    for (Site *site = newest; site; site = site->older) {
        site->shown_live = settled(is_peak ? site_at_peak(site) : site_live(site));
        site->shown_allocated =
            is_peak ? site->shown_live
                    : settled((Tally){LOAD(site->allocated.blocks), LOAD(site->allocated.bytes)});
        add_tally(&live, site->shown_live);
        add_tally(&allocated, site->shown_allocated);
    }
    output_text("heap profile: ");
    put_figures(live, allocated);
    output_text(" heap_v2/");
    output_number(mean, 10, 0);
    output_text("\n");
}

/*
 * Readers subtract 1 from a return address to find the line of the call, but google-pprof leaves
 * the first one alone. No call instruction is shorter than 2 bytes, so that one is moved back here.
 */
static void put_site(const Site *site)
{
    put_figures(site->shown_live, site->shown_allocated);
    for (size_t i = 0; i < site->stack->depth; i++) {
        output_text(" 0x");
        output_number(site->stack->frames[i] - (i == 0), 16, 0);
    }
    if (site->stack->is_cut) {
        output_text(" 0x");
        output_number(PROFILE_CUT_SHORT, 16, 0);
    }
    output_text("\n");
}

/* As in /proc/PID/maps, where a line end in a path is escaped. */
static void put_module(const Module *module)
{
    output_number(module->code.start + module->shift, 16, 0);
    output_text("-");
    output_number(module->code.end + module->shift, 16, 0);
    output_text(" r-xp ");
    output_number(module->offset, 16, 0);
    output_text(" 00:00 0 ");
    for (const char *at = module->path; *at; at++)
        output_text(*at == '\n' ? "\\012" : (char[]){*at, '\0'});
    output_text("\n");
    if (!module->build_id_bytes)
        return;
    output_text(PROFILE_NOTE_FIELDS PROFILE_BUILD_ID_NOTE);
    for (size_t i = 0; i < module->build_id_bytes; i++) {
        output_number(module->build_id[i] / 16, 16, 0);
        output_number(module->build_id[i] % 16, 16, 0);
    }
    output_text("]\n");
}

static void put_key(const char *key, uint64_t value)
{
    output_text(key);
    output_number(value, 10, 0);
}

static void put_note(const ProcessNote *note)
{
    output_text(PROFILE_NOTE_FIELDS PROFILE_PROCESS_NOTE);
#define PUT_KEY(key, field) put_key(" " key ":", note->field);
    PROFILE_NOTE_KEYS(PUT_KEY)
    output_text("]\n");
}

void profile_format(ProcessNote *note, size_t mean)
{
    Site *newest = sites_newest();
    put_header(newest, note->is_peak, mean);
    for (const Site *site = newest; site; site = site->older)
        if (site->shown_live.blocks || site->shown_allocated.blocks) {
            put_site(site);
            note->inherited += site_is_inherited(site);
        }
    output_text("\nMAPPED_LIBRARIES:\n");
    for (const Module *module = modules_oldest(); module; module = module_next(module))
        put_module(module);
    put_note(note);
}
