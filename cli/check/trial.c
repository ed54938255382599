/* Runs a command under the guard, and collects what its processes leave in the ledger. */
#include "cli/check/findings.h"

#include "cli/report/errors.h"
#include "cli/run/child.h"
#include "preload/guard/ledger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Its space is claimed now, as a write to the mapping on a full disk would kill the command. */
static Ledger *create_ledger(char **path)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && parent[0] == '/' ? parent : "/tmp";
    *path = must_format("%s/fitalloc-check.XXXXXX", parent);
    int file = mkstemp(*path);
    if (file < 0)
        die("cannot make a file in %s: %s", parent, strerror(errno));
    int error = posix_fallocate(file, 0, sizeof(Ledger));
    Ledger *ledger = mmap(NULL, sizeof *ledger, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (error || ledger == MAP_FAILED) {
        error = error ? error : errno;
        unlink(*path);
        die("cannot make a file in %s: %s", parent, strerror(error));
    }
    close(file);
    ledger->magic = LEDGER_MAGIC;
    return ledger;
}

static void read_reports(Findings *findings, Ledger *ledger)
{
    uint64_t made = LOAD(ledger->findings);
    size_t length = size_min(LOAD(ledger->text_length), sizeof ledger->text);
    FILE *text = length ? fmemopen(ledger->text, length, "r") : NULL;
    if (text) {
        findings_read(findings, text, "the command's reports", 0);
        fclose(text);
    }
    findings->unread = made - size_min(made, findings->count);
}

void findings_gather(Findings *findings, bool diverts_stdout)
{
    char *path;
    Ledger *ledger = create_ledger(&path);
    char *setting = must_format(LEDGER_VARIABLE "=%s", path);
    child_run(&(Child){.command = findings->command,
                       .setting = setting,
                       .diverts_stdout = diverts_stdout},
              &findings->status);
    unlink(path);
    findings->programs = LOAD(ledger->programs);
    for (size_t i = 0; i < COUNT_OF(ledger->lanes); i++) {
        findings->guarded += LOAD(ledger->lanes[i].guarded);
        findings->allocations += LOAD(ledger->lanes[i].allocations);
    }
    read_reports(findings, ledger);
    munmap(ledger, sizeof *ledger);
    free(setting);
    free(path);
}
