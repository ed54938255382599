/* CS107's files include this to stop in a debugger. A replay has none. */
#ifndef FITALLOC_DEBUG_BREAK_H
#define FITALLOC_DEBUG_BREAK_H

#define breakpoint() ((void)0)

#endif
