/* The temporary directory in which workloads run. In it, bench/ leads to the runner's own. */
#ifndef FITALLOC_BENCH_RUN_WORKDIR_H
#define FITALLOC_BENCH_RUN_WORKDIR_H

/* Makes it and moves into it. It is removed at exit. */
void workdir_enter(void);
/* Moves back to where the runner was started, and from there into it again. */
void workdir_leave(void);
void workdir_resume(void);

/* The absolute path of a file in it, or that file's text ("" if unreadable). The caller frees. */
char *workdir_path(const char *name);
char *workdir_read(const char *name);

/* A first SIGINT or SIGTERM takes effect here, between runs, so that nothing is left behind. */
void workdir_exit_if_interrupted(void);

#endif
