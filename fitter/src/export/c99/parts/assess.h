/* ---- Lost readings, and the full assessment ---- */

#if MAP_HAS_FALLBACK
/* The output's first fallback that needs no lost reading, or null. */
static inline const probe_row *probe_fallback(int output, const $number *readings) {
    for (int index = 0; index < PROBE_FALLBACK_ROWS; index++) {
        const probe_row *row = &probe_fallback_rows[index];
        if (PROBE_INDEX(row->subject) == output && probe_can_sum(row, readings, 1)) return row;
    }
    return 0;
}

#endif
/* probe_apply_main_rows for when readings are lost. A contradiction sets the alarm. */
PROBE_CALL int probe_do_without(const $number *readings, probe_estimate *estimates,
                                probe_status *status) {
    for (int input = 0; input < PROBE_INPUTS; input++) status->lost += probe_is_lost(readings, input);
    for (int output = 0; output < PROBE_OUTPUTS; output++) {
        const probe_row *row = &probe_main_rows[output];
        int lost = probe_lost_in(row, readings);
        if (lost != PROBE_NO_INPUT) {
#if MAP_HAS_FALLBACK
            row = probe_fallback(output, readings);
            if (!row) return PROBE_TOO_MANY_LOST;
            if (PROBE_INDEX(row->role) > status->source) status->source = PROBE_INDEX(row->role);
#else
#if MAP_SURVIVES
            return PROBE_TOO_MANY_LOST;
#else
            /* The map was fitted without --survive. */
            status->first_lost = lost;
            return probe_fault(&readings[lost]);
#endif
#endif
        }
        status->alarm |= probe_estimate_by(row, probe_sum(row, readings), estimates);
    }
    return PROBE_OK;
}

PROBE_CALL int probe_assess(const $number *readings, probe_estimate *estimates,
                            probe_status *status) {
    status->source = PROBE_SOURCE_MAIN;
    status->lost = status->alarm = status->shared_blame = 0;
    status->suspect = PROBE_NO_INPUT;
    status->first_lost = probe_first_lost(readings);
    if (status->first_lost == PROBE_NO_INPUT) {
        status->alarm = probe_apply_main_rows(readings, estimates);
    } else {
        int result = probe_do_without(readings, estimates, status);
        if (result != PROBE_OK) return result;
    }
#if MAP_HAS_ENVELOPE
    if (!status->alarm) status->alarm = probe_apply_envelope(readings, estimates, status->lost);
#endif
#if MAP_HAS_CHECK
    if (status->lost || !probe_passes_checks(readings)) probe_blame(readings, status);
#endif
#if MAP_HAS_RELATION
    /* Once the model has failed, its relations could only make wrong intervals look precise. */
    if (!status->alarm) status->alarm = probe_tighten(estimates);
#endif
    return PROBE_OK;
}
