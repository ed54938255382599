/* Functions of libraries that the program has already loaded, in whatever scope. */
#ifndef FITALLOC_LOADED_H
#define FITALLOC_LOADED_H

/* NULL if the library is not loaded, or has no such function. Keeps errno. */
void *loaded_function(const char *library, const char *name);

#endif
