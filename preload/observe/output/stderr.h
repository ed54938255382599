/* Messages late in the process's life, when stderr may have become one of the program's files. */
#ifndef FITALLOC_STDERR_H
#define FITALLOC_STDERR_H

/* At start-up. */
void stderr_remember(void);
/* As message_print, but silent unless stderr is the same file, and has room. */
void stderr_complain(const char *what, const char *path, const char *after, const char *cause);

#endif
