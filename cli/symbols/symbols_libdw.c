/* Functions, files and lines from the symbol table and DWARF, through elfutils.
 *
 * This file does its own searching. libdw reads the whole symbol table for each address, and misses
 * a unit that has no .debug_aranges (clang's default) and a function nested in a namespace. */
#include "cli/symbols/symbols.h"

#include "cli/report/errors.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Deeper than real code nests; a damaged file must not exhaust the stack. */
enum { DEEPEST_SCOPE = 256 };

/* A range of the code of a unit or a function. */
typedef struct {
    Dwarf_Addr low, high;
    Dwarf_Die die;
} Span;

typedef struct {
    Span *spans;
    size_t count;
} SpanList;

typedef struct {
    GElf_Addr start, size;
    const char *name;
} Symbol;

struct Symbols {
    Dwfl_Callbacks callbacks;
    char *debug_path, *build_id;
    Dwfl *session;
    Dwfl_Module *module;
    Dwarf_Addr dwarf_bias;
    Symbol *table; /* by address */
    size_t table_count;
    SpanList units;
    SpanList functions; /* of the units that have been asked about */
};

const bool symbols_are_supported = true;

static void spans_add(SpanList *list, Dwarf_Die *die)
{
    Dwarf_Addr base, low, high;
    for (ptrdiff_t next = 0; (next = dwarf_ranges(die, next, &base, &low, &high)) > 0;) {
        /* The linker leaves the code that it discarded at address zero. */
        if (low == 0)
            continue;
        list->spans = must_grow(list->spans, list->count, sizeof(Span));
        list->spans[list->count++] = (Span){low, high, *die};
    }
}

static Dwarf_Die *spans_find(const SpanList *list, Dwarf_Addr address)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->spans[i].low <= address && address < list->spans[i].high)
            return &list->spans[i].die;
    }
    return NULL;
}

/* Of two names for one function, the shorter is usually the public one. It comes last. */
static int order_symbols(const void *left, const void *right)
{
    const Symbol *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return (int)strlen(b->name) - (int)strlen(a->name);
}

static void read_table(Symbols *symbols)
{
    int count = dwfl_module_getsymtab(symbols->module);
    symbols->table = must_calloc(count > 0 ? (size_t)count : 0, sizeof(Symbol));
    for (int i = 0; i < count; i++) {
        GElf_Sym entry;
        GElf_Addr start;
        const char *name =
            dwfl_module_getsym_info(symbols->module, i, &entry, &start, NULL, NULL, NULL);
        if (name && *name && entry.st_size > 0 && entry.st_shndx != SHN_UNDEF &&
            GELF_ST_TYPE(entry.st_info) == STT_FUNC)
            symbols->table[symbols->table_count++] = (Symbol){start, entry.st_size, name};
    }
    qsort(symbols->table, symbols->table_count, sizeof(Symbol), order_symbols);
}

static const char *find_symbol(const Symbols *symbols, GElf_Addr address)
{
    size_t low = 0, high = symbols->table_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (symbols->table[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    /* In a stripped file, the nearest symbol may be far from the code. */
    const Symbol *nearest = low > 0 ? &symbols->table[low - 1] : NULL;
    return nearest && address - nearest->start < nearest->size ? nearest->name : NULL;
}

static void read_build_id(Symbols *symbols)
{
    const unsigned char *bytes;
    GElf_Addr address;
    int count = dwfl_module_build_id(symbols->module, &bytes, &address);
    symbols->build_id = must_calloc(count > 0 ? (size_t)count + 1 : 1, 2);
    for (int i = 0; i < count; i++)
        sprintf(symbols->build_id + 2 * i, "%02x", bytes[i]);
}

const char *symbols_build_id(const Symbols *symbols)
{
    return symbols->build_id;
}

Symbols *symbols_open(const char *path, int fd, const char *sysroot)
{
    /* With it, libdw would ask a server for the debug files that are not on this machine. */
    unsetenv("DEBUGINFOD_URLS");
    Symbols *symbols = must_calloc(1, sizeof *symbols);
    symbols->debug_path = must_format(":.debug:%s/usr/lib/debug:/usr/lib/debug", sysroot);
    symbols->callbacks = (Dwfl_Callbacks){.find_debuginfo = dwfl_standard_find_debuginfo,
                                          .debuginfo_path = &symbols->debug_path};
    symbols->session = dwfl_begin(&symbols->callbacks);
    if (symbols->session)
        symbols->module = dwfl_report_elf(symbols->session, path, path, fd, 0, true);
    if (!symbols->module) {
        close(fd);
        symbols_close(symbols);
        return NULL;
    }
    dwfl_report_end(symbols->session, NULL, NULL);
    read_table(symbols);
    read_build_id(symbols);

    Dwarf *dwarf = dwfl_module_getdwarf(symbols->module, &symbols->dwarf_bias);
    Dwarf_Die die;
    for (Dwarf_CU *unit = NULL;
         dwarf && !dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &die, NULL);)
        spans_add(&symbols->units, &die);
    return symbols;
}

void symbols_close(Symbols *symbols)
{
    dwfl_end(symbols->session);
    free(symbols->debug_path);
    free(symbols->build_id);
    free(symbols->table);
    free(symbols->units.spans);
    free(symbols->functions.spans);
    free(symbols);
}

static bool address_of(const Symbols *symbols, uint64_t offset, Dwarf_Addr *address)
{
    GElf_Addr bias;
    GElf_Phdr segment;
    Elf *elf = dwfl_module_getelf(symbols->module, &bias);
    for (int i = 0; elf && gelf_getphdr(elf, i, &segment); i++) {
        if (segment.p_type == PT_LOAD && offset - segment.p_offset < segment.p_filesz) {
            *address = offset - segment.p_offset + segment.p_vaddr + bias;
            return true;
        }
    }
    return false;
}

static void add_functions(SpanList *functions, Dwarf_Die *parent, unsigned depth)
{
    Dwarf_Die child;
    if (depth == DEEPEST_SCOPE || dwarf_child(parent, &child) != 0)
        return;
    do {
        if (dwarf_tag(&child) == DW_TAG_subprogram)
            spans_add(functions, &child);
        add_functions(functions, &child, depth + 1);
    } while (dwarf_siblingof(&child, &child) == 0);
}

static Dwarf_Die *find_function(Symbols *symbols, Dwarf_Die *unit, Dwarf_Addr address)
{
    Dwarf_Die *known = spans_find(&symbols->functions, address), split;
    if (known)
        return known;
    /* With -gsplit-dwarf the functions are in a file of their own. */
    bool is_split =
        dwarf_cu_info(unit->cu, NULL, NULL, NULL, &split, NULL, NULL, NULL) == 0 && split.addr;
    size_t earlier = symbols->functions.count;
    add_functions(&symbols->functions, is_split ? &split : unit, 0);
    known = spans_find(&symbols->functions, address);
    if (!known)
        symbols->functions.count = earlier;
    return known;
}

/* Steps into the block or inlined call that holds the address. */
static bool enter_scope(Dwarf_Die *scope, Dwarf_Addr address)
{
    Dwarf_Die child;
    if (dwarf_child(scope, &child) != 0)
        return false;
    do {
        if (dwarf_haspc(&child, address) == 1) {
            *scope = child;
            return true;
        }
    } while (dwarf_siblingof(&child, &child) == 0);
    return false;
}

static const char *string_of(Dwarf_Die *die, unsigned name)
{
    Dwarf_Attribute attribute;
    return dwarf_formstring(dwarf_attr_integrate(die, name, &attribute));
}

static bool number_of(Dwarf_Die *die, unsigned name, Dwarf_Word *number)
{
    Dwarf_Attribute attribute;
    return dwarf_formudata(dwarf_attr(die, name, &attribute), number) == 0;
}

static bool is_mangled(const char *symbol)
{
    return symbol && (strncmp(symbol, "_Z", 2) == 0 || strncmp(symbol, "_R", 2) == 0);
}

/* A mangled name holds the scope and the parameters, and a static C++ function has one only in the
 * symbol table. In C the source's name is better than the linker's, such as __GI___strdup. */
static const char *name_of(Dwarf_Die *function, const char *symbol)
{
    const char *mangled[] = {string_of(function, DW_AT_linkage_name),
                             string_of(function, DW_AT_MIPS_linkage_name), symbol};
    for (size_t i = 0; i < COUNT_OF(mangled); i++) {
        if (is_mangled(mangled[i]))
            return mangled[i];
    }
    const char *name = string_of(function, DW_AT_name);
    return name ? name : symbol;
}

/* Where an inlined function was called. */
static SourcePosition call_position(Dwarf_Die *inlined)
{
    SourcePosition position = {0};
    Dwarf_Word index, line;
    Dwarf_Files *files;
    Dwarf_Die unit;
    if (number_of(inlined, DW_AT_call_file, &index) && number_of(inlined, DW_AT_call_line, &line) &&
        dwarf_getsrcfiles(dwarf_diecu(inlined, &unit, NULL, NULL), &files, NULL) == 0)
        position = (SourcePosition){.file = dwarf_filesrc(files, index, NULL, NULL),
                                    .line = (unsigned)line};
    return position;
}

/* gcc may split a function and inline the parts again, which looks like a call from its heading. */
static bool is_rejoined(Dwarf_Die *inlined, Dwarf_Die *caller)
{
    const char *name = string_of(inlined, DW_AT_name), *outer = string_of(caller, DW_AT_name);
    int heading;
    return name && outer && strcmp(name, outer) == 0 && dwarf_decl_line(caller, &heading) == 0 &&
           call_position(inlined).line == (unsigned)heading;
}

static void visit_in(Dwarf_Die *unit, SourcePosition position, PositionVisitor *visit,
                     void *context)
{
    const char *directory = string_of(unit, DW_AT_comp_dir);
    char *whole = NULL;
    if (position.file && position.file[0] != '/' && directory && directory[0] == '/')
        position.file = whole = must_format("%s/%s", directory, position.file);
    visit(context, &position);
    free(whole);
}

void symbols_find(Symbols *symbols, uint64_t offset, PositionVisitor *visit, void *context)
{
    Dwarf_Addr address;
    if (!address_of(symbols, offset, &address))
        return;
    const char *symbol = find_symbol(symbols, address);
    address -= symbols->dwarf_bias;
    Dwarf_Die *unit = spans_find(&symbols->units, address);
    if (!unit) {
        if (symbol)
            visit(context, &(SourcePosition){.symbol = symbol});
        return;
    }
    Dwarf_Line *row = dwarf_getsrc_die(unit, address);
    int line = 0;
    dwarf_lineno(row, &line);
    SourcePosition position = {.file = dwarf_linesrc(row, NULL, NULL), .line = (unsigned)line};

    Dwarf_Die *function = find_function(symbols, unit, address), inlined[DEEPEST_SCOPE];
    size_t depth = 0;
    for (Dwarf_Die scope = function ? *function : *unit;
         function && depth < DEEPEST_SCOPE && enter_scope(&scope, address);) {
        if (dwarf_tag(&scope) == DW_TAG_inlined_subroutine &&
            !is_rejoined(&scope, depth ? &inlined[depth - 1] : function))
            inlined[depth++] = scope;
    }
    while (depth-- > 0) {
        position.symbol = name_of(&inlined[depth], NULL);
        position.is_inlined = true;
        visit_in(unit, position, visit, context);
        position = call_position(&inlined[depth]);
    }
    position.symbol = function ? name_of(function, symbol) : symbol;
    visit_in(unit, position, visit, context);
}
