/*
 * Catches the faults in slots, and passes every other SIGSEGV on.
 *
 * The library does not wrap sigaction, which would put it in the way of every program, guarded or
 * not. A program's handler therefore replaces ours, until the next handler_arm puts ours in front.
 */
#ifndef FITALLOC_GUARD_HANDLER_H
#define FITALLOC_GUARD_HANDLER_H

/* It only looks, unless the program has changed the handler. */
void handler_arm(void);

#endif
