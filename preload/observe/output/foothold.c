#include "preload/observe/output/foothold.h"

#include "preload/observe/output/at.h"
#include "preload/observe/output/kept_file.h"

#include <fcntl.h>
#include <string.h>

static KeptFile directory, files[FOOTHOLD_FILES];
static FileId root;
static struct stat directory_status;

static uint32_t own_user(void)
{
    return (uint32_t)os_call(SYS_geteuid, 0, 0, 0, 0, 0, 0);
}

/* With its final slash. */
static size_t directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

void foothold_open(const char *path)
{
    memcpy(directory.path, path, directory_length(path));
    root = file_id_at(AT_FDCWD, "/");
    os_status(kept_file_open(&directory, directory.path, O_PATH), &directory_status);
}

Location foothold_locate(const char *path)
{
    size_t length = directory_length(path);
    bool is_lost = directory.id.known && strlen(directory.path) == length &&
                   memcmp(directory.path, path, length) == 0 &&
                   (!file_id_equals(root, file_id_at(AT_FDCWD, "/")) ||
                    !file_id_at(AT_FDCWD, directory.path).known);
    return is_lost && file_id_is(directory.id, directory.descriptor)
               ? (Location){directory.descriptor, path + length}
               : (Location){AT_FDCWD, path};
}

void foothold_reserve(size_t slot, const char *path, bool creates)
{
    mode_t mode = directory_status.st_mode;
    if (!directory.id.known || (mode & S_IWOTH && !(mode & S_ISVTX)) || own_user() != 0)
        return;
    Location file = foothold_locate(path);
    kept_file_close(&files[slot]);
    /* In a sticky directory any user can make a file that is not there yet. */
    kept_file_open_at(&files[slot], file.directory, file.name,
                      O_WRONLY | O_APPEND | O_NOFOLLOW |
                          (creates && !(mode & S_IWOTH) ? O_CREAT : 0));
    strcpy(files[slot].path, path);
}

/* A file that has been renamed holds a profile that somebody wants to keep. */
static bool has_moved(const KeptFile *file)
{
    Location now = foothold_locate(file->path);
    return !at_is_forbidden(now.directory, now.name) &&
           !file_id_equals(file->id, file_id_at(now.directory, now.name));
}

int foothold_reserved(const char *path)
{
    for (const KeptFile *file = files; file < files + FOOTHOLD_FILES; file++)
        if (file->id.known && strcmp(file->path, path) == 0 &&
            file_id_is(file->id, file->descriptor) && !has_moved(file))
            return file->descriptor;
    return -1;
}

bool foothold_may_replace(uint32_t owner)
{
    if (!(directory_status.st_mode & S_ISVTX))
        return true;
    uint32_t user = own_user();
    return user == 0 || user == owner || user == directory_status.st_uid;
}
