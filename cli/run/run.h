/* `fitalloc run` and `fitalloc record`: set the variables, then become the command. */
#ifndef FITALLOC_CLI_LAUNCH_H
#define FITALLOC_CLI_LAUNCH_H

int run_main(int argc, char **argv);
int record_main(int argc, char **argv);

/* The option --interval. Ends the program if its value is bad. */
void run_set_interval(const char *subcommand, const char *seconds);

#endif
