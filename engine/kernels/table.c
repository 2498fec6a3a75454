#include <tonedial/detector.h>

#include "kernels/kernel.h"

static bool any_cpu(void)
{
    return true;
}

#ifdef __x86_64__
static bool has_avx2(void)
{
    return __builtin_cpu_supports("avx2");
}

static bool has_avx512(void)
{
    return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}
#endif

#ifdef TD_NEON_IF_PRESENT
#include <sys/auxv.h>

/* The first Raspberry Pi and the first Zero have none. */
static bool has_neon(void)
{
    enum { NEON = 1 << 12 }; /* Linux's HWCAP_NEON */
    return getauxval(AT_HWCAP) & NEON;
}
#endif

/* Fastest first. */
static const struct row {
    const char *name;
    bool (*usable)(void);
    const td_kernel *kernel;
} rows[] = {
#if defined(__x86_64__)
    {"avx512", has_avx512, &td_kernel_avx512},
    {"avx2", has_avx2, &td_kernel_avx2},
    {"sse2", any_cpu, &td_kernel_sse2},
#elif defined(__aarch64__)
    {"neon", any_cpu, &td_kernel_neon},
#elif defined(TD_NEON_IF_PRESENT)
    {"neon", has_neon, &td_kernel_neon},
#elif defined(__wasm__)
    {"wasm", any_cpu, &td_kernel_wasm},
#endif
    {"scalar", any_cpu, &td_kernel_scalar},
};
enum { ROWS = sizeof rows / sizeof *rows };

const char *td_kernel_name(size_t index)
{
    for (const struct row *row = rows; row < rows + ROWS; row++)
        if (row->usable() && index-- == 0)
            return row->name;
    return NULL;
}

/* Not strcmp, which takes 700 bytes of a microcontroller's flash. */
static bool is_same_name(const char *one, const char *other)
{
    while (*one && *one == *other)
        one++, other++;
    return *one == *other;
}

const td_kernel *td_kernel_named(const char *name)
{
    for (const struct row *row = rows; row < rows + ROWS; row++)
        if (row->usable() && is_same_name(row->name, name))
            return row->kernel;
    return NULL;
}
