/* The words of a line of a trace, in any letter case. */
#ifndef FITALLOC_CLI_REPLAY_WORDS_H
#define FITALLOC_CLI_REPLAY_WORDS_H

#include <stdbool.h>
#include <stdint.h>

/* Each of these takes one whole word from `*at` with the spaces after it, or returns false. */
bool word_take(const char **at, const char *word);
bool word_take_number(const char **at, unsigned base, uint64_t *number);

#endif
