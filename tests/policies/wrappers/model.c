#include "tests/policies/wrappers/model.h"

#include "tests/policies/wrappers/harness.h"

static void insert(Model *model, Run *place, Run run)
{
    assert_true(model->count < COUNT_OF(model->runs));
    memmove(place + 1, place, (size_t)(model->runs + model->count++ - place) * sizeof run);
    *place = run;
}

static void merge_with_next(Model *model, Run *run)
{
    Run *end = model->runs + model->count, *next = run + 1;
    if (next == end || !run->free || !next->free || run->at + run->bytes != next->at)
        return;
    run->bytes += next->bytes;
    memmove(next, next + 1, (size_t)(end - next - 1) * sizeof *run);
    model->count--;
}

void model_add(Model *model, char *at, size_t bytes)
{
    insert(model, model->runs + model->count, (Run){at, bytes, false});
    model_free(model, at);
}

Run *model_choose(Model *model, size_t bytes)
{
    Run *chosen = NULL;
    for (Run *run = model->runs; run < model->runs + model->count; run++)
        if (run->free && run->bytes >= bytes &&
            (!chosen || model->pick == PICK_HIGHEST ||
             (model->pick == PICK_SMALLEST && run->bytes < chosen->bytes) ||
             (model->pick == PICK_LARGEST && run->bytes > chosen->bytes)))
            chosen = run;
    return chosen;
}

char *model_take(Model *model, size_t bytes)
{
    Run *run = model_choose(model, bytes);
    if (!run)
        return NULL;
    size_t rest = run->bytes - bytes;
    if (rest && rest >= model->rest_min) {
        size_t low = model->cut_high ? rest : bytes;
        insert(model, run + 1, (Run){run->at + low, run->bytes - low, true});
        run->bytes = low;
        run += model->cut_high;
    }
    run->free = false;
    return run->at;
}

Run *model_run_at(Model *model, const char *at)
{
    Run *run = model->runs;
    while (run->at != at)
        assert_true(++run < model->runs + model->count);
    return run;
}

void model_free(Model *model, const char *at)
{
    Run *run = model_run_at(model, at);
    run->free = true;
    merge_with_next(model, run);
    if (run > model->runs)
        merge_with_next(model, run - 1);
}

char *model_victim(const Model *model, size_t step)
{
    size_t percent_freeing = step / 1500 % 2 ? 70 : 30;
    if (!model->count || draw_below(100) >= percent_freeing)
        return NULL;
    size_t first = draw_below(model->count);
    for (size_t i = 0; i < model->count; i++)
        if (!model->runs[(first + i) % model->count].free)
            return model->runs[(first + i) % model->count].at;
    return NULL;
}
