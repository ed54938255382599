#include "preload/observe/output/kept_file.h"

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

int kept_file_open(KeptFile *file, const char *path, int flags)
{
    strcpy(file->path, path);
    file->descriptor = open_aside(path, flags);
    file->id = file_id_of(file->descriptor);
    return file->descriptor;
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
    file->descriptor = open_aside(file->path, flags);
    if (file->descriptor >= 0 && !file_id_is(file->id, file->descriptor)) {
        os_close(file->descriptor);
        file->descriptor = -ESTALE;
    }
    return file->descriptor;
}

void kept_file_close(KeptFile *file)
{
    if (file_id_is(file->id, file->descriptor))
        os_close(file->descriptor);
    file->id = (FileId){0};
}
