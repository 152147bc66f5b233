/* ---- Arithmetic ---- */

#ifdef __GNUC__
#define PROBE_COPY __builtin_memcpy
#define PROBE_RESTRICT __restrict
#define PROBE_RARELY(holds) __builtin_expect(holds, 0)
#else
#include <string.h>
#define PROBE_COPY memcpy
#define PROBE_RESTRICT
#define PROBE_RARELY(holds) (holds)
#endif

#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define PROBE_INLINE static inline __attribute__((always_inline))
#else
#define PROBE_INLINE static inline
#endif

/* The factor of probe_scaled that changes nothing. */
#define PROBE_ONE ((int32_t)1 << 24)

PROBE_INLINE uint32_t probe_bits(const $number *number) {
    uint32_t bits;
    PROBE_COPY(&bits, number, sizeof bits);
    return bits;
}
