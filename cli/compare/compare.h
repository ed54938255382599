/* `fitalloc compare`: one command under every allocator. */
#ifndef FITALLOC_CLI_COMPARE_H
#define FITALLOC_CLI_COMPARE_H

int compare_main(int argc, char **argv);

#endif
