/*
 * The system calls on files and on the process. None of these changes errno or allocates.
 * Those that return a number return -errno on failure.
 */
#ifndef FITALLOC_OS_FILE_H
#define FITALLOC_OS_FILE_H

#include "src/base.h"

#include <limits.h>
#include <sys/stat.h>

/* Neither descriptor survives exec. */
int os_open(const char *path, int flags);
int os_duplicate(int descriptor, int lowest);
bool os_close(int descriptor);

bool os_status(int descriptor, struct stat *status);
bool os_status_of_path(const char *path, bool follow_link, struct stat *status);
bool os_may_write(const char *path);
void os_unlink(const char *path);
void os_set_permissions(int descriptor, mode_t mode);
/* Replaces those of open's flags that can be changed later, such as O_NONBLOCK. */
void os_set_flags(int descriptor, int flags);
/* Stores an empty path on failure. */
void os_read_link(const char *link, char path[PATH_MAX]);
/* False if it is gone, too long or out of reach. */
bool os_working_directory(char path[PATH_MAX]);

/* Both write it all, or fail. */
int os_write_all(int descriptor, const char *text, size_t length);
bool os_write(int descriptor, const char *text, size_t length);
long os_write_at(int descriptor, const void *bytes, size_t count, uint64_t offset);
long os_read_at(int descriptor, void *bytes, size_t count, uint64_t offset);
void os_truncate(int descriptor, uint64_t length);
/* Waits for other processes that have done so, until they close the file. */
void os_lock(int descriptor);
/* The address of a shared mapping, which os_unmap ends. */
long os_map_file(int descriptor, uint64_t offset, size_t bytes);

/* What an errno value means, in English. */
const char *os_error_text(int error);
/* A write past this size kills the process with SIGXFSZ. */
uint64_t os_file_size_limit(void);
uint32_t os_process_id(void);
/* In clock ticks; exec leaves it alone. 0 if there is no /proc. */
uint64_t os_process_start_time(void);
/* For a thread other than the main one: whether all others have ended. False if there is no /proc.
 */
bool os_is_last_thread(void);

#endif
