#if MAP_HAS_RELATION
/* ---- Relations ---- */

/* Narrows each interval to what the others leave for it. Returns whether one is left nothing. */
PROBE_INLINE int probe_tighten(probe_estimate *estimates) {
    $unroll_relation
    for (int index = 0; index < PROBE_RELATION_ROWS; index++) {
        const probe_row *row = &probe_relation_rows[index];
        probe_estimate *estimate = &estimates[PROBE_INDEX(row->subject)];
        probe_total least = probe_start(row), most = least;
        $unroll_terms_of_relation
        for (int term = 0; term < $longest_relation; term++) {
            if (term >= PROBE_INDEX(row->count)) continue;
            const probe_estimate *other = &estimates[PROBE_INDEX(PROBE_INDICES(row)[term])];
            $number weight = PROBE_NUMBER(PROBE_WEIGHTS(row)[term]);
            least = probe_accumulate(least, weight, weight > 0 ? other->low : other->high);
            most = probe_accumulate(most, weight, weight > 0 ? other->high : other->low);
        }
        $number slack = PROBE_CONSTANT(row->bound);
        $number low = probe_at_least(estimate->low, probe_minus(probe_finish(row, least), slack));
        $number high = probe_at_most(estimate->high, probe_plus(probe_finish(row, most), slack));
        if (low > high) return 1;
        estimate->value = probe_at_most(probe_at_least(estimate->value, low), high);
        estimate->low = low;
        estimate->high = high;
    }
    return 0;
}

/* A row's share, for probe_scaled. */
static inline int32_t probe_share(const probe_row *row) {
    return (int32_t)(unsigned)PROBE_INDEX(row->role) * (PROBE_ONE / 32768);
}

/* How far the row's subject is below what the rest of the point asks of it. */
static inline $number probe_gap(const probe_row *row, const $number *point) {
    return probe_minus(probe_sum(row, point), point[PROBE_INDEX(row->subject)]);
}

/* A relation's rows differ only in their rounding, so it is enough that one of them holds. */
static inline int probe_obeys(const probe_estimate *estimates, const $number *point, int lenient) {
    int one_holds = 0;
    for (int index = 0; index < PROBE_RELATION_ROWS; index++) {
        const probe_row *row = &probe_relation_rows[index];
        const probe_estimate *estimate = &estimates[PROBE_INDEX(row->subject)];
        $number allowed = PROBE_CONSTANT(row->bound);
        if (lenient) {
            $number size = probe_plus(probe_magnitude(estimate->value), estimate->bound);
            size = probe_scaled(probe_scaled(size, PROBE_ONE / 32768), PROBE_ONE / 16);
            allowed = probe_plus(allowed, size);
        }
        one_holds |= probe_magnitude(probe_gap(row, point)) <= allowed;
        if (probe_share(row) == PROBE_ONE) { /* The last row of its relation. */
            if (!one_holds) return 0;
            one_holds = 0;
        }
    }
    return 1;
}

/* Moves the point towards each relation in turn. */
static inline void probe_project(const probe_estimate *estimates, $number *point, int greedy) {
    for (int index = 0; index < PROBE_RELATION_ROWS; index++) {
        const probe_row *row = &probe_relation_rows[index];
        int output = PROBE_INDEX(row->subject);
        $number gap = probe_gap(row, point);
        $number excess = probe_minus(probe_magnitude(gap), PROBE_CONSTANT(row->bound));
        if (excess > 0) {
            /* Going past the edge of what the relation allows ends the search in finite time. */
            $number reach = probe_plus(excess, excess);
            $number step = probe_at_least(probe_at_most(gap, reach), -reach);
            int32_t share = greedy ? PROBE_ONE : probe_share(row);
            $number moved = probe_plus(point[output], probe_scaled(step, share));
            moved = probe_at_least(moved, estimates[output].low);
            point[output] = probe_at_most(moved, estimates[output].high);
        }
    }
}

#endif
PROBE_CALL int probe_consistent_point(const probe_estimate *estimates, $number *point) {
    for (int output = 0; output < PROBE_OUTPUTS; output++) point[output] = estimates[output].value;
#if MAP_HAS_RELATION
    for (int sweep = 1; sweep <= 200; sweep++) {
        /* Relations that share outputs can keep undoing each other's last digits. */
        if (probe_obeys(estimates, point, sweep > 24)) return PROBE_OK;
        /* Shares crawl at the ends of intervals, so now and then each output takes all it can. */
        probe_project(estimates, point, sweep % 4 == 0);
    }
    return PROBE_NO_CONSISTENT_POINT;
#else
    return PROBE_OK; /* This map has no relations. */
#endif
}
