/*
 * What a process keeps open, so that it can still write its profiles after chroot, or after it has
 * given up root's rights. One thread at a time uses these.
 */
#ifndef FITALLOC_FOOTHOLD_H
#define FITALLOC_FOOTHOLD_H

#include "src/base.h"

/* A file, as the system calls whose names end in "at" take it. */
typedef struct {
    int directory;
    const char *name;
} Location;

enum { FOOTHOLD_FILES = 2 };

/* Keeps the directory of this file. */
void foothold_open(const char *path);
/* Goes by the kept directory if the path no longer leads there. */
Location foothold_locate(const char *path);

/* As root, keeps the file open in one of the slots, unless any user could replace it. */
void foothold_reserve(size_t slot, const char *path, bool creates);
/* The descriptor that was kept for this path, or -1. */
int foothold_reserved(const char *path);
/* False if the directory is sticky and the file another's, so that rename would fail. */
bool foothold_may_replace(uint32_t owner);

#endif
