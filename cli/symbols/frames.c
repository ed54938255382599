#include "cli/symbols/frames.h"

#include "cli/report/errors.h"
#include "cli/symbols/demangle.h"
#include "cli/symbols/runtime.h"
#include "cli/symbols/symbols.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct Module {
    char *path;
    Symbols *symbols; /* or NULL */
    time_t changed;   /* zero once that has been warned of */
};

/* A call instruction, and the frames that it stands for: more than one where code was inlined. */
typedef struct {
    FrameTable *table;
    const char *module;
    uint64_t offset;
    FrameList list;
} Call;

static void open_symbols(Module *module, const char *sysroot)
{
    struct stat status;
    if (!symbols_are_supported || module->path[0] != '/')
        return;
    char *path = must_format("%s%s", sysroot, module->path);
    bool exists = stat(path, &status) == 0;
    int fd = exists && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    const char *cause =
        !exists || (fd < 0 && S_ISREG(status.st_mode)) ? strerror(errno) : "not an ELF file";
    module->symbols = fd < 0 ? NULL : symbols_open(path, fd, sysroot);
    if (!module->symbols)
        complain("warning: only offsets can be shown for %s: %s", frames_printable(path), cause);
    else if (!*sysroot) /* the time of a copy says nothing */
        module->changed = status.st_ctime;
    free(path);
}

static Module *known_module(const FrameTable *table, const char *path)
{
    for (size_t i = 0; i < table->module_count; i++) {
        if (strcmp(table->modules[i]->path, path) == 0)
            return table->modules[i];
    }
    return NULL;
}

static Module *add_module(FrameTable *table, const char *path)
{
    Module *module = must_calloc(1, sizeof *module);
    module->path = must_format("%s", path);
    table->modules = must_grow(table->modules, table->module_count, sizeof(Module *));
    return table->modules[table->module_count++] = module;
}

static Module *find_module(FrameTable *table, const char *path)
{
    Module *module = known_module(table, path);
    if (!module)
        open_symbols(module = add_module(table, path), table->sysroot ? table->sysroot : "");
    return module;
}

const char *frames_module_of_build(FrameTable *table, const char *module, const char *build_id)
{
    const Symbols *symbols = find_module(table, module)->symbols;
    if (!symbols || strncmp(symbols_build_id(symbols), build_id, strlen(build_id)) == 0)
        return module;
    char *name = must_format("%s (build %.8s)", module, build_id);
    const Module *other = known_module(table, name);
    if (!other) {
        other = add_module(table, name);
        complain("warning: only offsets can be shown for %s: the file here is another build; "
                 "--sysroot can name a directory with the right one",
                 frames_printable(name));
    }
    free(name);
    return other->path;
}

/* A file under the working directory keeps its way from there, and any other its last part. */
static const char *short_path(const char *path)
{
    char directory[PATH_MAX];
    size_t length = getcwd(directory, sizeof directory) ? strlen(directory) : 0;
    bool is_under = length > 1 && strncmp(path, directory, length) == 0 && path[length] == '/';
    return is_under ? path + length + 1 : basename(path);
}

char *frames_printable(char *text)
{
    for (char *each = text; *each; each++) {
        if ((unsigned char)*each < ' ' || *each == '\177')
            *each = '?';
    }
    return text;
}

static void describe(Frame *frame)
{
    frame->name = frames_printable(demangle_shorten(frame->function ? frame->function : "?"));
    if (frame->file)
        frame->place = must_format("%s:%u", short_path(frame->file), frame->line);
    else if (frame->module)
        frame->place = must_format("%s+0x%" PRIx64, basename(frame->module), frame->offset);
    else if (frame->offset)
        frame->place = must_format("0x%" PRIx64, frame->offset);
    else
        frame->place = must_format("%s", "");
    frames_printable(frame->place);
}

static int order_texts(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "");
}

static int order_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

/* One line may have been compiled into many calls, which are all the same place. */
static int order_frames(const void *left, const void *right)
{
    const Frame *a = left, *b = right;
    int order = order_texts(a->file, b->file);
    if (!order)
        order = a->file ? order_numbers(a->line, b->line) : order_numbers(a->offset, b->offset);
    if (!order && !a->file)
        order = order_texts(a->module, b->module);
    return order ? order : order_texts(a->function, b->function);
}

static int order_calls(const void *left, const void *right)
{
    const Call *a = left, *b = right;
    return a->offset != b->offset ? order_numbers(a->offset, b->offset)
                                  : order_texts(a->module, b->module);
}

/* The item of the tree that equals `item`, which is added if there is none. */
static void *intern(void **tree, void *item, int (*order)(const void *, const void *))
{
    void **found = tsearch(item, tree, order);
    if (!found)
        die("out of memory");
    return *found;
}

static void frame_free(void *item)
{
    Frame *frame = item;
    free(frame->function);
    free(frame->file);
    free(frame->name);
    free(frame->place);
    free(frame);
}

static void list_add(FrameList *list, const Frame *frame)
{
    list->frames = must_grow(list->frames, list->depth, sizeof(Frame *));
    list->frames[list->depth++] = frame;
}

static void add_position(void *context, const SourcePosition *position)
{
    Call *call = context;
    FrameTable *table = call->table;
    Frame *frame = must_calloc(1, sizeof *frame);
    *frame = (Frame){
        .function = position->symbol ? demangle(position->symbol) : NULL,
        .line = position->line,
        .module = call->module,
        .offset = call->offset,
        .is_inlined = position->is_inlined,
        .index = table->frame_count,
    };
    frame->is_runtime = runtime_holds(call->module, position, frame->function);
    /* Build directories leave paths such as build/../src/main.c. */
    if (position->file && position->line > 0 &&
        (position->file[0] != '/' || !strstr(position->file, "/.") ||
         !(frame->file = realpath(position->file, NULL))))
        frame->file = must_format("%s", position->file);

    const Frame *known = intern(&table->by_source, frame, order_frames);
    list_add(&call->list, known);
    if (known != frame) {
        frame_free(frame);
        return;
    }
    describe(frame);
    table->frames = must_grow(table->frames, table->frame_count, sizeof(Frame *));
    table->frames[table->frame_count++] = frame;
}

void frames_warn_if_changed(FrameTable *table, const char *module, const char *source,
                            time_t written)
{
    Module *known = find_module(table, module);
    if (known->changed <= written)
        return;
    complain("warning: %s has changed since %s was written, so its names and lines may be wrong",
             module, source);
    known->changed = 0;
}

static const Call *find_call(FrameTable *table, const Module *module, uint64_t offset)
{
    Call *call = must_calloc(1, sizeof *call);
    *call = (Call){.table = table, .module = module ? module->path : NULL, .offset = offset};
    const Call *known = intern(&table->by_offset, call, order_calls);
    if (known != call) {
        free(call);
        return known;
    }
    if (module && module->symbols)
        symbols_find(module->symbols, call->offset, add_position, call);
    if (call->list.depth == 0)
        add_position(call, &(SourcePosition){0});
    return call;
}

void frames_append(FrameTable *table, FrameList *stack, const char *module, uint64_t offset)
{
    const Call *call = find_call(table, module ? find_module(table, module) : NULL, offset);
    for (size_t i = 0; i < call->list.depth; i++)
        list_add(stack, call->list.frames[i]);
}

void frames_append_label(FrameTable *table, FrameList *stack, const char *label)
{
    Call none = {.table = table, .list = *stack};
    add_position(&none, &(SourcePosition){.symbol = label});
    *stack = none.list;
}

static void call_free(void *call)
{
    free(((Call *)call)->list.frames);
    free(call);
}

void frames_free(FrameTable *table)
{
    tdestroy(table->by_offset, call_free);
    tdestroy(table->by_source, frame_free);
    for (size_t i = 0; i < table->module_count; i++) {
        if (table->modules[i]->symbols)
            symbols_close(table->modules[i]->symbols);
        free(table->modules[i]->path);
        free(table->modules[i]);
    }
    free(table->modules);
    free(table->frames);
}
