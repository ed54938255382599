/* Memory by call stack and by call site: at one moment, or the change between two. */
#ifndef FITALLOC_CLI_VIEW_H
#define FITALLOC_CLI_VIEW_H

#include "cli/profile/record_frames.h"

typedef struct {
    FrameList list;
    Amount amount;
} Stack;

/* A frame, and the memory of the stacks that lead through it to a call site. */
typedef struct Site {
    const Frame *frame;
    const Frame *via; /* for a call site, the runtime's function that it always calls; or NULL */
    Amount amount;
    struct Site *callers; /* largest first */
    size_t caller_count;
} Site;

typedef enum { VIEW_PEAK, VIEW_EXIT, VIEW_GROWTH } ViewKind;

typedef struct {
    ViewKind kind;
    const HeapProfile *profile;
    const HeapProfile *base; /* for VIEW_GROWTH, what is subtracted; amounts may be negative */
    Stack *stacks;           /* all different, largest first */
    size_t stack_count;
    /* Holds the total, and its callers are the call sites. A call site is the innermost frame
     * that is not the runtime's, so that memory is not put down to strdup or std::allocator. */
    Site root;
} View;

View view_make(FrameTable *table, ViewKind kind, const HeapProfile *profile,
               const HeapProfile *base);
void view_free(View *view);

#endif
