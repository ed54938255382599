/* The program in docs/profiling.md: a cache of pages, one request to a line. It has a leak. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 20000, PAGE_BYTES = 2000 };

typedef struct {
    char *url, *page;
} Entry;

static Entry *slots[SLOTS];

static Entry *entry_new(const char *url)
{
    Entry *entry = malloc(sizeof *entry);
    entry->url = strdup(url);
    entry->page = calloc(1, PAGE_BYTES);
    return entry;
}

static void entry_free(Entry *entry)
{
    if (entry)
        free(entry->page);
    free(entry);
}

static void serve(const char *url)
{
    size_t slot = 0;
    for (const char *letter = url; *letter; letter++)
        slot = (slot * 31 + (unsigned char)*letter) % SLOTS;
    if (!slots[slot] || strcmp(slots[slot]->url, url) != 0) {
        entry_free(slots[slot]);
        slots[slot] = entry_new(url);
    }
}

int main(void)
{
    for (char url[256]; fgets(url, sizeof url, stdin);)
        serve(url);
    for (size_t slot = 0; slot < SLOTS; slot++)
        entry_free(slots[slot]);
    return 0;
}
