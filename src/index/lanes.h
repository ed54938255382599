/*
 * Vector operations on sixteen numbers at once, in SSE2 or NEON. The plain loops say what each
 * operation does, and serve on other machines.
 */
#ifndef FITALLOC_INDEX_LANES_H
#define FITALLOC_INDEX_LANES_H

#include "src/base.h"

#define LANE_SHIFT 4
#define LANE_COUNT (1U << LANE_SHIFT)

/*
 * SSE2 has a minimum and a maximum for floats, but not for 32-bit integers. So a lane stores its
 * value plus a bias, which makes its bits those of a normal positive float. Such floats compare as
 * their bits do, in any floating-point mode. Zero, as in fresh memory, is less than every lane.
 */
typedef uint32_t Lane;
#define LANE_BIAS 0x00800000U
#ifdef LANES_WIDE /* allows an index of 2^31 granules, but only the plain loops can handle it */
#define LANE_TOP UINT32_MAX
#else
#define LANE_TOP 0x7f7fffffU
#endif
#define LANE_VALUE_MAX (LANE_TOP - LANE_BIAS)

INLINE Lane lane_of(uint32_t value)
{
    ASSERT(value <= LANE_VALUE_MAX);
    return value + LANE_BIAS;
}

INLINE uint32_t lane_value(Lane lane)
{
    return lane - LANE_BIAS;
}

/* Bit i is set if lanes[i] >= least. */
INLINE unsigned lanes_at_least_plain(const Lane *lanes, Lane least)
{
    unsigned mask = 0;
    for (unsigned i = 0; i < LANE_COUNT; i++)
        mask |= (unsigned)(lanes[i] >= least) << i;
    return mask;
}

INLINE Lane lanes_max_plain(const Lane *lanes)
{
    Lane most = 0;
    for (unsigned i = 0; i < LANE_COUNT; i++)
        most = lanes[i] > most ? lanes[i] : most;
    return most;
}

/* Lowers to `cap` those of the first `count` lanes that are above it. */
INLINE void lanes_cap_plain(Lane *lanes, unsigned count, Lane cap)
{
    for (unsigned i = 0; i < count; i++)
        lanes[i] = lanes[i] < cap ? lanes[i] : cap;
}

/* Raises to `floor` those of the lanes after the first `count` that are below it. */
INLINE void lanes_lift_plain(Lane *lanes, unsigned count, Lane floor)
{
    for (unsigned i = count; i < LANE_COUNT; i++)
        lanes[i] = lanes[i] > floor ? lanes[i] : floor;
}

/* Sixteen lanes, of which the first `count` are zero and the rest are LANE_TOP. */
INLINE const Lane *lanes_mask(unsigned count)
{
    static const Lane mask[2 * LANE_COUNT] = {[LANE_COUNT... 2 * LANE_COUNT - 1] = LANE_TOP};
    ASSERT(count <= LANE_COUNT);
    return mask + LANE_COUNT - count;
}

#if defined(__SSE2__) && !defined(LANES_WIDE)
#include <emmintrin.h>

INLINE __m128 lanes_load(const Lane *lanes)
{
    return _mm_castsi128_ps(_mm_load_si128((const __m128i *)lanes));
}

INLINE unsigned lanes_at_least(const Lane *lanes, Lane least)
{
    const __m128i *in = (const __m128i *)lanes;
    __m128i below = _mm_set1_epi32((int)least - 1);
    __m128i low = _mm_packs_epi32(_mm_cmpgt_epi32(in[0], below), _mm_cmpgt_epi32(in[1], below));
    __m128i high = _mm_packs_epi32(_mm_cmpgt_epi32(in[2], below), _mm_cmpgt_epi32(in[3], below));
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(low, high));
}

INLINE Lane lanes_max(const Lane *lanes)
{
    __m128 most = _mm_max_ps(_mm_max_ps(lanes_load(lanes), lanes_load(lanes + 4)),
                             _mm_max_ps(lanes_load(lanes + 8), lanes_load(lanes + 12)));
    most = _mm_max_ps(most, _mm_movehl_ps(most, most));
    most = _mm_max_ps(most, _mm_shuffle_ps(most, most, 1));
    return (Lane)_mm_cvtsi128_si32(_mm_castps_si128(most));
}

INLINE void lanes_cap(Lane *lanes, unsigned count, Lane cap)
{
    const __m128i *mask = (const __m128i *)lanes_mask(count);
    __m128 caps = _mm_castsi128_ps(_mm_set1_epi32((int)cap));
#pragma GCC unroll 4
    for (size_t i = 0; i < LANE_COUNT / 4; i++) {
        __m128 limit = _mm_max_ps(_mm_castsi128_ps(_mm_loadu_si128(mask + i)), caps);
        limit = _mm_min_ps(limit, lanes_load(lanes + 4 * i));
        _mm_store_si128((__m128i *)lanes + i, _mm_castps_si128(limit));
    }
}

INLINE void lanes_lift(Lane *lanes, unsigned count, Lane floor)
{
    const __m128i *mask = (const __m128i *)lanes_mask(count);
    __m128 floors = _mm_castsi128_ps(_mm_set1_epi32((int)floor));
#pragma GCC unroll 4
    for (size_t i = 0; i < LANE_COUNT / 4; i++) {
        __m128 limit = _mm_min_ps(_mm_castsi128_ps(_mm_loadu_si128(mask + i)), floors);
        limit = _mm_max_ps(limit, lanes_load(lanes + 4 * i));
        _mm_store_si128((__m128i *)lanes + i, _mm_castps_si128(limit));
    }
}

#elif defined(__aarch64__) && !defined(LANES_WIDE)
#include <arm_neon.h>

INLINE unsigned lanes_at_least(const Lane *lanes, Lane least)
{
    uint32x4_t weights = {1, 2, 4, 8}, mask = vdupq_n_u32(0);
    for (unsigned i = 0; i < LANE_COUNT; i += 4, weights = vshlq_n_u32(weights, 4))
        mask |= vcgeq_u32(vld1q_u32(lanes + i), vdupq_n_u32(least)) & weights;
    return vaddvq_u32(mask);
}

INLINE Lane lanes_max(const Lane *lanes)
{
    return vmaxvq_u32(vmaxq_u32(vmaxq_u32(vld1q_u32(lanes), vld1q_u32(lanes + 4)),
                                vmaxq_u32(vld1q_u32(lanes + 8), vld1q_u32(lanes + 12))));
}

INLINE void lanes_cap(Lane *lanes, unsigned count, Lane cap)
{
    for (unsigned i = 0; i < LANE_COUNT; i += 4) {
        uint32x4_t limit = vmaxq_u32(vld1q_u32(lanes_mask(count) + i), vdupq_n_u32(cap));
        vst1q_u32(lanes + i, vminq_u32(limit, vld1q_u32(lanes + i)));
    }
}

INLINE void lanes_lift(Lane *lanes, unsigned count, Lane floor)
{
    for (unsigned i = 0; i < LANE_COUNT; i += 4) {
        uint32x4_t limit = vminq_u32(vld1q_u32(lanes_mask(count) + i), vdupq_n_u32(floor));
        vst1q_u32(lanes + i, vmaxq_u32(limit, vld1q_u32(lanes + i)));
    }
}

#else
#define lanes_at_least lanes_at_least_plain
#define lanes_max lanes_max_plain
#define lanes_cap lanes_cap_plain
#define lanes_lift lanes_lift_plain
#endif

#endif
