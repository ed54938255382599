#include "preload/observe/kept_file.h"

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

bool file_id_is(FileId id, int descriptor)
{
    FileId now = file_id_of(descriptor);
    return id.known && now.known && now.device == id.device && now.inode == id.inode;
}

static int copy_aside(int descriptor)
{
    int copy = -EMFILE;
    for (size_t i = 0; copy < 0 && i < COUNT_OF(lowest_descriptors); i++)
        copy = os_duplicate(descriptor, lowest_descriptors[i]);
    return copy;
}

/* Without blocking, as the path may have come to stand for a pipe with no reader. */
static int open_aside(const char *path, int flags)
{
    int low = os_open(path, flags | O_NONBLOCK);
    if (low < 0)
        return low;
    int copy = copy_aside(low);
    os_close(low);
    return copy;
}

int held_open(Held *held, const char *path, int flags)
{
    strcpy(held->path, path);
    held->descriptor = open_aside(path, flags);
    held->id = file_id_of(held->descriptor);
    return held->descriptor;
}

int held_copy(Held *held, int descriptor)
{
    Text link = {0};
    text_add(&link, "/proc/self/fd/");
    text_add_number(&link, (uint64_t)descriptor, 10);
    os_read_link(link.bytes, held->path);
    held->id = file_id_of(descriptor);
    return held->descriptor = copy_aside(descriptor);
}

int held_recover(Held *held, int flags)
{
    if (file_id_is(held->id, held->descriptor))
        return held->descriptor;
    held->descriptor = open_aside(held->path, flags);
    if (held->descriptor >= 0 && !file_id_is(held->id, held->descriptor)) {
        os_close(held->descriptor);
        held->descriptor = -ESTALE;
    }
    return held->descriptor;
}

void held_close(Held *held)
{
    if (file_id_is(held->id, held->descriptor))
        os_close(held->descriptor);
    held->id = (FileId){0};
}
