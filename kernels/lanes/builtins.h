/* The OpenCL built-ins that packets call. PoCL is slow to read the declarations of all the others, so the
 * host has it skip them and defines FEW_BUILTINS. */
#ifndef KERNELS_LANES_BUILTINS_H
#define KERNELS_LANES_BUILTINS_H

#ifdef FEW_BUILTINS
__attribute__((overloadable, const)) float fabs(float x);
__attribute__((overloadable, const)) vfloat floor(vfloat x);
__attribute__((overloadable, const)) vfloat sqrt(vfloat x);
__attribute__((overloadable, const)) vint shuffle(vint v, vuint from);
__attribute__((overloadable)) uint atomic_add(volatile __global uint *to, uint amount);
__attribute__((overloadable)) uint atomic_inc(volatile __global uint *to);
#endif

#endif
