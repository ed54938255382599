/* Producers and consumers, after Lever and Boreham's xmalloc-test: half of the threads allocate,
 * and the others free. Blocks cross in batches, so that the queue's own lock costs little. */
#include "bench/workloads/workload.h"

#include <pthread.h>
#include <stdbool.h>

enum { BATCH_BLOCKS = 1024 };

typedef struct {
    uint64_t *blocks[BATCH_BLOCKS];
} Batch;

typedef struct {
    pthread_mutex_t lock; /* guards the ring and the counts */
    pthread_cond_t has_room, has_batch;
    Batch *ring;
    size_t capacity, pushed, popped;
    size_t producers, total;
    void (*watch)(size_t done, size_t total);
} Queue;

static void produce_batch(Worker *worker, Queue *queue)
{
    Batch batch;
    slots_fill_small(worker, batch.blocks, BATCH_BLOCKS);
    pthread_mutex_lock(&queue->lock);
    while (queue->pushed - queue->popped == queue->capacity)
        pthread_cond_wait(&queue->has_room, &queue->lock);
    queue->ring[queue->pushed++ % queue->capacity] = batch;
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->has_batch);
}

/* False once every batch has been taken. */
static bool consume_batch(Worker *worker, Queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while (queue->popped == queue->pushed && queue->popped < queue->total)
        pthread_cond_wait(&queue->has_batch, &queue->lock);
    if (queue->popped == queue->total) {
        pthread_mutex_unlock(&queue->lock);
        pthread_cond_broadcast(&queue->has_batch);
        return false;
    }
    Batch batch = queue->ring[queue->popped++ % queue->capacity];
    if (queue->watch != NULL)
        queue->watch(queue->popped, queue->total);
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->has_room);
    slots_clear(worker, batch.blocks, BATCH_BLOCKS);
    return true;
}

static void take_part(size_t index, void *shared)
{
    Queue *queue = shared;
    Worker worker = worker_start(200 + index);
    if (index < queue->producers) {
        for (size_t batch = index; batch < queue->total; batch += queue->producers)
            produce_batch(&worker, queue);
    } else {
        /* With no other thread, this one is its own producer and keeps the queue full. */
        do {
            while (queue->producers == 0 && queue->pushed < queue->total &&
                   queue->pushed - queue->popped < queue->capacity)
                produce_batch(&worker, queue);
        } while (consume_batch(&worker, queue));
    }
    worker_retire(worker);
}

void handoff_watched(Work work, void (*watch)(size_t done, size_t total))
{
    Queue queue = {.lock = PTHREAD_MUTEX_INITIALIZER,
                   .has_room = PTHREAD_COND_INITIALIZER,
                   .has_batch = PTHREAD_COND_INITIALIZER,
                   .capacity = 1 + (work.live - 1) / BATCH_BLOCKS,
                   .producers = work.threads / 2,
                   .total = 1 + (work.steps - 1) / BATCH_BLOCKS,
                   .watch = watch};
    queue.ring = table_map(queue.capacity, sizeof *queue.ring);
    threads_run(work.threads, take_part, &queue);
}

void run_handoff(Work work)
{
    handoff_watched(work, NULL);
}
