/* What compilers are told: which functions to inline, and how. None of it changes a result. */
#ifndef KERNELS_LANES_HINTS_H
#define KERNELS_LANES_HINTS_H

/* The usual x86 convention passes a struct of vectors through memory, which PoCL takes time to undo, and two
 * floats as one small vector, which it then spreads by shuffles where loads would do. */
#if defined(FEW_BUILTINS) && defined(__x86_64__)
#define IN_PIECES __attribute__((regcall))
#else
#define IN_PIECES
#endif

/* The small operations in this folder are BASIC, and the tracer's steps are INLINE. Both are inlined. */
#ifdef GLASSWING_SANITIZED /* where forced inlining takes minutes to compile */
#define BASIC static inline __attribute__((unused))
#else
#define BASIC static inline IN_PIECES __attribute__((always_inline, unused))
#endif

/* Before version 17, Clang optimises a nested step again at every level. So PoCL, which FEW_BUILTINS stands
 * for, is told to leave steps as they are until they are inside a function that stays. */
#if defined(FEW_BUILTINS) && __clang_major__ < 17
#define FLATTENED __attribute__((flatten))
#define INLINE static FLATTENED __attribute__((optnone, unused))
#else
#define FLATTENED
#define INLINE BASIC
#endif

/* Packets keep big steps apart to spare registers and code. GPUs pay dearly for a call. */
#if LANES == 1
#define OUTLINE INLINE
#else
#define OUTLINE static FLATTENED __attribute__((noinline, unused))
#endif

/* A long step that C inlines. An OpenCL driver compiles while the user waits, and would optimise it again in
 * each caller, so there it stays a function. */
#ifdef __OPENCL_C_VERSION__
#define SHARED OUTLINE
#else
#define SHARED INLINE
#endif

/* For a short loop of fixed length. PoCL unrolls none unless it is asked, and its vectors then pass through
 * memory. */
#if defined(__OPENCL_C_VERSION__) && defined(__clang__) && LANES > 1
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED
#endif

#define SELDOM(condition) __builtin_expect(condition, 0)

/* For a branch to a SHARED step. Registers are then saved for the call only where it is made. */
#ifdef __OPENCL_C_VERSION__
#define LEADS_TO_CALL(condition) SELDOM(condition)
#else
#define LEADS_TO_CALL(condition) (condition)
#endif

#endif
