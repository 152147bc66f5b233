#if MAP_IS_FLOAT
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || FLT_MAX_EXP != 128
#error "probe_evaluate needs float to be IEEE 754 binary32"
#endif
#if defined(FLT_EVAL_METHOD) && (FLT_EVAL_METHOD < 0 || FLT_EVAL_METHOD == 2)
#error "probe_evaluate needs each float operation rounded to float: on x86, use -msse2 -mfpmath=sse"
#endif

/* The registers that an FPU works in, as GCC and Clang name them. */
#if defined(__SSE_MATH__)
#define PROBE_FPU "+x"
#elif defined(__aarch64__) && defined(__ARM_FP)
#define PROBE_FPU "+w"
#elif defined(__arm__) && defined(__ARM_FP) && !defined(__SOFTFP__)
#define PROBE_FPU "+t"
#elif defined(__riscv_flen)
#define PROBE_FPU "+f"
#endif

/* Gives `number` back, but the compiler cannot know that. So whatever its flags, it cannot fuse a
 * product with a sum, reorder sums, or take 0 for -0. */
PROBE_INLINE float probe_opaque(float number) {
#if defined(__GNUC__) && defined(PROBE_FPU)
    __asm__("" : PROBE_FPU(number));
    return number;
#elif defined(__GNUC__)
    __asm__("" : "+r"(number));
    return number;
#else
    volatile float stored = number;
    return stored;
#endif
}

#define PROBE_CONSTANT(place) probe_opaque(PROBE_NUMBER(place))
#define PROBE_MISSING_BITS 0x7fc00000u

/* Readings are tested as integers, because fast-math lets NaN pass a comparison of floats. The bits
 * of negative floats rise as the floats fall, and those of NaN are beyond the infinities'. */
PROBE_INLINE int probe_is_within(const float *reading, const probe_range *range) {
    uint32_t bits = probe_bits(reading);
    uint32_t low = PROBE_BITS(range->least), high = PROBE_BITS(range->most);
    return (low >> 31 ? bits <= low : (int32_t)bits >= (int32_t)low) &&
           (high >> 31 ? bits >= high : (int32_t)bits <= (int32_t)high);
}

PROBE_INLINE int probe_is_missing(const float *reading) {
    return (probe_bits(reading) & 0x7fffffffu) > 0x7f800000u;
}

PROBE_INLINE float probe_plus(float left, float right) { return probe_opaque(left + right); }
PROBE_INLINE float probe_minus(float left, float right) { return probe_opaque(left - right); }
PROBE_INLINE float probe_times(float left, float right) { return probe_opaque(left * right); }

PROBE_INLINE float probe_at_least(float number, float least) {
    return probe_opaque(number) < least ? least : number;
}

PROBE_INLINE float probe_at_most(float number, float most) {
    return probe_opaque(number) > most ? most : number;
}

PROBE_INLINE float probe_magnitude(float number) {
#ifdef __GNUC__
    return __builtin_fabsf(number);
#else
    return number < 0 ? -number : number;
#endif
}

/* Not below the exact result of the one addition that gave `number`. */
PROBE_INLINE float probe_up(float number) {
    float step = probe_times(probe_magnitude(number), FLT_EPSILON);
    return probe_plus(number, probe_plus(step, FLT_MIN));
}

PROBE_INLINE float probe_down(float number) { return -probe_up(-number); }

PROBE_INLINE float probe_negated(float number) { return probe_minus(probe_opaque(0.0f), number); }

PROBE_INLINE float probe_scaled(float number, int32_t factor) {
    return probe_times(number, probe_times((float)factor, 0.000000059604644775390625f));
}

#if MAP_HAS_FACTOR
PROBE_INLINE float probe_product(float first, float second) {
    return probe_plus(probe_opaque(0.0f), probe_times(first, second));
}

#endif
typedef float probe_total;

PROBE_INLINE probe_total probe_start(const probe_row *row) { return PROBE_CONSTANT(row->offset); }

PROBE_INLINE probe_total probe_accumulate(probe_total total, float weight, float value) {
    return probe_plus(total, probe_times(weight, value));
}

PROBE_INLINE float probe_finish(const probe_row *row, probe_total total) {
    (void)row;
    return total;
}
#endif
