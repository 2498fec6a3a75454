/* In the place of the compiler's header: SIMDe runs its intrinsics on any CPU. */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
