/* ---- The self-test ---- */

/* FNV-1a, a word at a time, and folded so that the top bit reaches the others. */
PROBE_CALL uint32_t probe_hash(uint32_t hash, uint32_t bits) {
    hash = (hash ^ bits) * 16777619u;
    return hash ^ hash >> 16;
}

static inline uint32_t probe_hash_ranges(uint32_t hash, const probe_range *range, int ranges) {
    for (; ranges > 0; ranges--, range++) {
        hash = probe_hash(hash, PROBE_BITS(range->least));
        hash = probe_hash(hash, PROBE_BITS(range->most));
    }
    return hash;
}

static inline uint32_t probe_hash_rows(uint32_t hash, const probe_row *row, int rows) {
    for (; rows > 0; rows--, row++) {
        hash = probe_hash(hash, PROBE_BITS(row->offset));
        hash = probe_hash(hash, PROBE_BITS(row->bound));
        for (int term = 0; term < PROBE_INDEX(row->count); term++)
            hash = probe_hash(hash, PROBE_BITS(PROBE_WEIGHTS(row)[term]));
    }
    return hash;
}

static inline uint32_t probe_hash_results(uint32_t hash, int result, const probe_estimate *found) {
    hash = probe_hash(hash, (uint32_t)result);
    for (int output = 0; result == PROBE_OK && output < PROBE_OUTPUTS; output++, found++) {
        hash = probe_hash(probe_hash(hash, probe_bits(&found->value)), probe_bits(&found->low));
        hash = probe_hash(probe_hash(hash, probe_bits(&found->high)), probe_bits(&found->bound));
    }
    return hash;
}

#if MAP_IS_FLOAT
/* Whether a product is rounded before it is added, and rounding is to nearest, with ties to even. */
static inline int probe_rounds_to_nearest(void) {
    volatile float one = 1.0f, wide = 1.000244140625f, tie = 0.000000059604644775390625f;
    return probe_accumulate(-1.00048828125f, wide, wide) <= 0 && probe_plus(one, tie) <= 1.0f &&
           probe_accumulate(one, 1.5f, tie) > 1.0f;
}

#endif
/* Returns 1 if the constants are not the map's, and 2 if results are not the runtime's. */
PROBE_CALL int probe_self_test(void) {
    $number readings[PROBE_INPUTS];
    probe_estimate estimates[PROBE_OUTPUTS];
    probe_status status;
    uint32_t hash = 2166136261u;
    $hash_tables
    if (hash != PROBE_CONSTANTS_HASH) return 1;
#if MAP_IS_FLOAT
    if (!probe_rounds_to_nearest()) return 2;
#endif
    for (int trial = 0; trial < PROBE_TRIALS; trial++) {
        for (int input = 0; input < PROBE_INPUTS; input++) {
            /* Volatile, or the compiler could work out the answers itself. */
            volatile uint32_t stored = PROBE_READ(probe_trials[trial][input], pgm_read_dword);
            uint32_t bits = stored;
            PROBE_COPY(&readings[input], &bits, sizeof bits);
        }
        hash = probe_hash_results(hash, probe_evaluate(readings, estimates), estimates);
        int result = probe_assess(readings, estimates, &status);
        hash = probe_hash_results(hash, result, estimates);
        if (result == PROBE_OK) hash = probe_hash(hash, (uint32_t)(status.alarm + status.suspect + 1));
    }
    return hash == PROBE_RESULTS_HASH ? 0 : 2;
}

#endif
