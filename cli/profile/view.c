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

/* Whether an older process of the view has the blocks that this one inherited. */
static bool has_elder(const View *view, const ProcessNote *note)
{
    for (size_t i = 0; i < view->part_count; i++) {
        const ProcessNote *other = &view->parts[i].profile->note;
        if (other->loaded == note->loaded && other->started < note->started)
            return true;
    }
    return false;
}

static void add_stacks(View *view, FrameTable *table, const HeapProfile *profile, double sign)
{
    bool is_shared = view->part_count > 1 && has_elder(view, &profile->note);
    size_t count = profile->record_count - (is_shared ? profile->note.inherited : 0);
    for (const ProfileRecord *record = profile->records; count-- > 0; record++) {
        Amount amount = view->kind == VIEW_ALLOCATED ? record->allocated : record->live;
        if (amount.samples == 0)
            continue;
        Stack *stack = &view->stacks[view->stack_count++];
        stack->list = record_frames(table, profile, record);
        amount_add(&stack->amount, amount, sign);
        amount_add(sign > 0 ? &view->total : &view->base_total, amount, 1);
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

/* The index of a stack's call site. */
static size_t find_site(const FrameList *list, const Wrappers *wrappers)
{
    const Frame *const *frames = list->frames;
    size_t first = 0;
    /* A wrapper's helpers have no names in a stripped program, so they are skipped with it. */
    for (size_t i = 0; i < list->depth; i++) {
        if (wrappers_hold(wrappers, frames[i]) || (i == first && frames[i]->is_runtime))
            first = i + 1;
        else if (frames[i]->function && !frames[i]->is_runtime)
            break;
    }
    /* The runtime's own memory has no other frame, except perhaps the program's _start. */
    bool is_entry_point =
        first + 1 == list->depth && !frames[first]->file && !is_main(frames[first]);
    return first == list->depth || is_entry_point ? 0 : first;
}

static void add_to_sites(Site *root, const Stack *stack, const Wrappers *wrappers)
{
    const Frame *const *frames = stack->list.frames;
    size_t depth = stack->list.depth, first = find_site(&stack->list, wrappers);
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

/* Its `profile` has no path if the process has no part in such a view. */
static ViewPart part_of(const ProfiledProcess *process, ViewKind kind)
{
    if (kind == VIEW_GROWTH)
        return (ViewPart){process->earlier.path ? &process->later : &process->earlier,
                          &process->earlier};
    return (ViewPart){kind == VIEW_PEAK ? &process->at_peak : process_last(process), NULL};
}

View view_make(FrameTable *table, Wrappers *wrappers, ViewKind kind,
               const ProfiledProcess *processes, size_t count)
{
    View view = {.kind = kind, .parts = must_calloc(count, sizeof(ViewPart))};
    size_t records = 0;
    for (size_t i = 0; i < count; i++) {
        ViewPart part = part_of(&processes[i], kind);
        bool is_apart = count > 1 && processes[i].is_apart;
        if (!part.profile->path || (is_apart && kind == VIEW_PEAK))
            continue;
        view.parts[view.part_count++] = part;
        view.spans_time |= is_apart;
        records += part.profile->record_count + (part.base ? part.base->record_count : 0);
    }
    view.stacks = must_calloc(records, sizeof(Stack));
    for (size_t i = 0; i < view.part_count; i++) {
        add_stacks(&view, table, view.parts[i].profile, 1);
        if (view.parts[i].base)
            add_stacks(&view, table, view.parts[i].base, -1);
    }
    merge_stacks(&view);
    wrappers_judge(wrappers, table);
    for (size_t i = 0; i < view.stack_count; i++)
        add_to_sites(&view.root, &view.stacks[i], wrappers);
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
    free(view->parts);
    free_callers(&view->root);
}
