/* Reads the values of settings, for the library and the command alike. */
#ifndef FITALLOC_TEXT_SETTINGS_H
#define FITALLOC_TEXT_SETTINGS_H

#include "src/base.h"

/* A variable's value, or NULL if it is not set. The environment itself may be NULL. */
const char *settings_find(char *const *environment, const char *name);

bool settings_is_blank(const char *text);

/* Whether `text` is `name`, ignoring case, outer spaces, _ for -, and a final "-fit" or "fit". */
bool settings_name_matches(const char *text, const char *name);

/*
 * Reads a size above zero, such as 4096, 512M, 1.5g or "64 MiB". Units are powers of 1024.
 * False for anything else, and for a size that overflows.
 */
bool settings_parse_size(const char *text, size_t *bytes);

#endif
