#include "policies/pool/classes.h"

/* Each of these calls ROW(class, the size of the class before, size). */
#define FINE(ROW, n) ROW(FIRST_PLAIN - 1 + (n), (n)*16 - 16, (n)*16)
#define FOUR_FINE(ROW, n) FINE(ROW, n) FINE(ROW, (n) + 1) FINE(ROW, (n) + 2) FINE(ROW, (n) + 3)
#define STEP(ROW, doubling, step)                                                                  \
    ROW(FIRST_PLAIN + 15 + 8 * (doubling) + (step), STAGGERED((7 + (step)) * 32 << (doubling)),    \
        STAGGERED((8 + (step)) * 32 << (doubling)))
/* clang-format off */
#define DOUBLING(ROW, n)                                                                           \
    STEP(ROW, n, 1) STEP(ROW, n, 2) STEP(ROW, n, 3) STEP(ROW, n, 4)                                \
    STEP(ROW, n, 5) STEP(ROW, n, 6) STEP(ROW, n, 7) STEP(ROW, n, 8)
#define TABLE_CLASSES(ROW)                                                                         \
    FOUR_FINE(ROW, 1) FOUR_FINE(ROW, 5) FOUR_FINE(ROW, 9) FOUR_FINE(ROW, 13)                       \
    DOUBLING(ROW, 0) DOUBLING(ROW, 1) DOUBLING(ROW, 2) DOUBLING(ROW, 3)                            \
    DOUBLING(ROW, 4) DOUBLING(ROW, 5) DOUBLING(ROW, 6)

#define SEVEN_AFTER(size, step)                                                                    \
    (size) + (step), (size) + 2 * (step), (size) + 3 * (step), (size) + 4 * (step),                \
    (size) + 5 * (step), (size) + 6 * (step), (size) + 7 * (step)
#define ROUND_DOUBLING(size) (size) / 4 * 5, (size) / 4 * 6, (size) / 4 * 7, 2 * (size)

#define SIZE_ROW(class, before, size) [class] = (size),
const uint32_t class_sizes[CLASS_COUNT] = {
    0, SEVEN_AFTER(0, ROUND_SMALL),
    TABLE_CLASSES(SIZE_ROW) DOUBLING(SIZE_ROW, 7) DOUBLING(SIZE_ROW, 8) DOUBLING(SIZE_ROW, 9)
    [FIRST_LARGE_ROUND] = ROUND_LARGE, SEVEN_AFTER(ROUND_LARGE, ROUND_LARGE),
    ROUND_DOUBLING(32 * KIB), ROUND_DOUBLING(64 * KIB), ROUND_DOUBLING(128 * KIB)
};

#define CLASS_ROW(class, before, size) [(before) + 1 ... (size)] = (class),
const uint8_t class_by_size[TABLE_SIZE_MAX + 1] = {[0] = FIRST_PLAIN, TABLE_CLASSES(CLASS_ROW)};
/* clang-format on */
