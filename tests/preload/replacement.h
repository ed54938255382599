// What replacement.cpp offers beside its operators.
#ifndef TESTS_PRELOAD_REPLACEMENT_H
#define TESTS_PRELOAD_REPLACEMENT_H

#include <cstddef>

extern "C" {
// The calls that have reached the replaced operators.
extern int replacement_news, replacement_deletes;

// These use the operators from inside the module that replaces them.
void *replacement_new(std::size_t size);
void replacement_delete(void *block);
bool replacement_serves_every_form();
}

#endif
