#if MAP_HAS_BLOCKS
/* A Cortex-M loads eight floats with one instruction in half the time that it takes singly, which
 * compilers do not do. These are the operations of probe_accumulate, in the same order. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && defined(PROBE_FPU) && defined(__ARM_ARCH_PROFILE)
#if __ARM_ARCH_PROFILE == 'M'
#define PROBE_BLOCK 8
typedef struct { float at[PROBE_BLOCK]; } probe_block;

/* Each of the two moves its pointer on by a block. Volatile keeps the compiler from loading the next
 * block early, for which there are no registers. */
static inline __attribute__((always_inline)) probe_block probe_load_block(const float **values) {
    register float s0 __asm__("s0"), s1 __asm__("s1"), s2 __asm__("s2"), s3 __asm__("s3");
    register float s4 __asm__("s4"), s5 __asm__("s5"), s6 __asm__("s6"), s7 __asm__("s7");
    __asm__ __volatile__(
        "vldmia %8!, {s0-s7}"
        : "=t"(s0), "=t"(s1), "=t"(s2), "=t"(s3), "=t"(s4), "=t"(s5), "=t"(s6), "=t"(s7),
          "+r"(*values)
        :
        : "memory");
    probe_block block = {{s0, s1, s2, s3, s4, s5, s6, s7}};
    return block;
}

/* Each product is begun before the last is added, as a result that is needed at once costs a cycle. */
static inline __attribute__((always_inline)) float
probe_add_block(float total, const float **weights, probe_block values) {
    __asm__ __volatile__(
        "vldmia %1!, {s8-s15}\n"
        "vmul.f32 s8, s8, %2\n"
        "vmul.f32 s9, s9, %3\n    vadd.f32 %0, %0, s8\n"
        "vmul.f32 s10, s10, %4\n  vadd.f32 %0, %0, s9\n"
        "vmul.f32 s11, s11, %5\n  vadd.f32 %0, %0, s10\n"
        "vmul.f32 s12, s12, %6\n  vadd.f32 %0, %0, s11\n"
        "vmul.f32 s13, s13, %7\n  vadd.f32 %0, %0, s12\n"
        "vmul.f32 s14, s14, %8\n  vadd.f32 %0, %0, s13\n"
        "vmul.f32 s15, s15, %9\n  vadd.f32 %0, %0, s14\n"
        "vadd.f32 %0, %0, s15"
        : "+&t"(total), "+r"(*weights)
        : "t"(values.at[0]), "t"(values.at[1]), "t"(values.at[2]), "t"(values.at[3]),
          "t"(values.at[4]), "t"(values.at[5]), "t"(values.at[6]), "t"(values.at[7])
        : "s8", "s9", "s10", "s11", "s12", "s13", "s14", "s15");
    return total;
}
#endif
#endif
#endif
