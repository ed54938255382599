/* `fitalloc profile`: the call sites that hold a program's memory. */
#ifndef FITALLOC_CLI_PROFILE_H
#define FITALLOC_CLI_PROFILE_H

int profile_main(int argc, char **argv);

#endif
