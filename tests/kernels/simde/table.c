/* In the place of the library's table: the AVX-512 kernel on SIMDe, and the scalar one. */
#include <string.h>
#include <tonedial/detector.h>

#include "kernels/kernel.h"

const char *td_kernel_name(size_t index)
{
    return index == 0 ? "avx512" : index == 1 ? "scalar" : NULL;
}

const td_kernel *td_kernel_named(const char *name)
{
    return strcmp(name, "avx512") == 0 ? &td_kernel_avx512 : &td_kernel_scalar;
}
