#include "cli/replay/driver/student.h"

#include "cli/replay/driver/headers.h"
#include "cli/report/errors.h"
#include "cli/report/output.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct {
    const char *name, *text;
} headers[] = {
    {"mm.h", MM_H},
    {"memlib.h", MEMLIB_H},
    {"allocator.h", ALLOCATOR_H},
    {"debug_break.h", DEBUG_BREAK_H},
};

/*
 * $1 is the source, $2 its folder, $3 ours and $4 the library. The courses' Makefiles define
 * DRIVER. Files that pass there cast freely, use the inline of C89, and name functions as libc
 * does, such as remove. What newer compilers make an error is no business of a replay.
 */
static const char compile_script[] =
    "set -f; exec ${CC:-cc} -shared -fPIC -O2 -w -DDRIVER -fno-strict-aliasing -fgnu89-inline "
    "-Wno-error=int-conversion -Wno-error=incompatible-pointer-types "
    "-Wno-error=implicit-function-declaration -Wl,-Bsymbolic $CFLAGS "
    "-idirafter \"$2\" -idirafter \"$3\" -o \"$4\" -x c \"$1\" -lm >&2";

static bool header_write(const char *path, const char *text)
{
    FILE *out = output_open(path);
    if (out)
        fputs(text, out);
    return out && output_close(out, path);
}

static bool compiler_run(const Student *student, const char *ours, const char *library)
{
    char *copy = must_format("%s", student->library);
    const char *argv[] = {"sh",          "-c", compile_script, "fitalloc", student->library,
                          dirname(copy), ours, library,        NULL};
    pid_t child;
    int status = 0,
        error = posix_spawn(&child, "/bin/sh", NULL, NULL, (char *const *)argv, environ);
    free(copy);
    if (!error && waitpid(child, &status, 0) < 0)
        error = errno;
    if (error)
        complain("%s: cannot run the compiler: %s", student->name, strerror(error));
    else if (WIFEXITED(status) && WEXITSTATUS(status) == 127)
        complain("%s: there is no C compiler; name one in CC, or give a shared library",
                 student->name);
    else if (status)
        complain("%s: it does not compile", student->name);
    return !error && !status;
}

/* Leaves the folder empty, so that nothing is left behind however the replay ends. */
static bool compile_in(Student *student, const char *folder)
{
    char *paths[COUNT_OF(headers)], *library = must_format("%s/student.so", folder);
    bool written = true;
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        paths[i] = must_format("%s/%s", folder, headers[i].name);
        written = written && header_write(paths[i], headers[i].text);
    }
    if (written && compiler_run(student, folder, library) &&
        (student->descriptor = open(library, O_RDONLY | O_CLOEXEC)) < 0)
        complain("%s: the compiler made no library: %s", student->name, strerror(errno));
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        unlink(paths[i]);
        free(paths[i]);
    }
    unlink(library);
    free(library);
    free(student->library);
    student->library = must_format("/proc/self/fd/%d", student->descriptor);
    return student->descriptor >= 0;
}

static bool compile(Student *student)
{
    const char *parent = getenv("TMPDIR");
    char *folder = must_format("%s/fitalloc.XXXXXX", parent && *parent ? parent : "/tmp");
    bool compiled = false;
    if (mkdtemp(folder)) {
        compiled = compile_in(student, folder);
        rmdir(folder);
    } else {
        complain("cannot make the folder %s: %s", folder, strerror(errno));
    }
    free(folder);
    return compiled;
}

bool student_open(Student *student, const char *path)
{
    /* Otherwise the loader would search for a bare name, and the compiler see an option in "-x". */
    *student = (Student){.name = path,
                         .library = must_format("%s%s", *path == '/' ? "" : "./", path),
                         .descriptor = -1};
    struct stat status;
    char magic[SELFMAG];
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) {
        complain("%s: %s", path, strerror(errno));
        return false;
    }
    bool is_regular = fstat(file, &status) == 0 && S_ISREG(status.st_mode);
    bool is_library =
        is_regular && read(file, magic, SELFMAG) == SELFMAG && memcmp(magic, ELFMAG, SELFMAG) == 0;
    close(file);
    if (!is_regular)
        complain("%s: --with takes a C file or a shared library", path);
    return is_regular && (is_library || compile(student));
}

void student_close(Student *student)
{
    if (student->descriptor >= 0)
        close(student->descriptor);
    free(student->library);
}
