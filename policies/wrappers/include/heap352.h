/* A heap on sbrk. Link with the pkg-config module fitalloc-heap352 or fitalloc-heap352-debug. */
#ifndef HEAP352_H
#define HEAP352_H

#ifdef __cplusplus
extern "C" {
#endif

/* FITALLOC_POLICY picks the rule: first (the default), best, worst or quick. */
void *malloc352(int nbytes);
void free352(void *ptr);

/* The test engine. A program may define either function itself. */
/* Reads config.txt now, which heap_test would otherwise do. */
void init_heap_test(void);
/* Makes the random calls that config.txt describes. */
void heap_test(void);

#ifdef __cplusplus
}
#endif

#endif
