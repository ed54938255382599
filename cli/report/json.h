/* The JSON values that printf gets wrong, and members that hold them. */
#ifndef FITALLOC_CLI_JSON_H
#define FITALLOC_CLI_JSON_H

#include <stdint.h>
#include <stdio.h>

/* With its quotes; NULL is null. Invalid UTF-8 becomes U+FFFD. Safe inside <script> too. */
void json_string(FILE *out, const char *text);

/* An array of the strings up to a NULL; null if `list` is NULL. */
void json_strings(FILE *out, const char *const *list);

/* Infinity and NaN are null. */
void json_number(FILE *out, double value);

/* Each is written after `before`, which holds the punctuation since the last member. */
void json_key(FILE *out, const char *before, const char *key);
void json_string_member(FILE *out, const char *before, const char *key, const char *text);
void json_number_member(FILE *out, const char *before, const char *key, double number);
void json_count_member(FILE *out, const char *before, const char *key, uint64_t count);

#endif
