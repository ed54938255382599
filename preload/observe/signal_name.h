/* The value of FITALLOC_SIGNAL. */
#ifndef FITALLOC_SIGNAL_NAME_H
#define FITALLOC_SIGNAL_NAME_H

/*
 * The number of a signal given as RTMIN+3, USR2, sigusr2 or 12. 0 for anything else, and for
 * those that cannot be caught or that report a fault, which a handler would hide.
 */
int signal_named(const char *text);

#endif
