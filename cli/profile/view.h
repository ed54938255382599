/* Memory by call stack and by call site, for one process or several. */
#ifndef FITALLOC_CLI_VIEW_H
#define FITALLOC_CLI_VIEW_H

#include "cli/profile/record_frames.h"
#include "cli/profile/service.h"
#include "cli/profile/wrappers.h"

typedef struct {
    FrameList list;
    Amount amount;
} Stack;

/* A frame, and the memory of the stacks that lead through it to a call site. */
typedef struct Site {
    const Frame *frame;
    const Frame *via; /* for a call site, the skipped function that it always calls; or NULL */
    Amount amount;
    struct Site *callers; /* largest first */
    size_t caller_count;
} Site;

/* In VIEW_GROWTH, amounts may be negative. VIEW_ALLOCATED counts the freed blocks too. */
typedef enum { VIEW_PEAK, VIEW_EXIT, VIEW_GROWTH, VIEW_ALLOCATED, VIEW_KINDS } ViewKind;

/* One process's part in a view. */
typedef struct {
    const HeapProfile *profile;
    const HeapProfile *base; /* for VIEW_GROWTH, what is subtracted */
} ViewPart;

typedef struct {
    ViewKind kind;
    ViewPart *parts; /* none if no process has the profiles for this kind */
    size_t part_count;
    bool spans_time; /* not all of them ran at once */
    Amount total, base_total;
    Stack *stacks; /* all different, largest first */
    size_t stack_count;
    /* Holds the total, and its callers are the call sites. A call site is the innermost frame that
     * is no wrapper and not the runtime's, so that memory is not put down to xmalloc or strdup. */
    Site root;
} View;

/* Adds the processes up. A block that a fork has given to several of them counts once. */
View view_make(FrameTable *table, Wrappers *wrappers, ViewKind kind,
               const ProfiledProcess *processes, size_t count);
void view_free(View *view);

#endif
