/* ---- Estimates ---- */

/* Clips sum +- bound to the limits. Returns whether the two do not even overlap. */
#if MAP_HAS_ONE_OUTPUT
static inline int
#else
PROBE_CALL int
#endif
probe_clip(probe_estimate *estimate, $number sum, $number bound, $number least, $number most) {
    int apart = 0;
    estimate->value = sum;
    estimate->low = probe_minus(sum, bound);
    estimate->high = probe_plus(sum, bound);
    estimate->bound = bound;
    if (estimate->low < least) {
        estimate->low = least;
        if (sum < least) {
            estimate->value = least;
            if (estimate->high < least) {
                /* An interval of no width would claim certainty just when the model has failed. */
                estimate->high = probe_plus(least, bound);
                apart = 1;
            }
        }
    }
    if (estimate->high > most) {
        estimate->high = most;
        if (sum > most) {
            estimate->value = most;
            if (estimate->low > most) {
                estimate->low = probe_at_least(probe_minus(most, bound), least);
                apart = 1;
            }
        }
    }
    return apart;
}

PROBE_INLINE int probe_estimate_by(const probe_row *row, $number sum, probe_estimate *estimates) {
    const probe_range *limits = &probe_limits[PROBE_INDEX(row->subject)];
    return probe_clip(&estimates[PROBE_INDEX(row->subject)], sum, PROBE_CONSTANT(row->bound),
                      PROBE_CONSTANT(limits->least), PROBE_CONSTANT(limits->most));
}

#if MAP_HAS_ENVELOPE
/* Gives an estimate these ends, and a value as near to `nominal` as its old bound lets it be.
 * If the ends cross, leaves it alone and returns 1. */
PROBE_CALL int probe_narrow(probe_estimate *estimate, $number nominal, $number low, $number high) {
    if (low > high) return 1;
    $number worst_case = estimate->bound;
    $number earlier = probe_at_most(probe_at_least(estimate->value, low), high);
    $number least = probe_at_most(earlier, probe_up(probe_minus(high, worst_case)));
    $number most = probe_at_least(earlier, probe_down(probe_plus(low, worst_case)));
    $number value = probe_at_most(probe_at_least(nominal, low), high);
    value = probe_at_most(probe_at_least(value, least), most);
    $number to_farther_end = probe_at_least(probe_minus(high, value), probe_minus(value, low));
    estimate->value = value;
    estimate->low = low;
    estimate->high = high;
    estimate->bound = probe_at_most(worst_case, probe_up(to_farther_end));
    return 0;
}

/* Takes the greatest low row and the least high row of each output. Returns whether any cross. */
PROBE_INLINE int probe_apply_envelope(const $number *readings, probe_estimate *estimates,
                                      int any_lost) {
    int output = PROBE_INDEX(probe_envelope_rows[0].subject), crossed = 0;
    probe_estimate next = estimates[output];
#if MAP_HAS_FACTOR
    $number with_derived[PROBE_OPERANDS];
    probe_derive(readings, with_derived, any_lost);
    readings = with_derived;
#endif
    $unroll_envelope
    for (int index = 0; index < PROBE_ENVELOPE_ROWS; index++) {
        const probe_row *row = &probe_envelope_rows[index];
        if (PROBE_INDEX(row->subject) != output) {
            crossed |= probe_narrow(&estimates[output], next.value, next.low, next.high);
            output = PROBE_INDEX(row->subject);
            next = estimates[output];
        }
        if (!probe_can_sum(row, readings, any_lost)) continue;
        $number sum = $sum_envelope(row, readings$length_envelope);
        if (PROBE_INDEX(row->role) == PROBE_LOW)
            next.low = probe_at_least(next.low, probe_minus(sum, PROBE_CONSTANT(row->bound)));
        else if (PROBE_INDEX(row->role) == PROBE_HIGH)
            next.high = probe_at_most(next.high, probe_plus(sum, PROBE_CONSTANT(row->bound)));
        else
            next.value = sum;
    }
    return crossed | probe_narrow(&estimates[output], next.value, next.low, next.high);
}

#endif
/* From usable readings. Returns whether they contradict the model. */
PROBE_INLINE int probe_apply_main_rows(const $number *readings, probe_estimate *estimates) {
    int apart = 0;
#if MAP_SHARES_BLOCKS
    float sums[PROBE_OUTPUTS];
    probe_multiply(readings, sums);
    PROBE_UNROLL(PROBE_OUTPUTS)
    for (int output = 0; output < PROBE_OUTPUTS; output++)
        apart |= probe_estimate_by(&probe_main_rows[output], sums[output], estimates);
#else
    $unroll_main
    for (int output = 0; output < PROBE_OUTPUTS; output++) {
        const probe_row *row = &probe_main_rows[output];
        apart |= probe_estimate_by(row, $sum_main(row, readings$length_main), estimates);
    }
#endif
    return apart;
}

PROBE_CALL int probe_evaluate(const $number *PROBE_RESTRICT readings, probe_estimate *estimates) {
    int lost = probe_first_lost(readings);
    if (lost != PROBE_NO_INPUT) return probe_fault(&readings[lost]);
#if MAP_HAS_ENVELOPE
    if (!probe_apply_main_rows(readings, estimates)) probe_apply_envelope(readings, estimates, 0);
#else
    probe_apply_main_rows(readings, estimates);
#endif
    return PROBE_OK;
}
