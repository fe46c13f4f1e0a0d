/* Lanes: the kernel traces LANES rays at once, and reads as if it traced one.
 *
 * A build defines LANES (1, 4, 8 or 16) and FEATURES (the FEATURE_ bits to compile in). A comparison
 * gives a vmask, to be combined with &, | and vnot, and used by pick. */
#ifndef KERNELS_LANES_LANES_H
#define KERNELS_LANES_LANES_H

#include "kernels/lanes/hints.h"
#include "kernels/layout.h"

/* Masks combine with & and | at every width, one lane included; and features make conditions constant. */
#if defined(__has_warning)
#pragma clang diagnostic ignored "-Wconstant-logical-operand"
#if __has_warning("-Wbitwise-instead-of-logical")
#pragma clang diagnostic ignored "-Wbitwise-instead-of-logical"
#endif
#endif

enum { ALL_LANES = (1 << LANES) - 1 };

/* Before a call that asks the same, this spares a driver from translating the branch only to drop it. */
#define COMPILED(feature) ((FEATURES & (feature)) != 0)
#define WITH_TRIANGLES (LANES == 1 || COMPILED(FEATURE_TRIANGLES))

/* Planes apart, a scene with a tree seldom has lone primitives. A driver is spared their shortcuts. */
#ifdef __OPENCL_C_VERSION__
#define WITH_LONE_SHORTCUTS (!COMPILED(FEATURE_TREES))
#else
#define WITH_LONE_SHORTCUTS 1
#endif

/* Such a kernel also hands lone triangles to squads or strays, unless instances need the packets' test of
 * them. */
#define WITH_LONE_TRIANGLES (WITH_TRIANGLES && (WITH_LONE_SHORTCUTS || COMPILED(FEATURE_INSTANCES)))

/* Sets a volatile pointer. PoCL 7 garbles stores through one that is set only once. */
#if defined(__x86_64__) || defined(__aarch64__)
#define SET_KEPT(kept, pointer) ((kept) = 0, (kept) = (pointer))
#else
#define SET_KEPT(kept, pointer) ((kept) = (pointer))
#endif

/* Hides where a pointer points, so that what one step of shading leaves for the next waits in private memory.
 * Without that, the lean form of a large kernel has too few registers on a GPU. */
#if defined(__OPENCL_C_VERSION__) && LANES == 1 && LEAN && COMPILED(FEATURE_IMAGES | FEATURES_RICH)
BASIC void *hidden(const void *pointer) {
    void *volatile kept;
    SET_KEPT(kept, (void *)pointer);
    return kept;
}
#define STORED(pointer) hidden(pointer)
#else
#define STORED(pointer) (pointer)
#endif

/* Fields that only the later features use share their room in a build that has none of those. */
#if COMPILED(FEATURES_RICH)
#define RICH_FIELDS struct
#else
#define RICH_FIELDS union
#endif

/* Packets skip what a scene lacks. For these features that only saves time, and one lane does better to keep
 * the registers that the flags would take. */
enum { FEATURES_UNASKED = LANES == 1 ? FEATURES_PLAIN : 0 };
#define HAS(world, feature)                                                                                  \
    (COMPILED(feature) && (((world)->frame.features | FEATURES_UNASKED) & (feature)) != 0)

#ifdef __OPENCL_C_VERSION__
#include "kernels/lanes/lanes_opencl.h"
#else
#include "kernels/lanes/lanes_c.h"
#endif

#if LANES == 1

BASIC vint lane_numbers(void) { return 0; }
BASIC int mask_bits(vmask m) { return m; }
BASIC vmask mask_of(int bits) { return bits; }
BASIC vmask vnot(vmask m) { return !m; }
BASIC int first_bit(int bits) { return bits - 1; }
BASIC int count_bits(int bits) { return bits; }
BASIC void spill_ints(int (*to)[1], vint v) { (*to)[0] = v; }
#define FOR_EACH_LANE(lane, bits) for (int lane = 0; lane < (bits); lane++)

#else

/* f(0), f(1), and so on for each lane. */
#if LANES == 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#elif LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define EACH_LANE(f)                                                                                         \
    f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), f(15)
#endif

BASIC vint lane_numbers(void) {
    const vint numbers = {EACH_LANE(+)};
    return numbers;
}

BASIC vmask mask_of(int bits) {
    const vint bit = splat_int(1) << lane_numbers();
    return (bit & bits) == bit;
}

BASIC vmask vnot(vmask m) { return ~m; }
BASIC float greatest(vfloat v) { return -least(-v); }

#define FOR_EACH_LANE(lane, bits)                                                                            \
    for (int lane, lane##_rest = (bits); lane##_rest && (lane = first_bit(lane##_rest), true);               \
         lane##_rest &= lane##_rest - 1)

#endif

/* The mask_bits of a < b, and of a <= b. With AVX-512, GCC would take those from a mask register to a vector
 * and back. */
#ifdef NATIVE_COMPARE
BASIC int bits_below(vfloat a, vfloat b) { return NATIVE_COMPARE(a, b, _CMP_LT_OQ); }
BASIC int bits_within(vfloat a, vfloat b) { return NATIVE_COMPARE(a, b, _CMP_LE_OQ); }
BASIC int bits_below_int(vint a, vint b) { return NATIVE_BELOW_INT(a, b); }
#else
BASIC int bits_below(vfloat a, vfloat b) { return mask_bits(a < b); }
BASIC int bits_within(vfloat a, vfloat b) { return mask_bits(a <= b); }
BASIC int bits_below_int(vint a, vint b) { return mask_bits(a < b); }
#endif

BASIC bool any_lane(vmask m) { return mask_bits(m) != 0; }
BASIC int count_lanes(vmask m) { return count_bits(mask_bits(m)); }

/* Where each lane's record starts in an array, in words. */
typedef struct {
    int of[LANES];
} Places;

/* For records of `size` bytes, in an array of under 8 GiB. */
BASIC void places_set(Places *places, vint indices, size_t size) {
    spill_ints(&places->of, indices * (int)(size / sizeof(float)));
}

/* Takes from `todo` the lanes whose key equals that of its first lane, and returns that key. Looping on
 * this visits each distinct primitive or material of a packet once, with scalar loads. */
BASIC int take_alike(int *todo, vint keys, vmask *lanes) {
    const int key = LANE_INT(keys, first_bit(*todo));
    const vmask alike = LANES == 1 ? mask_of(1) : keys == key;
    *lanes = LANES == 1 ? alike : mask_of(*todo) & alike;
    *todo &= ~mask_bits(alike);
    return key;
}

#endif
