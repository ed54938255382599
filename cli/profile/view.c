#include "cli/profile/view.h"

#include "cli/report/errors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int order_by_frames(const void *left, const void *right)
{
    const FrameList *a = &((const Stack *)left)->list, *b = &((const Stack *)right)->list;
    for (size_t i = 0; i < a->depth && i < b->depth; i++) {
        if (a->frames[i] != b->frames[i])
            return a->frames[i]->index < b->frames[i]->index ? -1 : 1;
    }
    return (a->depth > b->depth) - (a->depth < b->depth);
}

static int largest_stack_first(const void *left, const void *right)
{
    double a = ((const Stack *)left)->amount.bytes, b = ((const Stack *)right)->amount.bytes;
    return a != b ? (a < b) - (a > b) : order_by_frames(left, right);
}

static int largest_site_first(const void *left, const void *right)
{
    const Site *a = left, *b = right;
    if (a->amount.bytes != b->amount.bytes)
        return a->amount.bytes < b->amount.bytes ? 1 : -1;
    return strcmp(a->frame->place, b->frame->place);
}

static void add_stacks(View *view, FrameTable *table, const HeapProfile *profile, double sign)
{
    for (size_t i = 0; i < profile->record_count; i++) {
        Stack *stack = &view->stacks[view->stack_count++];
        stack->list = record_frames(table, profile, &profile->records[i]);
        amount_add(&stack->amount, profile->records[i].live, sign);
    }
}

/* Leaves one of each, and none that holds as much as it did before. */
static void merge_stacks(View *view)
{
    Stack *stacks = view->stacks;
    size_t kept = 0;
    qsort(stacks, view->stack_count, sizeof *stacks, order_by_frames);
    for (size_t i = 0; i < view->stack_count; i++) {
        if (i + 1 < view->stack_count && order_by_frames(&stacks[i], &stacks[i + 1]) == 0)
            amount_add(&stacks[i + 1].amount, stacks[i].amount, 1);
        else if (fabs(stacks[i].amount.bytes) >= 0.5) {
            stacks[kept++] = stacks[i];
            continue;
        }
        free(stacks[i].list.frames);
    }
    view->stack_count = kept;
    qsort(stacks, kept, sizeof *stacks, largest_stack_first);
}

static Site *add_to_caller(Site *callee, const Frame *frame, Amount amount)
{
    size_t i = 0;
    while (i < callee->caller_count && callee->callers[i].frame != frame)
        i++;
    if (i == callee->caller_count) {
        callee->callers = must_grow(callee->callers, callee->caller_count++, sizeof(Site));
        callee->callers[i] = (Site){.frame = frame};
    }
    amount_add(&callee->callers[i].amount, amount, 1);
    return &callee->callers[i];
}

static bool is_main(const Frame *frame)
{
    return frame->function && strcmp(frame->function, "main") == 0;
}

static void add_to_sites(Site *root, const Stack *stack)
{
    const Frame *const *frames = stack->list.frames;
    size_t depth = stack->list.depth, first = 0;
    while (first < depth && frames[first]->is_runtime)
        first++;
    /* The runtime's own memory has no other frame, except perhaps the program's _start. */
    bool is_entry_point = first + 1 == depth && !frames[first]->file && !is_main(frames[first]);
    if (first == depth || is_entry_point)
        first = 0;

    amount_add(&root->amount, stack->amount, 1);
    size_t known = root->caller_count;
    Site *site = add_to_caller(root, frames[first], stack->amount);
    const Frame *via = first > 0 && frames[first - 1]->function ? frames[first - 1] : NULL;
    if (root->caller_count > known)
        site->via = via;
    else if (site->via && (!via || strcmp(via->function, site->via->function) != 0))
        site->via = NULL;
    for (size_t i = first + 1; i < depth && !is_main(site->frame); i++) {
        if (!frames[i]->is_runtime || frames[first]->is_runtime)
            site = add_to_caller(site, frames[i], stack->amount);
    }
}

static void sort_sites(Site *site)
{
    if (site->caller_count > 1)
        qsort(site->callers, site->caller_count, sizeof(Site), largest_site_first);
    for (size_t i = 0; i < site->caller_count; i++)
        sort_sites(&site->callers[i]);
}

View view_make(FrameTable *table, ViewKind kind, const HeapProfile *profile,
               const HeapProfile *base)
{
    View view = {.kind = kind, .profile = profile, .base = base};
    view.stacks =
        must_calloc(profile->record_count + (base ? base->record_count : 0), sizeof(Stack));
    add_stacks(&view, table, profile, 1);
    if (base)
        add_stacks(&view, table, base, -1);
    merge_stacks(&view);
    for (size_t i = 0; i < view.stack_count; i++)
        add_to_sites(&view.root, &view.stacks[i]);
    sort_sites(&view.root);
    return view;
}

static void free_callers(Site *site)
{
    for (size_t i = 0; i < site->caller_count; i++)
        free_callers(&site->callers[i]);
    free(site->callers);
}

void view_free(View *view)
{
    for (size_t i = 0; i < view->stack_count; i++)
        free(view->stacks[i].list.frames);
    free(view->stacks);
    free_callers(&view->root);
}
