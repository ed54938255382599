/* A file that the library must find again, although the program may close or reuse any descriptor.
 */
#ifndef FITALLOC_HELD_H
#define FITALLOC_HELD_H

#include "src/os/file.h"

/* All zeros is no file. */
typedef struct {
    bool known;
    dev_t device;
    ino_t inode;
} FileId;

FileId file_id_of(int descriptor);
bool file_id_is(FileId id, int descriptor);

typedef struct {
    FileId id;
    int descriptor; /* out of the program's way, and to be trusted only after held_recover */
    char path[PATH_MAX];
} Held;

/* Each returns the descriptor, or -errno. */
int held_open(Held *held, const char *path, int flags);
int held_copy(Held *held, int descriptor);
/* If the descriptor is no longer the file's, opens the path again with `flags`. */
int held_recover(Held *held, int flags);

void held_close(Held *held);

#endif
