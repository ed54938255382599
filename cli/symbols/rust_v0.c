/* A function for each rule of the grammar, which reads its part of the symbol and prints it. */
#include "cli/symbols/rust_v0.h"

#include "cli/report/errors.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Back references let a short symbol nest without end, or stand for a huge name. */
enum { DEEPEST = 200, MOST_STEPS = 20000 };

typedef struct {
    const char *start, *at; /* back references count from `start` */
    FILE *out;
    unsigned depth, steps, muted;
    bool is_bad;
} Parser;

typedef struct {
    const char *text;
    int length;
    bool is_punycode;
} Name;

typedef void Rule(Parser *parser);

static Rule type, type_path, value_path;

static PRINTF_LIKE(2) void put(Parser *parser, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!parser->muted)
        vfprintf(parser->out, format, arguments);
    va_end(arguments);
}

static char next(Parser *parser)
{
    parser->is_bad |= !*parser->at;
    if (parser->is_bad)
        return '\0';
    return *parser->at++;
}

static bool take(Parser *parser, char letter)
{
    return *parser->at == letter && next(parser);
}

/* In base 62, ended by an underscore, and one more than its digits say. */
static uint64_t number(Parser *parser)
{
    static const char digits[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    uint64_t value = 0;
    if (take(parser, '_'))
        return 0;
    while (!parser->is_bad && !take(parser, '_')) {
        const char *digit = strchr(digits, next(parser));
        parser->is_bad |= !digit;
        value = value * 62 + (uint64_t)(digit ? digit - digits : 0);
    }
    return value + 1;
}

static uint64_t optional_number(Parser *parser, char tag)
{
    return take(parser, tag) ? number(parser) + 1 : 0;
}

static Name name(Parser *parser)
{
    bool is_punycode = take(parser, 'u');
    size_t length = 0;
    parser->is_bad |= !isdigit((unsigned char)*parser->at);
    if (!take(parser, '0'))
        while (!parser->is_bad && isdigit((unsigned char)*parser->at) && length < MOST_STEPS)
            length = length * 10 + (size_t)(next(parser) - '0');
    take(parser, '_');
    parser->is_bad |= strnlen(parser->at, length) < length;
    Name found = {parser->at, parser->is_bad ? 0 : (int)length, is_punycode};
    parser->at += found.length;
    return found;
}

static void put_name(Parser *parser, Name found)
{
    put(parser, found.is_punycode ? "punycode{%.*s}" : "%.*s", found.length, found.text);
}

/* Every rule that can nest is entered here, where a back reference may stand for it. */
static void apply(Parser *parser, Rule *rule)
{
    parser->is_bad |= parser->depth == DEEPEST || ++parser->steps > MOST_STEPS;
    if (parser->is_bad)
        return;
    parser->depth++;
    if (take(parser, 'B')) {
        uint64_t position = number(parser);
        const char *after = parser->at;
        parser->is_bad |= position >= (uint64_t)(after - parser->start);
        parser->at = parser->is_bad ? after : parser->start + position;
        apply(parser, rule);
        parser->at = after;
    } else {
        rule(parser);
    }
    parser->depth--;
}

/* Up to an E. Returns how many there were. */
static size_t list(Parser *parser, Rule *rule, const char *separator)
{
    size_t count = 0;
    for (; !parser->is_bad && !take(parser, 'E'); count++) {
        put(parser, "%s", count ? separator : "");
        apply(parser, rule);
    }
    return count;
}

static void constant(Parser *parser)
{
    char kind = next(parser);
    if (kind == 'p') {
        put(parser, "_");
        return;
    }
    const char *sign = take(parser, 'n') ? "-" : "", *digits = parser->at;
    size_t length = strspn(digits, "0123456789abcdef");
    uint64_t value = strtoull(digits, NULL, 16);
    parser->at += length;
    parser->is_bad |= !take(parser, '_');
    if (kind == 'b')
        put(parser, value ? "true" : "false");
    else if (kind == 'c')
        put(parser, "'\\u{%" PRIx64 "}'", value);
    else if (length > 2 * sizeof value)
        put(parser, "%s0x%.*s", sign, (int)length, digits);
    else
        put(parser, "%s%" PRIu64, sign, value);
}

static void generic_argument(Parser *parser)
{
    if (optional_number(parser, 'L'))
        put(parser, "'_");
    else
        apply(parser, take(parser, 'K') ? constant : type);
}

static void nested_path(Parser *parser, Rule *outer)
{
    char space = next(parser);
    apply(parser, outer);
    uint64_t index = optional_number(parser, 's');
    Name inner = name(parser);
    if (space == 'C' || space == 'S')
        put(parser, "::{%s%s", space == 'C' ? "closure" : "shim", inner.length ? ":" : "");
    else if (inner.length)
        put(parser, "::");
    put_name(parser, inner);
    if (space == 'C' || space == 'S')
        put(parser, "#%" PRIu64 "}", index);
}

/* M is <Type>, and X and Y are <Type as Trait>. The first two also say where the impl stands. */
static void impl_path(Parser *parser, char tag)
{
    if (tag != 'Y') {
        optional_number(parser, 's');
        parser->muted++;
        apply(parser, type_path);
        parser->muted--;
    }
    put(parser, "<");
    apply(parser, type);
    if (tag != 'M') {
        put(parser, " as ");
        apply(parser, type_path);
    }
    put(parser, ">");
}

static void path(Parser *parser, Rule *self)
{
    char tag = next(parser);
    if (tag == 'C') {
        optional_number(parser, 's');
        put_name(parser, name(parser));
    } else if (tag == 'N') {
        nested_path(parser, self);
    } else if (tag == 'M' || tag == 'X' || tag == 'Y') {
        impl_path(parser, tag);
    } else if (tag == 'I') {
        apply(parser, self);
        put(parser, self == value_path ? "::<" : "<");
        list(parser, generic_argument, ", ");
        put(parser, ">");
    } else {
        parser->is_bad = true;
    }
}

static void type_path(Parser *parser)
{
    path(parser, type_path);
}

static void value_path(Parser *parser)
{
    path(parser, value_path);
}

static void function_type(Parser *parser)
{
    optional_number(parser, 'G');
    put(parser, "%s", take(parser, 'U') ? "unsafe " : "");
    if (take(parser, 'K')) {
        put(parser, "extern \"");
        put_name(parser, take(parser, 'C') ? (Name){"C", 1, false} : name(parser));
        put(parser, "\" ");
    }
    put(parser, "fn(");
    list(parser, type, ", ");
    put(parser, ")");
    if (!take(parser, 'u')) {
        put(parser, " -> ");
        apply(parser, type);
    }
}

/* Its associated types get brackets of their own, after any that the trait has. */
static void trait_object(Parser *parser)
{
    optional_number(parser, 'G');
    for (size_t count = 0; !parser->is_bad && !take(parser, 'E'); count++) {
        put(parser, count ? " + " : "dyn ");
        apply(parser, type_path);
        while (take(parser, 'p')) {
            put(parser, "<");
            put_name(parser, name(parser));
            put(parser, " = ");
            apply(parser, type);
            put(parser, ">");
        }
    }
    optional_number(parser, 'L');
}

static void type(Parser *parser)
{
    static const char *const basic['z' + 1] = {
        ['a'] = "i8",  ['b'] = "bool", ['c'] = "char",  ['d'] = "f64",   ['e'] = "str",
        ['f'] = "f32", ['h'] = "u8",   ['i'] = "isize", ['j'] = "usize", ['l'] = "i32",
        ['m'] = "u32", ['n'] = "i128", ['o'] = "u128",  ['p'] = "_",     ['s'] = "i16",
        ['t'] = "u16", ['u'] = "()",   ['v'] = "...",   ['x'] = "i64",   ['y'] = "u64",
        ['z'] = "!",
    };
    unsigned char tag = (unsigned char)next(parser);
    if (tag < COUNT_OF(basic) && basic[tag]) {
        put(parser, "%s", basic[tag]);
    } else if (tag == 'A' || tag == 'S') {
        put(parser, "[");
        apply(parser, type);
        if (tag == 'A') {
            put(parser, "; ");
            apply(parser, constant);
        }
        put(parser, "]");
    } else if (tag == 'T') {
        put(parser, "(");
        put(parser, list(parser, type, ", ") == 1 ? ",)" : ")");
    } else if (tag == 'R' || tag == 'Q' || tag == 'P' || tag == 'O') {
        optional_number(parser, 'L');
        put(parser, tag == 'R' ? "&" : tag == 'Q' ? "&mut " : tag == 'P' ? "*const " : "*mut ");
        apply(parser, type);
    } else if (tag == 'F') {
        function_type(parser);
    } else if (tag == 'D') {
        trait_object(parser);
    } else if (tag) {
        parser->at--;
        type_path(parser);
    }
}

/* What follows the path, the crate that made this copy and any suffix of LLVM's, is left out. */
char *rust_v0_demangle(const char *symbol)
{
    char *text = NULL;
    size_t size;
    Parser parser = {.start = symbol + 2, .at = symbol + 2, .out = open_memstream(&text, &size)};
    if (!parser.out)
        die("out of memory");
    apply(&parser, value_path);
    if (fclose(parser.out) == 0 && !parser.is_bad)
        return text;
    free(text);
    return NULL;
}
