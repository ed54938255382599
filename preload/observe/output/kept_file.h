/* A file that the library must find again, though the program may close or reuse descriptors. */
#ifndef FITALLOC_KEPT_FILE_H
#define FITALLOC_KEPT_FILE_H

#include "src/os/file.h"

/* All zeros is no file. */
typedef struct {
    bool known;
    dev_t device;
    ino_t inode;
} FileId;

FileId file_id_of(int descriptor);
FileId file_id_at(int directory, const char *name);
/* Both are false for no file. */
bool file_id_equals(FileId a, FileId b);
bool file_id_is(FileId id, int descriptor);

typedef struct {
    FileId id;
    int descriptor; /* out of the program's way, and to be trusted only after kept_file_recover */
    char path[PATH_MAX];
} KeptFile;

/* Each returns the descriptor, or -errno. */
int kept_file_open(KeptFile *file, const char *path, int flags);
/* Leaves `path` alone. */
int kept_file_open_at(KeptFile *file, int directory, const char *name, int flags);
int kept_file_copy(KeptFile *file, int descriptor);
/* If the descriptor is no longer the file's, opens the path again with `flags`. */
int kept_file_recover(KeptFile *file, int flags);

void kept_file_close(KeptFile *file);

#endif
