#include "cli/measure/launch/elf_file.h"

#include "cli/measure/launch/contenders.h"

#include <link.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

/* The linker's name for this program's own header. */
extern const ElfW(Ehdr) __ehdr_start;

typedef struct {
    const char *bytes;
    size_t size;
} Image;

/* NULL unless the whole table is aligned and inside the file, which may be damaged. */
static const void *table_at(Image image, size_t offset, size_t bytes)
{
    bool fits = offset <= image.size && bytes <= image.size - offset;
    return fits && offset % sizeof(void *) == 0 ? image.bytes + offset : NULL;
}

static const char *string_at(Image image, size_t offset)
{
    bool ends = offset < image.size && memchr(image.bytes + offset, '\0', image.size - offset);
    return ends ? image.bytes + offset : "";
}

static bool is_sanitizer(const char *library)
{
    return strstr(library, "libasan.") || strstr(library, "libtsan.") ||
           strstr(library, "liblsan.") || strstr(library, "libclang_rt.asan");
}

static void read_symbols(ElfFacts *facts, Image image, const ElfW(Shdr) * section, size_t strings)
{
    const ElfW(Sym) *symbols = table_at(image, section->sh_offset, section->sh_size);
    for (size_t i = 0; symbols && i < section->sh_size / sizeof *symbols; i++) {
        if (symbols[i].st_shndx != SHN_UNDEF &&
            strcmp(string_at(image, strings + symbols[i].st_name), "malloc") == 0)
            facts->has_own_malloc = true;
    }
}

static void read_dynamic(ElfFacts *facts, Image image, const ElfW(Shdr) * section, size_t strings)
{
    const ElfW(Dyn) *entries = table_at(image, section->sh_offset, section->sh_size);
    for (size_t i = 0; entries && i < section->sh_size / sizeof *entries; i++) {
        /* The loader itself has a soname and no interpreter, and does preload. */
        if (entries[i].d_tag == DT_SONAME)
            facts->is_static = false;
        if (entries[i].d_tag != DT_NEEDED)
            continue;
        const char *library = string_at(image, strings + entries[i].d_un.d_val);
        facts->has_own_malloc |= is_sanitizer(library);
        facts->links_contender |= contenders_include(library);
        facts->links_jemalloc |= strstr(library, "libjemalloc") != NULL;
    }
}

static void read_sections(ElfFacts *facts, Image image, const ElfW(Ehdr) * header)
{
    const ElfW(Shdr) *all = table_at(image, header->e_shoff, header->e_shnum * sizeof *all);
    for (size_t i = 0; all && i < header->e_shnum; i++) {
        if (all[i].sh_link >= header->e_shnum)
            continue;
        size_t strings = all[all[i].sh_link].sh_offset;
        if (all[i].sh_type == SHT_DYNSYM)
            read_symbols(facts, image, &all[i], strings);
        else if (all[i].sh_type == SHT_DYNAMIC)
            read_dynamic(facts, image, &all[i], strings);
    }
}

static void read_segments(ElfFacts *facts, Image image, const ElfW(Ehdr) * header)
{
#ifdef __GLIBC__
    const bool built_for_musl = false;
#else
    const bool built_for_musl = true;
#endif
    const ElfW(Phdr) *all = table_at(image, header->e_phoff, header->e_phnum * sizeof *all);
    facts->is_static = all && header->e_phnum > 0;
    for (size_t i = 0; all && i < header->e_phnum; i++) {
        if (all[i].p_type != PT_INTERP)
            continue;
        bool uses_musl = strstr(string_at(image, all[i].p_offset), "ld-musl") != NULL;
        facts->has_other_libc = uses_musl != built_for_musl;
        facts->is_static = false;
    }
}

static ElfFacts examine_image(Image image)
{
    ElfFacts facts = {0};
    const ElfW(Ehdr) *header = table_at(image, 0, sizeof *header), *own = &__ehdr_start;
    if (!header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return facts;
    facts.is_foreign = header->e_machine != own->e_machine ||
                       header->e_ident[EI_CLASS] != own->e_ident[EI_CLASS] ||
                       header->e_ident[EI_DATA] != own->e_ident[EI_DATA];
    if (!facts.is_foreign) {
        read_segments(&facts, image, header);
        read_sections(&facts, image, header);
    }
    return facts;
}

ElfFacts elf_examine(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0)
        return (ElfFacts){0};
    size_t size = (size_t)status.st_size;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
    if (bytes == MAP_FAILED)
        return (ElfFacts){0};
    ElfFacts facts = examine_image((Image){bytes, size});
    munmap(bytes, size);
    return facts;
}
