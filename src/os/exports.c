#include "src/os/exports.h"

#include <stdbool.h>
#include <string.h>

/* Marks a symbol's older versions, which only programs linked against them get. */
enum { VERSION_HIDDEN = 0x8000 };

static bool is_definition(const Exports *module, uint32_t index, const char *name)
{
    const ElfW(Sym) *symbol = &module->symbols[index];
    return symbol->st_shndx != SHN_UNDEF && ELF64_ST_TYPE(symbol->st_info) == STT_FUNC &&
           !(module->versions && module->versions[index] & VERSION_HIDDEN) &&
           strcmp(module->strings + symbol->st_name, name) == 0;
}

/* The table holds four words, a Bloom filter, the buckets, and a hash for each listed symbol. */
static uint32_t find_by_gnu_hash(const Exports *module, const char *name)
{
    const uint32_t *table = module->gnu_hash;
    uint32_t bucket_count = table[0], first_listed = table[1], filter_words = table[2];
    const uint32_t *buckets = (const uint32_t *)((const ElfW(Addr) *)&table[4] + filter_words);
    const uint32_t *hashes = buckets + bucket_count;
    uint32_t hash = 5381;
    for (const char *letter = name; *letter; letter++)
        hash = hash * 33 + (unsigned char)*letter;
    for (uint32_t index = bucket_count ? buckets[hash % bucket_count] : 0; index; index++) {
        uint32_t listed = hashes[index - first_listed];
        if ((listed | 1) == (hash | 1) && is_definition(module, index, name))
            return index;
        if (listed & 1) /* the last of its bucket */
            break;
    }
    return STN_UNDEF;
}

/* Few modules have only the older table, so it serves just to count their symbols. */
static uint32_t find_by_scan(const Exports *module, const char *name)
{
    uint32_t count = module->sysv_hash ? module->sysv_hash[1] : 0;
    for (uint32_t index = 1; index < count; index++)
        if (is_definition(module, index, name))
            return index;
    return STN_UNDEF;
}

void *exports_find(const Exports *module, const char *name)
{
    if (!module->symbols || !module->strings)
        return NULL;
    uint32_t index = module->gnu_hash ? find_by_gnu_hash(module, name) : find_by_scan(module, name);
    return index == STN_UNDEF ? NULL : (void *)(module->base + module->symbols[index].st_value);
}

static void read_dynamic_section(Exports *module, const ElfW(Dyn) * entry)
{
    const ElfW(Dyn) *soname = NULL;
    for (; entry->d_tag != DT_NULL; entry++) {
        /* glibc adds the base to these addresses where it can write to them; musl never does. */
        uintptr_t address = entry->d_un.d_ptr;
        const void *table = (void *)(address < module->base ? address + module->base : address);
        if (entry->d_tag == DT_SYMTAB)
            module->symbols = table;
        else if (entry->d_tag == DT_STRTAB)
            module->strings = table;
        else if (entry->d_tag == DT_VERSYM)
            module->versions = table;
        else if (entry->d_tag == DT_GNU_HASH)
            module->gnu_hash = table;
        else if (entry->d_tag == DT_HASH)
            module->sysv_hash = table;
        else if (entry->d_tag == DT_SONAME)
            soname = entry;
    }
    if (soname && module->strings)
        module->soname = module->strings + soname->d_un.d_val;
}

Exports exports_read(uintptr_t base, const ElfW(Phdr) * segments, size_t count)
{
    Exports module = {.base = base, .soname = ""};
    for (size_t i = 0; i < count; i++)
        if (segments[i].p_type == PT_DYNAMIC)
            read_dynamic_section(&module, (const ElfW(Dyn) *)(base + segments[i].p_vaddr));
    return module;
}
