/*
 * Reads DWARF's call frame information, from .eh_frame, for the three registers that a walk needs.
 * The CFA is the stack pointer as it was before the call.
 */
#ifndef FITALLOC_CFI_H
#define FITALLOC_CFI_H

#include "src/base.h"

/* A frame's rule gives the CFA and the places of two saved values, each as a base and an offset. */
enum { RULE_CFA, RULE_FRAME_POINTER, RULE_RETURN_ADDRESS, RULE_PARTS };

typedef enum {
    BASE_UNKNOWN, /* there is no rule, or it needs another register */
    BASE_STACK_POINTER,
    BASE_FRAME_POINTER,
    BASE_CFA,
    BASE_UNSAVED,   /* the value is still in its register */
    BASE_UNDEFINED, /* of a return address: this is the outermost frame */
} Base;

typedef struct {
    int32_t offset[RULE_PARTS];
    uint8_t base[RULE_PARTS];
    bool loads_cfa; /* the CFA is the word at its place, as in a frame that aligns the stack */
} FrameRule;

/* The rule at an instruction, from its module's .eh_frame_hdr. All zeros if there is none. */
FrameRule cfi_rule_at(const uint8_t *table, uintptr_t address);

#endif
