/* The lane types and their primitive operations, in C with GCC's or Clang's vector extension. */
#ifndef KERNELS_LANES_LANES_C_H
#define KERNELS_LANES_LANES_C_H

#include <math.h>
#include <string.h>

#define MATH(name) name##f

BASIC void prefetch_at(size_t address) {
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr): it may point anywhere */
}

BASIC float float_from_bits(unsigned bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

typedef float Quad __attribute__((vector_size(16)));
#define QUAD(quad, i) ((quad)[i])

BASIC Quad load_quad(const void *from) {
    Quad quad;
    memcpy(&quad, from, sizeof quad);
    return quad;
}

BASIC Quad load_aligned_quad(const void *from) { return load_quad(from); }

#if LANES == 1

typedef float vfloat;
typedef int vint;
typedef unsigned vuint;
typedef int vmask;

#define LANE(v, i) ((void)(i), (v))
#define LANE_INT(v, i) ((void)(i), (v))
#define SET_LANE(v, i, value) ((void)(i), (v) = (value))

BASIC vint bits_of(vfloat x) {
    vint bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}
BASIC vfloat from_bits(vint x) { return float_from_bits((unsigned)x); }
BASIC vfloat to_float(vint x) { return (float)x; }
BASIC vint to_int(vfloat x) { return (int)x; }
BASIC vint pick_int(vmask m, vint a, vint b) { return m ? a : b; }
BASIC vfloat pick(vmask m, vfloat a, vfloat b) { return m ? a : b; }
BASIC vfloat vmin(vfloat a, vfloat b) { return a < b ? a : b; }
BASIC vfloat vmax(vfloat a, vfloat b) { return a > b ? a : b; }
BASIC vfloat vsqrt(vfloat x) { return sqrtf(x); }
BASIC vfloat vfloor(vfloat x) { return floorf(x); }
BASIC vfloat vmad(vfloat a, vfloat b, vfloat c) { return a * b + c; }

#else

typedef float vfloat __attribute__((vector_size(4 * LANES)));
typedef int vint __attribute__((vector_size(4 * LANES)));
typedef unsigned vuint __attribute__((vector_size(4 * LANES)));
typedef vint vmask;

#define LANE(v, i) ((v)[i])
#define LANE_INT(v, i) ((v)[i])
#define SET_LANE(v, i, value) ((v)[i] = (value))
#define SET_LANE_INT SET_LANE

BASIC vint bits_of(vfloat x) { return (vint)x; }
BASIC vfloat from_bits(vint x) { return (vfloat)x; }
BASIC vfloat to_float(vint x) { return __builtin_convertvector(x, vfloat); }
BASIC vint to_int(vfloat x) { return __builtin_convertvector(x, vint); }
BASIC int first_bit(int bits) { return __builtin_ctz((unsigned)bits); }
BASIC int count_bits(int bits) { return __builtin_popcount((unsigned)bits); }

BASIC vfloat load_row(const float *row) {
    vfloat v;
    memcpy(&v, row, sizeof v);
    return v;
}

BASIC vint load_ints(const int *from) {
    vint v;
    memcpy(&v, from, sizeof v);
    return v;
}

BASIC void store_ints(int *to, vint v) { memcpy(to, &v, sizeof v); }

/* Given the lanes one by one, GCC would move them one by one. */
BASIC void store_quad(float *to, vfloat v, int quad) {
    memcpy(to, (const char *)&v + sizeof(Quad) * (size_t)quad, sizeof(Quad));
}

BASIC Quad load_private_quad(const void *from) { return load_quad(from); }

/* Eight bytes from each place. They pass as doubles, which load straight into either half of a register. */
BASIC Quad load_halves(const void *low, const void *high) {
    typedef double Halves __attribute__((vector_size(16)));
    double first, second;
    memcpy(&first, low, sizeof first);
    memcpy(&second, high, sizeof second);
    return (Quad)(Halves){first, second};
}

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* For lanes that are to be read one by one. A compiler would take each from the register, which is slower.
 * Some processors make a load from the upper half of a 64-byte store wait until that is in the cache. */
BASIC void spill_ints(int (*to)[LANES], vint v) {
#if LANES == 16
    _mm256_storeu_si256((__m256i *)*to, _mm512_castsi512_si256((__m512i)v));
    __asm__("" : "+m"(*to));
    _mm256_storeu_si256((__m256i *)*to + 1, _mm512_extracti64x4_epi64((__m512i)v, 1));
#else
    store_ints(*to, v);
#endif
    __asm__("" : "+m"(*to));
}

#if LANES == 8
BASIC vfloat pick(vmask m, vfloat a, vfloat b) { return _mm256_blendv_ps(b, a, (vfloat)m); }
#elif LANES == 16
BASIC vfloat pick(vmask m, vfloat a, vfloat b) {
    return (vfloat)_mm512_ternarylogic_epi32((__m512i)m, (__m512i)a, (__m512i)b, 0xca);
}
#else
BASIC vfloat pick(vmask m, vfloat a, vfloat b) { return (vfloat)((m & (vint)a) | (~m & (vint)b)); }
#endif

/* Lane i takes the lane of `v` that the low bits of `from`'s lane i name. */
BASIC vint permute(vint v, vint from) {
#if LANES == 8
    return (vint)_mm256_permutevar8x32_epi32((__m256i)v, (__m256i)from);
#elif LANES == 16
    return (vint)_mm512_permutexvar_epi32((__m512i)from, (__m512i)v);
#elif defined(__clang__)
    vint permuted = v;
    for (int i = 0; i < LANES; i++)
        permuted[i] = v[from[i] & (LANES - 1)];
    return permuted;
#else
    return __builtin_shuffle(v, from);
#endif
}

#ifdef __clang__
#define SHUFFLE(a, b, lanes) __builtin_shufflevector(a, b, lanes)
#else
#define SHUFFLE(a, b, lanes) __builtin_shuffle(a, b, (vint){lanes})
#endif

/* Every fourth of `quads`, end to end. */
BASIC vfloat join_quads(const Quad *quads) {
#if LANES == 4
    return quads[0];
#else
    const __m256 low = _mm256_insertf128_ps(_mm256_castps128_ps256(quads[0]), quads[4], 1);
#if LANES == 8
    return low;
#else
    return _mm512_insertf32x4(_mm512_insertf32x4(_mm512_castps256_ps512(low), quads[8], 2), quads[12], 3);
#endif
#endif
}

BASIC vint pick_int(vmask m, vint a, vint b) { return (vint)pick(m, (vfloat)a, (vfloat)b); }

#ifdef __aarch64__

#include <arm_neon.h>
BASIC vfloat vmin(vfloat a, vfloat b) { return vminnmq_f32(a, b); }
BASIC vfloat vmax(vfloat a, vfloat b) { return vmaxnmq_f32(a, b); }
BASIC vfloat vsqrt(vfloat x) { return vsqrtq_f32(x); }
BASIC vfloat vfloor(vfloat x) { return vrndmq_f32(x); }
BASIC vfloat vmad(vfloat a, vfloat b, vfloat c) { return vfmaq_f32(c, a, b); }
BASIC int mask_bits(vmask m) { return vaddvq_s32(m & (vint){1, 2, 4, 8}); }
BASIC float least(vfloat v) { return vminvq_f32(v); }

#else

BASIC float least4(__m128 v) {
    v = _mm_min_ps(v, _mm_movehl_ps(v, v));
    return _mm_cvtss_f32(_mm_min_ss(v, _mm_shuffle_ps(v, v, 1)));
}

#if LANES == 16
#define X86(name) _mm512_##name##_ps
/* The spare lanes keep their own values, which is quicker on Zen 5 than clearing them. */
#define NATIVE_COMPRESS(v, bits)                                                                             \
    ((vint)_mm512_mask_compress_epi32((__m512i)(v), (__mmask16)(bits), (__m512i)(v)))
BASIC int mask_bits(vmask m) { return _mm512_movepi32_mask((__m512i)m); }
BASIC float least(vfloat v) { return _mm512_reduce_min_ps(v); }
#define NATIVE_COMPARE _mm512_cmp_ps_mask
#define NATIVE_BELOW_INT(a, b) _mm512_cmplt_epi32_mask((__m512i)(a), (__m512i)(b))
#elif LANES == 8
#define X86(name) _mm256_##name##_ps
BASIC int mask_bits(vmask m) { return _mm256_movemask_ps((vfloat)m); }
BASIC float least(vfloat v) {
    return least4(_mm_min_ps(_mm256_castps256_ps128(v), _mm256_extractf128_ps(v, 1)));
}
#else
#define X86(name) _mm_##name##_ps
BASIC int mask_bits(vmask m) { return _mm_movemask_ps((vfloat)m); }
BASIC float least(vfloat v) { return least4(v); }
#endif

BASIC vfloat vmin(vfloat a, vfloat b) { return X86(min)(a, b); }
BASIC vfloat vmax(vfloat a, vfloat b) { return X86(max)(a, b); }
BASIC vfloat vsqrt(vfloat x) { return X86(sqrt)(x); }

#if LANES == 4
BASIC vfloat vmad(vfloat a, vfloat b, vfloat c) { return a * b + c; }
/* SSE2 cannot round. From 2^23 on, every float is whole already. */
BASIC vfloat vfloor(vfloat x) {
    const vfloat whole = to_float(to_int(x));
    return pick((x < 0x1p23f) & (x > -0x1p23f), whole + to_float(whole > x), x);
}
#else
BASIC vfloat vmad(vfloat a, vfloat b, vfloat c) { return X86(fmadd)(a, b, c); }
BASIC vfloat vfloor(vfloat x) { return X86(floor)(x); }
#endif

#endif
#endif

/* Subtracting zero changes no float, not even -0, so these compile to a plain broadcast. */
BASIC vfloat splat(float x) { return x - (vfloat){0}; }
BASIC vint splat_int(int x) { return x - (vint){0}; }
BASIC vuint unsigned_of(vint x) { return (vuint)x; }
BASIC vint signed_of(vuint x) { return (vint)x; }

#endif
