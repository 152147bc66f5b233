#if MAP_HAS_FACTOR
/* ---- Derived inputs ---- */

/* Writes the readings, and after them the derived inputs. One that needs a lost reading is missing. */
PROBE_INLINE void probe_derive(const $number *readings, $number *values, int any_lost) {
    $number first = 0;
    int is_lost = 0;
    PROBE_COPY(values, readings, PROBE_INPUTS * sizeof *values);
    $unroll_factor
    for (int index = 0; index < PROBE_FACTOR_ROWS; index++) {
        const probe_row *row = &probe_factor_rows[index];
        const probe_range *limits = &probe_factor_limits[index];
        int role = PROBE_INDEX(row->role);
        $number *value = &values[PROBE_INDEX(row->subject)];
        is_lost = (role == PROBE_SECOND_FACTOR && is_lost) || !probe_can_sum(row, values, any_lost);
        if (is_lost) {
            probe_set_missing(value);
            continue;
        }
#if MAP_IS_FLOAT
        $number factor = $sum_factor(row, values$length_factor);
#else
        $number factor = probe_sum(row, values);
#endif
        factor = probe_at_least(factor, PROBE_CONSTANT(limits->least));
        factor = probe_at_most(factor, PROBE_CONSTANT(limits->most));
        if (role == PROBE_FIRST_FACTOR)
            first = factor;
        else if (role == PROBE_SECOND_FACTOR)
            *value = probe_product(first, factor);
        else
            *value = probe_at_least(factor, probe_negated(factor));
    }
}
#endif
