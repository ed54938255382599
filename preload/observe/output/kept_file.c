#include "preload/observe/output/kept_file.h"

#include "preload/observe/output/at.h"
#include "src/os/message.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

/* Clear of the numbers that programs and shells count on, as far as `ulimit -n` allows. */
static const int lowest_descriptors[] = {900, 10, 3};

FileId file_id_of(int descriptor)
{
    struct stat status;
    return os_status(descriptor, &status) ? (FileId){true, status.st_dev, status.st_ino}
                                          : (FileId){0};
}

FileId file_id_at(int directory, const char *name)
{
    struct stat status;
    return at_status(directory, name, 0, &status) ? (FileId){true, status.st_dev, status.st_ino}
                                                  : (FileId){0};
}

bool file_id_equals(FileId a, FileId b)
{
    return a.known && b.known && a.device == b.device && a.inode == b.inode;
}

bool file_id_is(FileId id, int descriptor)
{
    return id.known && file_id_equals(id, file_id_of(descriptor));
}

static int copy_aside(int descriptor)
{
    int copy = -EMFILE;
    for (size_t i = 0; copy < 0 && i < COUNT_OF(lowest_descriptors); i++)
        copy = os_duplicate(descriptor, lowest_descriptors[i]);
    return copy;
}

/* Without blocking, as the path may have come to stand for a pipe with no reader. */
static int open_aside(int directory, const char *name, int flags)
{
    int low = at_open(directory, name, flags | O_NONBLOCK);
    if (low < 0)
        return low;
    int copy = copy_aside(low);
    os_close(low);
    return copy;
}

int kept_file_open_at(KeptFile *file, int directory, const char *name, int flags)
{
    file->descriptor = open_aside(directory, name, flags);
    file->id = file_id_of(file->descriptor);
    return file->descriptor;
}

int kept_file_open(KeptFile *file, const char *path, int flags)
{
    memmove(file->path, path, strlen(path) + 1);
    return kept_file_open_at(file, AT_FDCWD, path, flags);
}

int kept_file_copy(KeptFile *file, int descriptor)
{
    Text link = {0};
    text_add(&link, "/proc/self/fd/");
    text_add_number(&link, (uint64_t)descriptor, 10);
    os_read_link(link.bytes, file->path);
    file->id = file_id_of(descriptor);
    return file->descriptor = copy_aside(descriptor);
}

int kept_file_recover(KeptFile *file, int flags)
{
    if (file_id_is(file->id, file->descriptor))
        return file->descriptor;
    int opened = open_aside(AT_FDCWD, file->path, flags);
    if (opened >= 0 && !file_id_is(file->id, opened)) {
        os_close(opened);
        opened = -ESTALE;
    }
    return file->descriptor = opened;
}

/* It is forgotten before it is closed, or the child of a fork in between would close it again. */
void kept_file_close(KeptFile *file)
{
    bool is_open = file_id_is(file->id, file->descriptor);
    file->id = (FileId){0};
    if (is_open)
        os_close(file->descriptor);
}
