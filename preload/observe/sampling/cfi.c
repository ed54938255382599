#include "preload/observe/sampling/cfi.h"

#include "preload/observe/sampling/registers.h"

#include <string.h>

/* DWARF's DW_CFA_ instructions. The last three hold an operand in their low six bits. */
enum {
    CFA_NOP = 0x00,
    CFA_ADVANCE_LOC1 = 0x02,
    CFA_ADVANCE_LOC2 = 0x03,
    CFA_ADVANCE_LOC4 = 0x04,
    CFA_OFFSET_EXTENDED = 0x05,
    CFA_RESTORE_EXTENDED = 0x06,
    CFA_UNDEFINED = 0x07,
    CFA_SAME_VALUE = 0x08,
    CFA_REGISTER = 0x09,
    CFA_REMEMBER_STATE = 0x0a,
    CFA_RESTORE_STATE = 0x0b,
    CFA_DEF_CFA = 0x0c,
    CFA_DEF_CFA_REGISTER = 0x0d,
    CFA_DEF_CFA_OFFSET = 0x0e,
    CFA_DEF_CFA_EXPRESSION = 0x0f,
    CFA_EXPRESSION = 0x10,
    CFA_OFFSET_EXTENDED_SF = 0x11,
    CFA_NEGATE_RA_STATE = 0x2d,
    CFA_GNU_ARGS_SIZE = 0x2e,
    CFA_ADVANCE_LOC = 0x40,
    CFA_OFFSET = 0x80,
    CFA_RESTORE = 0xc0,
    CFA_OPERAND_MASK = 0x3f,
};
enum { OP_DEREF = 0x06, OP_BREG0 = 0x70 };
enum { REMEMBERED_MAX = 4 };

typedef struct {
    const uint8_t *at, *end;
    uint64_t code_factor, return_register;
    int64_t data_factor;
    size_t address_bytes;
    bool has_extras; /* each entry has data of a stated length before its instructions */
    uintptr_t location;
    FrameRule rule, initial, remembered[REMEMBERED_MAX];
    size_t remembered_count;
} Reader;

/* Both processors are little-endian. */
static uint64_t take_fixed(Reader *reader, size_t bytes)
{
    uint64_t value = 0;
    memcpy(&value, reader->at, bytes);
    reader->at += bytes;
    return value;
}

static uint64_t take_unsigned(Reader *reader)
{
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = *reader->at++;
        value |= (uint64_t)(byte & 0x7f) << shift % 64;
        if (!(byte & 0x80))
            return value;
    }
}

static int64_t take_signed(Reader *reader)
{
    const uint8_t *start = reader->at;
    uint64_t value = take_unsigned(reader);
    size_t bits = 7 * (size_t)(reader->at - start);
    return (int64_t)(bits < 64 && reader->at[-1] & 0x40 ? value - bit_at(bits) : value);
}

static Base base_of(uint64_t number)
{
    return number == REGISTER_STACK_POINTER   ? BASE_STACK_POINTER
           : number == REGISTER_FRAME_POINTER ? BASE_FRAME_POINTER
                                              : BASE_UNKNOWN;
}

static void set_part(FrameRule *rule, int part, Base base, int64_t offset)
{
    rule->offset[part] = (int32_t)offset;
    rule->base[part] = offset == (int32_t)offset ? base : BASE_UNKNOWN;
}

/* RULE_PARTS for a register that the walk does not follow. */
static int part_of(const Reader *reader, uint64_t number)
{
    return number == REGISTER_FRAME_POINTER    ? RULE_FRAME_POINTER
           : number == reader->return_register ? RULE_RETURN_ADDRESS
                                               : RULE_PARTS;
}

static void set_register(Reader *reader, uint64_t number, Base base, int64_t offset)
{
    int part = part_of(reader, number);
    if (part != RULE_PARTS)
        set_part(&reader->rule, part, base, offset);
}

static void restore_register(Reader *reader, uint64_t number)
{
    int part = part_of(reader, number);
    if (part != RULE_PARTS)
        set_part(&reader->rule, part, reader->initial.base[part], reader->initial.offset[part]);
}

/* Compilers write two kinds: a register plus an offset, and for the CFA a load from there. */
static void take_expression(Reader *reader, int part)
{
    size_t length = take_unsigned(reader);
    const uint8_t *end = reader->at + length;
    if (part != RULE_PARTS) {
        Base base = base_of((uint64_t)*reader->at++ - OP_BREG0);
        int64_t offset = base ? take_signed(reader) : 0;
        if (part == RULE_CFA && (reader->rule.loads_cfa = *reader->at == OP_DEREF))
            reader->at++;
        set_part(&reader->rule, part, reader->at == end ? base : BASE_UNKNOWN, offset);
    }
    reader->at = end;
}

static void follow_register_instruction(Reader *reader, uint8_t code)
{
    uint64_t number = take_unsigned(reader);
    if (code == CFA_OFFSET_EXTENDED || code == CFA_OFFSET_EXTENDED_SF) {
        int64_t offset =
            code == CFA_OFFSET_EXTENDED ? (int64_t)take_unsigned(reader) : take_signed(reader);
        set_register(reader, number, BASE_CFA, offset * reader->data_factor);
    } else if (code == CFA_RESTORE_EXTENDED) {
        restore_register(reader, number);
    } else if (code == CFA_EXPRESSION) {
        take_expression(reader, part_of(reader, number));
    } else if (code == CFA_REGISTER) {
        take_unsigned(reader);
        set_register(reader, number, BASE_UNKNOWN, 0);
    } else {
        set_register(reader, number, code == CFA_UNDEFINED ? BASE_UNDEFINED : BASE_UNSAVED, 0);
    }
}

/* False for an instruction that is not known. */
static bool follow_instruction(Reader *reader)
{
    FrameRule *rule = &reader->rule;
    uint8_t code = *reader->at++, operand = code & CFA_OPERAND_MASK;
    switch (code > CFA_OPERAND_MASK ? code - operand : code) {
    case CFA_ADVANCE_LOC:
        reader->location += operand * reader->code_factor;
        return true;
    case CFA_ADVANCE_LOC1:
    case CFA_ADVANCE_LOC2:
    case CFA_ADVANCE_LOC4:
        reader->location +=
            take_fixed(reader, bit_at(code - CFA_ADVANCE_LOC1)) * reader->code_factor;
        return true;
    case CFA_OFFSET:
        set_register(reader, operand, BASE_CFA,
                     (int64_t)take_unsigned(reader) * reader->data_factor);
        return true;
    case CFA_RESTORE:
        restore_register(reader, operand);
        return true;
    case CFA_OFFSET_EXTENDED:
    case CFA_OFFSET_EXTENDED_SF:
    case CFA_RESTORE_EXTENDED:
    case CFA_UNDEFINED:
    case CFA_SAME_VALUE:
    case CFA_REGISTER:
    case CFA_EXPRESSION:
        follow_register_instruction(reader, code);
        return true;
    case CFA_REMEMBER_STATE:
        if (reader->remembered_count == REMEMBERED_MAX)
            return false;
        reader->remembered[reader->remembered_count++] = *rule;
        return true;
    case CFA_RESTORE_STATE:
        if (reader->remembered_count == 0)
            return false;
        *rule = reader->remembered[--reader->remembered_count];
        return true;
    case CFA_DEF_CFA:
    case CFA_DEF_CFA_REGISTER:
        rule->loads_cfa = false;
        rule->base[RULE_CFA] = base_of(take_unsigned(reader));
        if (code == CFA_DEF_CFA_REGISTER)
            return true;
        __attribute__((fallthrough));
    case CFA_DEF_CFA_OFFSET:
        set_part(rule, RULE_CFA, rule->base[RULE_CFA], (int64_t)take_unsigned(reader));
        return true;
    case CFA_DEF_CFA_EXPRESSION:
        take_expression(reader, RULE_CFA);
        return true;
    case CFA_GNU_ARGS_SIZE:
        take_unsigned(reader);
        return true;
    default:
        return code == CFA_NOP || code == CFA_NEGATE_RA_STATE;
    }
}

static bool follow_until(Reader *reader, uintptr_t address)
{
    while (reader->at < reader->end && reader->location <= address)
        if (!follow_instruction(reader))
            return false;
    return true;
}

/* Returns the entry's second word. For a function, that is the distance back to its CIE. */
static size_t begin_entry(Reader *reader, const uint8_t *entry)
{
    reader->at = entry;
    size_t length = take_fixed(reader, 4);
    reader->end = reader->at + length;
    return take_fixed(reader, 4);
}

/* For one of the DW_EH_PE_ encodings. 0 if its length varies. */
static size_t take_encoded_length(Reader *reader)
{
    static const uint8_t lengths[8] = {8, 0, 2, 4, 8};
    return lengths[*reader->at++ % COUNT_OF(lengths)];
}

/* A CIE holds what many functions have in common. */
static bool read_cie(Reader *reader, const uint8_t *cie)
{
    begin_entry(reader, cie);
    uint8_t version = *reader->at++;
    const char *letters = (const char *)reader->at;
    reader->at += strlen(letters) + 1;
    reader->has_extras = letters[0] == 'z';
    if ((version != 1 && version != 3) || (letters[0] && !reader->has_extras))
        return false;
    reader->code_factor = take_unsigned(reader);
    reader->data_factor = take_signed(reader);
    reader->return_register = take_unsigned(reader);
    size_t extra_bytes = reader->has_extras ? take_unsigned(reader) : 0;
    const uint8_t *instructions = reader->at + extra_bytes;
    for (reader->address_bytes = sizeof(void *); *letters; letters++) {
        size_t length = strchr("RPL", *letters) ? take_encoded_length(reader) : 0;
        if (*letters == 'R')
            reader->address_bytes = length;
        reader->at += *letters == 'P' ? length : 0;
    }
    reader->at = instructions;
    return reader->address_bytes && follow_until(reader, UINTPTR_MAX);
}

/* As every linker writes .eh_frame_hdr. Its addresses are relative to its start. */
typedef struct {
    uint8_t version_and_encodings[4];
    int32_t entries;
    uint32_t count;
    struct Row {
        int32_t function, entry;
    } rows[];
} Table;

/* The last function that starts at or before the address, or NULL. */
static const struct Row *find_row(const Table *table, uintptr_t address)
{
    if (!table || memcmp(table->version_and_encodings, "\x01\x1b\x03\x3b", 4) != 0)
        return NULL;
    size_t low = 0, high = table->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (table->rows[middle].function <= (intptr_t)(address - (uintptr_t)table))
            low = middle + 1;
        else
            high = middle;
    }
    return low ? &table->rows[low - 1] : NULL;
}

FrameRule cfi_rule_at(const uint8_t *table, uintptr_t address)
{
    const struct Row *row = find_row((const Table *)table, address);
    if (!row)
        return (FrameRule){0};
    const uint8_t *entry = table + row->entry;
    Reader reader = {.rule.base = {BASE_UNKNOWN, BASE_UNSAVED, BASE_UNSAVED}};
    if (!read_cie(&reader, entry + 4 - begin_entry(&reader, entry)))
        return (FrameRule){0};
    reader.initial = reader.rule;

    begin_entry(&reader, entry);
    reader.location = (uintptr_t)(table + row->function);
    reader.at += reader.address_bytes;
    if (address - reader.location >= take_fixed(&reader, reader.address_bytes))
        return (FrameRule){0};
    size_t extra_bytes = reader.has_extras ? take_unsigned(&reader) : 0;
    reader.at += extra_bytes;
    return follow_until(&reader, address) ? reader.rule : (FrameRule){0};
}
