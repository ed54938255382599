/* Standard input, kept so that every run of a command reads the same bytes. */
#ifndef FITALLOC_CLI_INPUT_H
#define FITALLOC_CLI_INPUT_H

/* A path that opens at the input's first unread byte; NULL for a terminal or a closed stream. */
const char *input_keep(void);

#endif
