/* First fit with headers and a free list. Link with the pkg-config module fitalloc-my-alloc. */
#ifndef MY_ALLOC_H
#define MY_ALLOC_H

#ifdef __cplusplus
extern "C" {
#endif

struct Block {
    int block_size;           /* bytes of data */
    struct Block *next_block; /* the next free block; NULL in a block that is in use */
};

extern const int overhead_size; /* sizeof(struct Block) */
extern const int pointer_size;  /* sizeof(void *) */
/* The free blocks in address order, for reading only. */
extern struct Block *free_head;

/* Takes `size` bytes from malloc. It frees an earlier heap, so the program must not. */
void my_initialize_heap(int size);
void *my_alloc(int size);
void my_free(void *data);

#ifdef __cplusplus
}
#endif

#endif
