/* The lane types and their primitive operations, in OpenCL C. */
#ifndef KERNELS_LANES_LANES_OPENCL_H
#define KERNELS_LANES_LANES_OPENCL_H

#define PASTE_NOW(a, b) a##b
#define PASTE(a, b) PASTE_NOW(a, b)
#if LANES == 1
#define WIDE(name) name
#else
#define WIDE(name) PASTE(name, LANES)
#endif

typedef WIDE(float) vfloat;
typedef WIDE(int) vint;
typedef WIDE(uint) vuint;
typedef WIDE(int) vmask;

#include "kernels/lanes/builtins.h"

typedef float4 Quad;

/* One 16-byte load, from an address that is a multiple of 16. */
BASIC Quad load_aligned_quad(GLOBAL const void *from) { return *(GLOBAL const Quad *)from; }
#define QUAD(quad, i) ((quad).s##i)

#define MATH(name) name
#define LANE(v, i) (((const float *)&(v))[i])
#define LANE_INT(v, i) (((const int *)&(v))[i])
#define SET_LANE(v, i, value) (((float *)&(v))[i] = (value))
#define SET_LANE_INT(v, i, value) (((int *)&(v))[i] = (value))

#if defined(__x86_64__) || defined(__aarch64__)
BASIC void prefetch_at(size_t address) { __builtin_prefetch((const void *)address); }
#else
BASIC void prefetch_at(size_t address) { (void)address; }
#endif

/* Only vmad may fuse: the watertight triangle test relies on products rounding alike everywhere. */
#pragma OPENCL FP_CONTRACT ON
BASIC vfloat vmad(vfloat a, vfloat b, vfloat c) { return a * b + c; }
#pragma OPENCL FP_CONTRACT OFF

BASIC vfloat splat(float x) { return (vfloat)(x); }
BASIC vint splat_int(int x) { return (vint)(x); }
BASIC vint bits_of(vfloat x) { return WIDE(as_int)(x); }
BASIC vfloat from_bits(vint x) { return WIDE(as_float)(x); }
BASIC vuint unsigned_of(vint x) { return WIDE(as_uint)(x); }
BASIC vint signed_of(vuint x) { return WIDE(as_int)(x); }
#if LANES == 1
BASIC vfloat to_float(vint x) { return convert_float(x); }
BASIC vint to_int(vfloat x) { return (int)x; } /* AMD's convert_int also clamps */
#elif defined(__clang__)
BASIC vfloat to_float(vint x) { return __builtin_convertvector(x, vfloat); }
BASIC vint to_int(vfloat x) { return __builtin_convertvector(x, vint); }
#else
BASIC vfloat to_float(vint x) { return WIDE(convert_float)(x); }
BASIC vint to_int(vfloat x) { return WIDE(convert_int)(x); }
#endif
BASIC vfloat pick(vmask m, vfloat a, vfloat b) { return m ? a : b; }
BASIC vint pick_int(vmask m, vint a, vint b) { return m ? a : b; }
BASIC vfloat vsqrt(vfloat x) { return sqrt(x); }
BASIC float float_from_bits(unsigned x) { return as_float(x); }

/* One instruction on x86, where PoCL's floor is a dozen. */
BASIC vfloat vfloor(vfloat x) {
    enum { DOWNWARDS = 9 };
#if LANES == 4 && defined(__SSE4_1__)
    return __builtin_ia32_roundps(x, DOWNWARDS);
#elif LANES == 8 && defined(__AVX__)
    return __builtin_ia32_roundps256(x, DOWNWARDS);
#elif LANES == 16 && defined(__AVX512F__)
    enum { USUAL_EXCEPTIONS = 4 };
    return __builtin_ia32_rndscaleps_mask(x, DOWNWARDS, x, ALL_LANES, USUAL_EXCEPTIONS);
#else
    return floor(x);
#endif
}

#if LANES == 1 && !defined(__x86_64__)
BASIC vfloat vmin(vfloat a, vfloat b) { return fmin(a, b); }
BASIC vfloat vmax(vfloat a, vfloat b) { return fmax(a, b); }
#elif LANES == 8 && defined(__AVX__)
/* Clang misses these where the numbers come of bit operations. */
BASIC vfloat vmin(vfloat a, vfloat b) { return __builtin_ia32_minps256(a, b); }
BASIC vfloat vmax(vfloat a, vfloat b) { return __builtin_ia32_maxps256(a, b); }
#else
/* One instruction on x86, where fmin is three. */
BASIC vfloat vmin(vfloat a, vfloat b) { return a < b ? a : b; }
BASIC vfloat vmax(vfloat a, vfloat b) { return a > b ? a : b; }
#endif

#if LANES > 1
BASIC vfloat load_row(GLOBAL const float *row) { return *(GLOBAL const vfloat *)row; }

/* A driver's vload and vstore are calls until it links, and PoCL's then move a vector in pieces. Clang can do
 * without them, through types that need only a word's alignment. */
#ifdef __clang__
#define LOOSE __attribute__((aligned(4), may_alias))
typedef vint LooseInts LOOSE;
typedef float4 LooseQuad LOOSE;
typedef float2 LooseHalf LOOSE;
#define LOAD(space, type, width, from) (*(space const type *)(from))
#define STORE(space, type, width, to, value) (*(space type *)(to) = (value))
#else
#define LOAD(space, type, width, from) PASTE(vload, width)(0, from)
#define STORE(space, type, width, to, value) PASTE(vstore, width)(value, 0, to)
#endif

BASIC vint load_ints(const int *from) { return LOAD(__private, LooseInts, LANES, from); }
BASIC void store_ints(int *to, vint v) { STORE(__private, LooseInts, LANES, to, v); }

/* For lanes that are to be read one by one; lanes_c.h gives the reasons. */
BASIC void spill_ints(int (*to)[LANES], vint v) {
#if LANES == 16 && defined(__clang__) && defined(__AVX512F__)
    typedef int8 LooseEight LOOSE;
    *(LooseEight *)*to = v.lo;
    __asm__("" : "+m"(*to));
    *(LooseEight *)(*to + 8) = v.hi;
#else
    store_ints(*to, v);
#endif
#if defined(__clang__) && defined(__x86_64__)
    __asm__("" : "+m"(*to));
#endif
}

BASIC Quad load_quad(GLOBAL const void *from) {
    return LOAD(GLOBAL, LooseQuad, 4, (GLOBAL const float *)from);
}
BASIC Quad load_private_quad(const void *from) { return LOAD(__private, LooseQuad, 4, (const float *)from); }
BASIC Quad load_halves(GLOBAL const void *low, GLOBAL const void *high) {
    return (Quad)(LOAD(GLOBAL, LooseHalf, 2, (GLOBAL const float *)low),
                  LOAD(GLOBAL, LooseHalf, 2, (GLOBAL const float *)high));
}
BASIC void store_quad(GLOBAL float *to, vfloat v, int quad) {
    STORE(GLOBAL, LooseQuad, 4, to, ((const Quad *)&v)[quad]);
}

/* Every fourth of `quads`, end to end. */
BASIC vfloat join_quads(const Quad *quads) {
#if LANES == 4
    return quads[0];
#elif LANES == 8
    return (vfloat)(quads[0], quads[4]);
#else
    return (vfloat)(quads[0], quads[4], quads[8], quads[12]);
#endif
}

BASIC int mask_bits4(int4 m) {
#ifdef __SSE__
    return __builtin_ia32_movmskps(as_float4(m));
#else
    const int4 bits = m & (int4)(1, 2, 4, 8);
    return bits.x | bits.y | bits.z | bits.w;
#endif
}

BASIC float least4(float4 v) {
    v = v < v.zwxy ? v : v.zwxy;
    return (v < v.yxwz ? v : v.yxwz).x;
}
#endif

#if LANES > 4
BASIC int mask_bits8(int8 m) {
#ifdef __AVX__
    return __builtin_ia32_movmskps256(as_float8(m));
#else
    return mask_bits4(m.lo) | mask_bits4(m.hi) << 4;
#endif
}

BASIC float least8(float8 v) { return least4(v.lo < v.hi ? v.lo : v.hi); }
#endif

#if LANES > 8
BASIC int mask_bits16(int16 m) {
#ifdef __AVX512DQ__
    return __builtin_ia32_cvtd2mask512(m);
#else
    return mask_bits8(m.lo) | mask_bits8(m.hi) << 8;
#endif
}

#ifdef __AVX512F__
#define NATIVE_COMPRESS(v, bits) __builtin_ia32_compresssi512_mask(v, v, (ushort)(bits))
#endif

BASIC float least16(float16 v) { return least8(v.lo < v.hi ? v.lo : v.hi); }
#endif

#if LANES > 1
BASIC int mask_bits(vmask m) { return WIDE(mask_bits)(m); }
BASIC float least(vfloat v) { return WIDE(least)(v); }

/* Lane i takes the lane of `v` that the low bits of `from`'s lane i name. */
BASIC vint permute(vint v, vint from) {
#if LANES == 8 && defined(__AVX2__)
    return __builtin_ia32_permvarsi256(v, from);
#elif LANES == 16 && defined(__AVX512F__)
    return __builtin_ia32_permvarsi512(v, from);
#else
    return shuffle(v, unsigned_of(from));
#endif
}

#ifdef __clang__
#define SHUFFLE(a, b, lanes) __builtin_shufflevector(a, b, lanes)
BASIC int first_bit(int bits) { return __builtin_ctz(bits); }
BASIC int count_bits(int bits) { return __builtin_popcount(bits); }
#else
#define SHUFFLE(a, b, lanes) shuffle2(a, b, (vuint)(lanes))
BASIC int first_bit(int bits) { return 31 - clz(bits & -bits); }
BASIC int count_bits(int bits) { return popcount(bits); }
#endif
#endif

#endif
