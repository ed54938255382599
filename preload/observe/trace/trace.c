/* Turns calls into trace records. */
#include "preload/observe/trace/trace.h"

#include "preload/observe/output/stderr.h"
#include "preload/observe/trace/trace_file.h"
#include "preload/observe/trace/trace_format.h"
#include "preload/observe/trace/trace_path.h"
#include "src/os/os.h"

static struct {
    bool *same_process; /* NULL until opened; the kernel clears it in the child of any fork */
    uint64_t last_block;
    uint64_t last_thread;
    uint64_t threads;
} trace;

/* Threads count from 1, in the order of their first call. */
static THREAD_LOCAL uint64_t thread_number;

static uint8_t *put_block(uint8_t *out, const void *block)
{
    uint64_t from = trace.last_block;
    trace.last_block = (uintptr_t)block >> TRACE_ADDRESS_SHIFT;
    return trace_number_put(out, trace_distance_encode(from, trace.last_block));
}

/* Returns where the record's numbers go, or NULL if nothing is being recorded. */
static inline uint8_t *record_begin(unsigned tag)
{
    if (!trace.same_process)
        return NULL;
    if (!*trace.same_process)
        trace_forked();
    uint8_t *out = trace_file_reserve(2 * TRACE_RECORD_MAX_BYTES);
    if (!out)
        return NULL;
    if (thread_number == 0)
        thread_number = ++trace.threads;
    if (thread_number != trace.last_thread) {
        trace.last_thread = thread_number;
        *out++ = TRACE_THREAD;
        out = trace_number_put(out, thread_number);
    }
    *out++ = (uint8_t)tag;
    return out;
}

static void record_end_request(uint8_t *out, size_t size, const void *block)
{
    out = trace_number_put(out, size);
    trace_file_commit(block ? put_block(out, block) : out);
}

void trace_allocate(const void *block, size_t size, size_t alignment, bool zeroed)
{
    unsigned tag = alignment ? TRACE_ALIGNED : zeroed ? TRACE_CALLOC : TRACE_MALLOC;
    uint8_t *out = record_begin(block ? tag : tag + TRACE_FAILED);
    if (out)
        record_end_request(alignment ? trace_number_put(out, alignment) : out, size, block);
}

void trace_reallocate(const void *old, const void *block, size_t size)
{
    uint8_t *out = record_begin(block ? TRACE_REALLOC : TRACE_REALLOC + TRACE_FAILED);
    if (out)
        record_end_request(put_block(out, old), size, block);
}

void trace_free(const void *block)
{
    uint8_t *out = record_begin(TRACE_FREE);
    if (out)
        trace_file_commit(put_block(out, block));
}

/* _Fork() and clone() run no fork handlers, and their child must not write to the parent's file. */
static bool *fork_flag_create(void)
{
    static bool never_cleared;
    bool *flag = os_map(NULL, sizeof *flag);
    if (!flag)
        return &never_cleared;
    os_clear_on_fork(flag, sizeof *flag);
    return flag;
}

/* A process that has called exec carries on in the file that it had. */
static bool resume(const char *path)
{
    if (!trace_file_resume(path))
        return false;
    uint8_t *out = trace_file_reserve(1);
    if (out) {
        *out++ = TRACE_EXEC;
        trace_file_commit(out);
    }
    return true;
}

static bool open_file(const char *pattern)
{
    if (!trace_path_set(pattern))
        return false;
    const char *path = trace_path_of_first();
    if (path && resume(path))
        return true;
    path = trace_path_of_self();
    return path && (resume(path) || trace_file_create(path));
}

bool trace_open(const char *path_pattern)
{
    stderr_remember();
    if (!open_file(path_pattern))
        return false;
    trace.same_process = fork_flag_create();
    *trace.same_process = true;
    trace_path_export();
    return true;
}

void trace_forked(void)
{
    if (!trace.same_process)
        return;
    *trace.same_process = true;
    trace.last_block = trace.last_thread = trace.threads = thread_number = 0;
    trace_file_drop();
    const char *path = trace_path_of_self();
    if (path)
        trace_file_create(path);
}

void trace_finish(void)
{
    if (trace.same_process && *trace.same_process)
        trace_file_finish();
}
