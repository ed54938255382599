/* Finding libfitalloc. */
#ifndef FITALLOC_CLI_LIBRARY_H
#define FITALLOC_CLI_LIBRARY_H

/* The absolute path of the libfitalloc that belongs to this program: the one installed with it, or
 * for a program in build/cli or build/bench the one built with it. NULL after a message. */
const char *library_find(void);

#endif
