/* Runs a command under an allocator and measures it: alone, or in turns with others. */
#ifndef FITALLOC_CLI_MEASURE_H
#define FITALLOC_CLI_MEASURE_H

#include "cli/measure/run/run.h"

/* A program that measures calls this first in main (see stopwatch.h for why). */
void measure_init(char **argv);

RunResult measure_run(const Command *command, const Contender *contender);

/* A Command.turn that is long beside the cost of a switch, and short beside the swings in a shared
 * machine's speed. */
#define MEASURE_TURN_SECONDS 0.005

/* Takes runs that were started with a turn to their ends, one turn each at a time and in random
 * order, so that the machine's changing speed falls on all alike. A run's time is the sum of its
 * turns. The clock goes on between them, so this cannot measure what depends on the clock. */
void measure_in_turns(Run *runs, size_t count);

#endif
