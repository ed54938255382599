/* The profiles of one process, or of all the processes of a service. */
#ifndef FITALLOC_CLI_SERVICE_H
#define FITALLOC_CLI_SERVICE_H

#include "cli/profile/heap_profile.h"

/* A profile that is missing has no path. A process has at least one. */
typedef struct {
    HeapProfile at_peak, at_exit;
    HeapProfile earlier, later; /* the first and last from while it ran; with one, it is `later` */
    bool is_apart;              /* it ran before or after the service's peak */
} ProfiledProcess;

/* Starts all zero. */
typedef struct {
    ProfiledProcess *processes;
    size_t count;
} Service;

/* Each is false after a message. */
/* Adds one process: PATH and any PATH.peak, or a PATH that ends in .peak alone. */
bool service_read_pair(Service *service, const char *path);
/* Adds one process with these two, whoever wrote them. */
bool service_read_growth(Service *service, const char *earlier, const char *later);
/* Adds a file to the process that wrote it. An empty file has not been written yet, so is none. */
bool service_read_file(Service *service, const char *path);

/* Puts the process with the highest peak first, and sets `is_apart`. */
void service_arrange(Service *service);
void service_free(Service *service);

/* The one at exit or else the latest, which may be missing. */
const HeapProfile *process_last(const ProfiledProcess *process);
/* The one at the peak, or else the last. */
const HeapProfile *process_largest(const ProfiledProcess *process);
const char *process_program(const ProfiledProcess *process);

#endif
