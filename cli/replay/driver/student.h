/* A student's file as a library that can be loaded: itself, or what the compiler makes of it. */
#ifndef FITALLOC_CLI_REPLAY_STUDENT_H
#define FITALLOC_CLI_REPLAY_STUDENT_H

#include <stdbool.h>

typedef struct {
    const char *name; /* the path as it was given */
    char *library;    /* the path for dlopen */
    int descriptor;   /* keeps a compiled library, which has no name; otherwise -1 */
} Student;

/* False after a message. The student needs closing either way. */
bool student_open(Student *student, const char *path);
void student_close(Student *student);

#endif
