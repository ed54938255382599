#include "cli/replay/driver/driver.h"

#include "cli/replay/driver/run.h"
#include "cli/report/errors.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* In a file, so that a long trace costs no memory. A full disk is found now, and not by the child.
 */
static void *shared_map(size_t bytes)
{
    int file = tape_temporary_file();
    int error = file < 0 ? errno : posix_fallocate(file, 0, (off_t)bytes);
    void *shared =
        error ? MAP_FAILED : mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (shared == MAP_FAILED)
        die("cannot make a temporary file (TMPDIR says where): %s",
            strerror(error ? error : errno));
    close(file);
    return shared;
}

static Run run_open(const Student *student, Demands demands, Player *player)
{
    return (Run){.library = student->library,
                 .player = player,
                 .alignment = demands.alignment,
                 .timeout = demands.timeout,
                 .board = shared_map(sizeof(Board))};
}

bool driver_accepts(const Student *student, Demands demands)
{
    Player idle = {0};
    Run run = run_open(student, demands, &idle);
    run_in_child(&run);
    const char *complaint = run.board->has_finished ? run.board->complaint
                                                    : "it crashes, exits or hangs as it is loaded";
    bool is_accepted = !*complaint;
    if (!is_accepted)
        complain("%s: %s", student->name, complaint);
    munmap(run.board, sizeof(Board));
    return is_accepted;
}

static size_t placements_bytes(const Player *player)
{
    return (player->trace->calls + 1) * sizeof(Placement);
}

/*
 * An overwritten byte is noticed only when its block is next used, often long after. So the trace
 * is run again with that byte watched, which finds the call that did it.
 */
static StudentFault fault_find(Run *run)
{
    run_in_child(run);
    if (run->board->complaint[0])
        die("%s: %s", run->outcome->policy, run->board->complaint);
    StudentFault first = run->board->fault;
    if (first.found != FOUND_OVERWRITTEN)
        return first;
    Run again = *run;
    again.is_heard = false;
    again.suspicion = &first;
    run_in_child(&again);
    return run->board->fault.found ? run->board->fault : first;
}

void driver_run(const Student *student, Demands demands, Player *player, Outcome *outcome)
{
    Run run = run_open(student, demands, player);
    outcome->placements = shared_map(placements_bytes(player));
    run.outcome = outcome;
    run.work = run_checked;
    run.is_heard = true;
    outcome->fault = fault_find(&run);
    player->calls_played += player->trace->calls;

    outcome->seconds = NAN;
    if (!outcome->fault.found) {
        run.work = run_timed;
        run.is_heard = false;
        run_in_child(&run);
        if (run.board->has_finished)
            outcome->seconds = run.board->seconds;
        else
            complain(
                "%s: warning: it has no time, as it crashes, exits or hangs when its blocks are "
                "left unwritten",
                student->name);
    }
    player->calls_played += player->trace->calls;
    munmap(run.board, sizeof(Board));
}

void driver_forget(const Player *player, Outcome *outcome)
{
    if (outcome->placements)
        munmap(outcome->placements, placements_bytes(player));
    outcome->placements = NULL;
}
