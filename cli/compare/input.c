#include "cli/compare/input.h"

#include "cli/report/errors.h"
#include "cli/report/label.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* An endless stream must not take the machine's memory. */
enum { MOST_BYTES_KEPT = 1 << 30, PATIENCE_MS = 2000 };

static const char own_input[] = "/proc/self/fd/0";

static void copy_input(int copy)
{
    static char buffer[64 * 1024];
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    int patience = PATIENCE_MS;
    for (ssize_t total = 0;;) {
        if (poll(&input, 1, patience) == 0) {
            complain("waiting for the end of standard input; add </dev/null if there is none");
            patience = -1;
            continue;
        }
        ssize_t got = read(STDIN_FILENO, buffer, sizeof buffer);
        if (got == 0)
            return;
        if (got < 0)
            die("cannot read standard input: %s", strerror(errno));
        if ((total += got) > MOST_BYTES_KEPT)
            die("standard input is over %s: put it in a file, and use <FILE",
                label_bytes(MOST_BYTES_KEPT).text);
        if (write(copy, buffer, (size_t)got) != got)
            die("cannot keep standard input: %s", strerror(errno));
    }
}

const char *input_keep(void)
{
    static Label path;
    struct stat status;
    /* nohup leaves a stream that cannot be read. */
    if (isatty(STDIN_FILENO) || fstat(STDIN_FILENO, &status) != 0 ||
        (fcntl(STDIN_FILENO, F_GETFL) & O_ACCMODE) == O_WRONLY)
        return NULL;
    if (S_ISREG(status.st_mode) && lseek(STDIN_FILENO, 0, SEEK_CUR) == 0 &&
        access(own_input, R_OK) == 0)
        return own_input;

    int copy = memfd_create("stdin", MFD_CLOEXEC);
    if (copy < 0)
        die("cannot keep standard input: %s", strerror(errno));
    copy_input(copy);
    path = label_format("/proc/self/fd/%d", copy);
    return path.text;
}
