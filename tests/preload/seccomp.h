/* Seccomp filters, which reach a system call however it is made. They cannot be taken off. */
#ifndef TESTS_PRELOAD_SECCOMP_H
#define TESTS_PRELOAD_SECCOMP_H

#include <sys/syscall.h>

/* From now on the call does nothing and fails with `error`, or reports success if that is 0. */
void seccomp_fake(int call, int error);
/* The call kills the process. */
void seccomp_forbid(int call);
/* Any call that neither glibc's malloc nor a test makes now kills the process. */
void seccomp_allow_only_glibc(void);
/* The same for a program with one thread, in which glibc's malloc makes fewer. */
void seccomp_allow_only_glibc_unthreaded(void);

#endif
