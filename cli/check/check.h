/* `fitalloc check`: runs a command under the guard, or reads its log, and names the lines. */
#ifndef FITALLOC_CLI_CHECK_H
#define FITALLOC_CLI_CHECK_H

int check_main(int argc, char **argv);

#endif
