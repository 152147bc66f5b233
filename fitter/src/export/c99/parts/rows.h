/* ---- Rows and readings ---- */

#if MAP_IS_FLOAT
/* With an FPU, and unless the build is for size, the compiler turns the smaller tables into
 * straight-line code. That is faster, takes more flash, and gives the same bits. */
#if defined(PROBE_FPU) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__) && \
    defined(__GNUC__) && (__GNUC__ >= 8 || (defined(__clang__) && __clang_major__ >= 14))
#define PROBE_PRAGMA(words) _Pragma(#words)
#define PROBE_UNROLL(times) PROBE_PRAGMA(GCC unroll times)
#else
#define PROBE_UNROLL(times)
#endif

#endif
static inline $number probe_sum(const probe_row *row, const $number *values) {
    const $index *index = PROBE_INDICES(row);
    const $number *weight = PROBE_WEIGHTS(row);
    probe_total total = probe_start(row);
    int left = PROBE_INDEX(row->count);
#if MAP_HAS_BLOCKS
#ifdef PROBE_BLOCK
    const float *next = values;
    for (int blocks = PROBE_INDEX(row->blocks); blocks > 0; blocks--) {
        total = probe_add_block(total, &weight, probe_load_block(&next));
        index += PROBE_BLOCK;
        left -= PROBE_BLOCK;
    }
#endif
#endif
    $unroll_in_part
    for (; left > 0; left--, index++, weight++)
        total = probe_accumulate(total, PROBE_NUMBER(*weight), values[PROBE_INDEX(*index)]);
    return probe_finish(row, total);
}

#if MAP_IS_FIXED
/* With no shift, the sum of usable readings fits in 32 bits, which a small core adds far faster. */
static inline int32_t probe_quick_sum(const probe_row *row, const int32_t *readings) {
    const $index *index = PROBE_INDICES(row);
    const int32_t *weight = PROBE_WEIGHTS(row);
    uint32_t total = (uint32_t)PROBE_NUMBER(row->offset);
    if (PROBE_INDEX(row->shift) != 0) return probe_sum(row, readings);
    for (int left = PROBE_INDEX(row->count); left > 0; left--, index++, weight++)
        total += (uint32_t)PROBE_NUMBER(*weight) * (uint32_t)readings[PROBE_INDEX(*index)];
    return (int32_t)total;
}
#else
#ifdef PROBE_PRAGMA
/* probe_sum, for a row of at most `longest` terms. */
PROBE_INLINE float probe_quick_sum(const probe_row *row, const float *values, int longest) {
    probe_total total = probe_start(row);
    PROBE_UNROLL($longest_unrolled)
    for (int term = 0; term < longest; term++)
        if (term < (int)row->count)
            total = probe_accumulate(total, row->weights[term], values[row->indices[term]]);
    return total;
}
#else
#define probe_quick_sum(row, values, longest) probe_sum(row, values)
#endif
#endif

PROBE_INLINE int probe_is_lost(const $number *readings, int input) {
#if MAP_HAS_FACTOR
    if (input >= PROBE_INPUTS) return probe_is_missing(&readings[input]);
#endif
    return !probe_is_within(&readings[input], &probe_ranges[input]);
}

PROBE_INLINE int probe_first_lost(const $number *readings) {
    $unroll_ranges
    for (int input = 0; input < PROBE_INPUTS; input++)
        if (PROBE_RARELY(probe_is_lost(readings, input))) return input;
    return PROBE_NO_INPUT;
}

/* The first lost reading that the row has a weight on, or PROBE_NO_INPUT. */
PROBE_CALL int probe_lost_in(const probe_row *row, const $number *readings) {
    const $index *index = PROBE_INDICES(row);
    for (int left = PROBE_INDEX(row->count); left > 0; left--, index++)
        if (probe_is_lost(readings, PROBE_INDEX(*index))) return PROBE_INDEX(*index);
    return PROBE_NO_INPUT;
}

PROBE_INLINE int probe_can_sum(const probe_row *row, const $number *readings, int any_lost) {
    return !any_lost || probe_lost_in(row, readings) == PROBE_NO_INPUT;
}

PROBE_CALL int probe_fault(const $number *lost_reading) {
    return probe_is_missing(lost_reading) ? PROBE_NOT_A_NUMBER : PROBE_OUT_OF_RANGE;
}

PROBE_CALL void probe_set_missing($number *reading) {
    uint32_t bits = PROBE_MISSING_BITS;
    PROBE_COPY(reading, &bits, sizeof bits);
}

PROBE_CALL void probe_multiply(const $number *readings, $number *PROBE_RESTRICT sums) {
#if MAP_SHARES_BLOCKS
#ifdef PROBE_BLOCK
    /* Each block of readings is loaded once for all rows. */
    const float *weights[PROBE_OUTPUTS], *next = readings;
    float totals[PROBE_OUTPUTS];
    PROBE_UNROLL(PROBE_OUTPUTS)
    for (int output = 0; output < PROBE_OUTPUTS; output++) {
        weights[output] = probe_main_rows[output].weights;
        totals[output] = probe_start(&probe_main_rows[output]);
    }
    $unroll_shared_blocks
    for (int blocks = $shared_blocks; blocks > 0; blocks--) {
        probe_block block = probe_load_block(&next);
        PROBE_UNROLL(PROBE_OUTPUTS)
        for (int output = 0; output < PROBE_OUTPUTS; output++)
            totals[output] = probe_add_block(totals[output], &weights[output], block);
    }
    PROBE_UNROLL(PROBE_OUTPUTS)
    for (int output = 0; output < PROBE_OUTPUTS; output++) {
        const probe_row *row = &probe_main_rows[output];
        float total = totals[output];
        PROBE_UNROLL(PROBE_BLOCK)
        for (int term = $shared_blocks * PROBE_BLOCK; term < (int)row->count; term++)
            total = probe_accumulate(total, row->weights[term], readings[row->indices[term]]);
        sums[output] = total;
    }
    return;
#endif
#endif
    $unroll_main
    for (int output = 0; output < PROBE_OUTPUTS; output++)
        sums[output] = $sum_main(&probe_main_rows[output], readings$length_main);
}
