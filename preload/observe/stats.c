#include "preload/observe/stats.h"

#include "preload/observe/output.h"
#include "src/os/file.h"
#include "src/text/settings.h"

#include <string.h>

#define FORMAT_VERSION "1"

static bool wants_json;

bool stats_open(const char *setting)
{
    if (settings_name_matches(setting, "0"))
        return false;
    wants_json = !settings_name_matches(setting, "1");
    if (stats_file_open(wants_json ? setting : NULL))
        return true;
    message_print("FITALLOC_STATS \"", setting,
                  "\" is neither 1 nor a file that can be written; keeping no statistics", NULL);
    return false;
}

/* As one JSON object, or with a line for each key. */
static void add_report(Text *text, const char *policy, const Counts *counts, bool json)
{
    enum { NAME_WIDTH = 18 };
    const struct {
        const char *key;
        uint64_t value;
    } figures[] = {
        {"pid", os_process_id()},
        {"allocations", counts->allocations},
        {"reallocations", counts->reallocations},
        {"frees", counts->frees},
        {"failures", counts->failures},
        {"live_bytes", counts->live},
        {"peak_live_bytes", counts->peak_live},
        {"peak_arena_bytes", counts->peak_arena},
    };
    text_add(text, json ? "{\"version\": " FORMAT_VERSION ", \"policy\": \"" : "fitalloc: policy ");
    text_add(text, policy);
    text_add(text, json ? "\"" : "");
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        text_add(text, json ? ", \"" : "\n  ");
        text_add(text, figures[i].key);
        text_add(text, json ? "\": " : "");
        for (size_t width = strlen(figures[i].key); !json && width < NAME_WIDTH; width++)
            text_add(text, " ");
        text_add_number(text, figures[i].value, 10);
    }
    text_add(text, json ? "}\n" : "\n");
}

void stats_report(const char *policy, const Counts *counts)
{
    Text text = {0};
    add_report(&text, policy, counts, wants_json);
    stats_file_write(&text);
}
