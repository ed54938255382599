/* `fitalloc replay`: traces through the policies. */
#ifndef FITALLOC_CLI_REPLAY_REPLAY_H
#define FITALLOC_CLI_REPLAY_REPLAY_H

int replay_main(int argc, char **argv);

#endif
