/* How fitalloc-service tells the runner of a server's RSS over time. */
#ifndef FITALLOC_BENCH_TIMELINE_H
#define FITALLOC_BENCH_TIMELINE_H

/* Starts a line of samples in MiB, with spaces between, taken this far apart. */
#define TIMELINE_KEY "timeline_mib"
enum { TIMELINE_MS = 50 };

#endif
