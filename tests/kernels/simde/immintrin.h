/* In the place of the compiler's header: SIMDe runs its intrinsics on any CPU. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

/* What SIMDe 0.7 lacks or misnames, made of what it has. */
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16

#ifndef _mm512_mask_sub_epi16
#define __mmask32 simde__mmask32
#define _mm512_mask_sub_epi16(rest, mask, a, b)                                                    \
    simde_mm512_mask_mov_epi16(rest, mask, simde_mm512_sub_epi16(a, b))
#endif

#ifndef _mm512_shuffle_epi32
enum { _MM_PERM_ADCB = 0x39, _MM_PERM_BADC = 0x4e, _MM_PERM_CBAD = 0x93 };
#define SHUFFLED_HALF(a, half, order)                                                              \
    simde_mm256_shuffle_epi32(simde_mm512_extracti64x4_epi64(a, half), order)
#define _mm512_shuffle_epi32(a, order)                                                             \
    simde_mm512_inserti64x4(simde_mm512_castsi256_si512(SHUFFLED_HALF(a, 0, order)),               \
                            SHUFFLED_HALF(a, 1, order), 1)
#endif
