/* Stands in for CMSIS-Core's header, which the source distribution of CMSIS-DSP lacks. */
#pragma once
#include <stdint.h>

#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __STATIC_INLINE static inline
#define __WEAK __attribute__((weak))
#define __CLZ(word) ((word) ? (uint8_t)__builtin_clz(word) : 32)

#ifdef __ARM_FEATURE_DSP
#include <arm_acle.h>
#define __SSAT __ssat
#define __QADD __qadd
#define __QSUB __qsub
#define __QADD16 __qadd16
#define __SMLALD __smlald
#else
__STATIC_FORCEINLINE int32_t __SSAT(int32_t value, uint32_t bits)
{
    int32_t most = (int32_t)((1u << (bits - 1)) - 1);
    return value > most ? most : value < -most - 1 ? -most - 1 : value;
}
#endif
