#if MAP_HAS_CHECK
/* ---- The alarm ---- */

/* above * 2^shift / below, where `below` is not negative. It may be zero. */
typedef struct { $number above, below; int shift; } probe_ratio;

#if MAP_IS_FLOAT
/* Sorts as the quotient does, and is `if_nan` for 0 / 0. Volatile keeps it a true division. */
static inline int32_t probe_rank(const probe_ratio *ratio, int32_t if_nan) {
    volatile float below = ratio->below, stored = ratio->above / below;
    float quotient = probe_opaque(stored);
    int32_t size = (int32_t)(probe_bits(&quotient) & 0x7fffffffu);
    return probe_is_missing(&quotient) ? if_nan : probe_bits(&quotient) >> 31 ? -size : size;
}

PROBE_CALL int probe_exceeds(const probe_ratio *left, const probe_ratio *right) {
    return probe_rank(left, -2147483647) > probe_rank(right, 2147483647);
}
#else
PROBE_CALL int probe_exceeds(const probe_ratio *left, const probe_ratio *right) {
    int64_t first = (int64_t)left->above * right->below;
    int64_t second = (int64_t)right->above * left->below;
    /* Shifting the other side down cannot overflow, and between integers it loses nothing. */
    return left->shift >= right->shift ? first > second >> (left->shift - right->shift)
                                       : (first - 1) >> (right->shift - left->shift) >= second;
}
#endif

/* The least and the greatest error of that one reading that would give the check's residual. */
PROBE_CALL void probe_fault_sizes(const probe_row *check, const $number *readings, int input,
                                  probe_ratio *least, probe_ratio *most) {
    $number residual = probe_magnitude(probe_sum(check, readings)), weight = 0;
    for (int term = 0; term < PROBE_INDEX(check->count); term++)
        if (PROBE_INDEX(PROBE_INDICES(check)[term]) == input)
            weight = PROBE_NUMBER(PROBE_WEIGHTS(check)[term]);
    least->above = probe_minus(residual, PROBE_CONSTANT(check->bound));
    most->above = probe_plus(residual, PROBE_CONSTANT(check->bound));
    least->below = most->below = probe_magnitude(weight);
#if MAP_IS_FLOAT
    least->shift = most->shift = 0;
#else
    least->shift = most->shift = PROBE_INDEX(check->shift);
#endif
}

/* The check that fails by the largest factor. One about a single input outranks any other. */
static inline const probe_row *probe_worst_check(const $number *readings, int any_lost) {
    const probe_row *worst = 0;
    probe_ratio severest = {0, 0, 0};
    for (int index = 0; index < PROBE_CHECK_ROWS; index++) {
        const probe_row *check = &probe_check_rows[index];
        if (!probe_can_sum(check, readings, any_lost)) continue;
        probe_ratio severity = {probe_magnitude(probe_sum(check, readings)),
                                PROBE_CONSTANT(check->bound), 0};
        int role = PROBE_INDEX(check->role);
        if (severity.above > severity.below &&
            (!worst || (role == PROBE_INDEX(worst->role) ? probe_exceeds(&severity, &severest)
                                                         : role == PROBE_OWN_BLAME))) {
            worst = check;
            severest = severity;
        }
    }
    return worst;
}

/* Whether some check rules out that `input` alone made the worst one fail. */
static inline int probe_is_cleared(const probe_row *worst, const $number *readings, int any_lost,
                                   int input) {
    probe_ratio least, most, needed, allowed;
    probe_fault_sizes(worst, readings, input, &least, &most);
    for (int index = 0; index < PROBE_CHECK_ROWS; index++) {
        if (!probe_can_sum(&probe_check_rows[index], readings, any_lost)) continue;
        probe_fault_sizes(&probe_check_rows[index], readings, input, &needed, &allowed);
        if (probe_exceeds(&least, &allowed) || probe_exceeds(&needed, &most)) return 1;
    }
    return 0;
}

/* If a check fails, names the input of the worst one whose error alone could explain them all. */
PROBE_CALL void probe_blame(const $number *readings, probe_status *status) {
    const probe_row *worst = probe_worst_check(readings, status->lost);
    if (!worst) return;
    int subject = PROBE_INDEX(worst->subject), suspects = 0;
    status->alarm = 1;
    status->suspect = subject;
    for (int term = 0; term < PROBE_INDEX(worst->count); term++) {
        int input = PROBE_INDEX(PROBE_INDICES(worst)[term]);
        if (probe_is_cleared(worst, readings, status->lost, input)) continue;
        if (suspects++ == 0 || input == subject) status->suspect = input;
    }
    status->shared_blame = suspects != 1;
}

/* The quick way, for usable readings, to learn that there is nothing to blame. */
PROBE_INLINE int probe_passes_checks(const $number *readings) {
    $unroll_check
    for (int index = 0; index < PROBE_CHECK_ROWS; index++) {
        const probe_row *check = &probe_check_rows[index];
        if (probe_magnitude($sum_check(check, readings$length_check)) > PROBE_NUMBER(check->bound)) return 0;
    }
    return 1;
}
#endif
