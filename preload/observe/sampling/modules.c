#include "preload/observe/sampling/modules.h"

#include "preload/loaded.h"
#include "preload/observe/sampling/bump.h"
#include "src/os/file.h"
#include "src/os/message.h"
#include "src/os/os.h"

#include <dlfcn.h>
#include <string.h>
#include <sys/auxv.h>

/* No process has addresses this high. Each shifted module gets 4 GiB of them. */
#define SHIFTED_START ((uintptr_t)1 << 57)
#define SHIFTED_STRIDE (4 * GIB)

typedef struct dl_phdr_info Image;

static Module *oldest;

/* Each pairs with the release in append. */
const Module *modules_oldest(void)
{
    return ACQUIRE(oldest);
}

const Module *module_next(const Module *module)
{
    return ACQUIRE(module->newer);
}

const Module *modules_find_shown(uintptr_t address)
{
    const Module *module = modules_oldest();
    while (module && !module_holds(module, address - module->shift))
        module = module_next(module);
    return module;
}

/* Two threads may each add the same module. The second is then shifted, which does no harm. */
static void append(Module *module)
{
    bool is_taken = false;
    Module **link = &oldest;
    for (size_t number = 0;; number++) {
        if (is_taken)
            module->shift = SHIFTED_START + number * SHIFTED_STRIDE - module->code.start;
        Module *other = NULL;
        if (__atomic_compare_exchange_n(link, &other, module, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE))
            return;
        is_taken |= other->code.start < module->code.end && module->code.start < other->code.end;
        link = &other->newer;
    }
}

static const char *copy_of(const char *text)
{
    char *copy = bump_allocate(strlen(text) + 1);
    return copy ? strcpy(copy, text) : NULL;
}

/* The loader's name may be relative to a directory that the program has left, so ask the kernel. */
static const char *path_of(const Module *module)
{
    if (module_holds(module, getauxval(AT_SYSINFO_EHDR)))
        return "[vdso]";
    struct {
        Text link;
        char path[PATH_MAX];
    } *scratch = os_map(NULL, sizeof *scratch); /* the stack may be a small one */
    if (!scratch)
        return NULL;
    text_add(&scratch->link, "/proc/self/map_files/");
    text_add_number(&scratch->link, module->code.start, 16);
    text_add(&scratch->link, "-");
    text_add_number(&scratch->link, module->code.end, 16);
    os_read_link(scratch->link.bytes, scratch->path);
    if (!scratch->path[0] && !module->name[0])
        os_read_link("/proc/self/exe", scratch->path);
    const char *path = scratch->path[0]  ? copy_of(scratch->path)
                       : module->name[0] ? module->name
                                         : copy_of((const char *)getauxval(AT_EXECFN));
    os_unmap(scratch, sizeof *scratch);
    return path;
}

static void read_build_id(Module *module, const ElfW(Phdr) * segment)
{
    size_t alignment = size_max(segment->p_align, 4);
    uintptr_t at = module->bias + segment->p_vaddr, end = at + segment->p_filesz;
    while (at + sizeof(ElfW(Nhdr)) <= end) {
        const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)at;
        uintptr_t contents = align_up((uintptr_t)(note + 1) + note->n_namesz, alignment);
        at = align_up(contents + note->n_descsz, alignment);
        if (at <= end && note->n_type == NT_GNU_BUILD_ID && note->n_namesz == sizeof "GNU" &&
            memcmp(note + 1, "GNU", sizeof "GNU") == 0) {
            module->loaded_build_id = (const uint8_t *)contents;
            module->build_id_bytes = size_min(note->n_descsz, BUILD_ID_BYTES_MAX);
            memcpy(module->build_id, module->loaded_build_id, module->build_id_bytes);
        }
    }
}

/* A tool that edits a module may leave its notes outside what is loaded. */
static bool is_loaded(const Image *image, const ElfW(Phdr) * part)
{
    for (size_t i = 0; i < image->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &image->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && part->p_vaddr >= segment->p_vaddr &&
            part->p_vaddr + part->p_filesz <= segment->p_vaddr + segment->p_filesz)
            return true;
    }
    return false;
}

static const Module *add_segment(const Image *image, Range code, uint64_t offset)
{
    Module *module = bump_allocate(sizeof *module);
    if (!module)
        return NULL;
    module->code = code;
    module->offset = offset;
    module->bias = image->dlpi_addr;
    for (size_t i = 0; i < image->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &image->dlpi_phdr[i];
        if (segment->p_type == PT_GNU_EH_FRAME && is_loaded(image, segment))
            module->unwind_table = (const uint8_t *)(module->bias + segment->p_vaddr);
        else if (segment->p_type == PT_NOTE && is_loaded(image, segment))
            read_build_id(module, segment);
    }
    if (!(module->name = copy_of(image->dlpi_name)) || !(module->path = path_of(module)))
        return NULL;
    append(module);
    return module;
}

/* Adds the segment of code that holds `address`, or with 0 each one. Returns the last. */
static const Module *add_image(const Image *image, uintptr_t address)
{
    const Module *added = NULL;
    size_t page = os_page_size();
    for (size_t i = 0; i < image->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &image->dlpi_phdr[i];
        uintptr_t start = image->dlpi_addr + segment->p_vaddr;
        Range code = {align_down(start, page), align_up(start + segment->p_filesz, page)};
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X &&
            (!address || (address >= code.start && address < code.end)))
            added = add_segment(image, code, align_down(segment->p_offset, page));
    }
    return added;
}

static int visit_image(Image *image, size_t size, void *address)
{
    (void)size;
    return add_image(image, (uintptr_t)address) && address;
}

/* For a C library without _dl_find_object. */
static const Module *find_among_known(uintptr_t address)
{
#ifndef __GLIBC__
    /* glibc's takes a lock that may not survive fork, so there a plugin stays unknown. */
    if (!modules_find_shown(address))
        dl_iterate_phdr(visit_image, (void *)address);
#endif
    return modules_find_shown(address);
}

#ifdef DLFO_STRUCT_HAS_EH_DBASE
/* Looked up by name, so that the library still loads on a glibc that lacks it. */
static __typeof__(_dl_find_object) *find_object;

static bool is_same(const Module *module, const struct dl_find_object *found, uintptr_t address)
{
    return module_holds(module, address) && module->bias == found->dlfo_link_map->l_addr &&
           (!module->unwind_table || module->unwind_table == found->dlfo_eh_frame) &&
           strcmp(module->name, found->dlfo_link_map->l_name) == 0 &&
           (!module->build_id_bytes ||
            memcmp(module->build_id, module->loaded_build_id, module->build_id_bytes) == 0);
}

static const Module *add_found(const struct dl_find_object *found, uintptr_t address)
{
    const ElfW(Ehdr) *header = found->dlfo_map_start;
    if (memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
        header->e_phoff + header->e_phnum * sizeof(ElfW(Phdr)) > os_page_size())
        return NULL;
    return add_image(&(Image){.dlpi_addr = found->dlfo_link_map->l_addr,
                              .dlpi_name = found->dlfo_link_map->l_name,
                              .dlpi_phdr = (const void *)((const char *)header + header->e_phoff),
                              .dlpi_phnum = header->e_phnum},
                     address);
}

const Module *modules_find(uintptr_t address)
{
    static const Module *hints[128];
    struct dl_find_object found;
    if (!find_object)
        return find_among_known(address);
    if (find_object((void *)address, &found) != 0)
        return NULL;
    const Module **hint = &hints[bits_mix((uintptr_t)found.dlfo_map_start) % COUNT_OF(hints)];
    /* Pairs with the release below. */
    const Module *module = ACQUIRE(*hint);
    if (module && is_same(module, &found, address))
        return module;
    for (module = modules_oldest(); module && !is_same(module, &found, address);)
        module = module_next(module);
    module = module ? module : add_found(&found, address);
    PUBLISH(*hint, module);
    return module;
}
#else
const Module *modules_find(uintptr_t address)
{
    return find_among_known(address);
}
#endif

void modules_open(void)
{
    if (oldest)
        return;
    dl_iterate_phdr(visit_image, NULL);
#ifdef DLFO_STRUCT_HAS_EH_DBASE
    find_object = loaded_function("libc.so", "_dl_find_object");
#endif
}
