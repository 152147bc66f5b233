#if MAP_IS_LEARNED
/* ---- Drift ---- */

PROBE_CALL int probe_drift_start(probe_drift *drift, int output) {
    if (output < 0 || output >= PROBE_OUTPUTS) return PROBE_NOT_LEARNED;
    drift->output = output;
    drift->offset = 0;
    drift->width = PROBE_ONE;
    drift->wild = 0;
    return PROBE_OK;
}

PROBE_CALL void probe_drift_correct(const probe_drift *drift, const probe_estimate *estimate,
                                    probe_estimate *corrected) {
    $number least = PROBE_CONSTANT(probe_limits[drift->output].least);
    $number most = PROBE_CONSTANT(probe_limits[drift->output].most);
    $number value = probe_plus(estimate->value, drift->offset);
    corrected->bound = probe_scaled(estimate->bound, drift->width);
    corrected->value = probe_at_most(probe_at_least(value, least), most);
    corrected->low = probe_at_least(probe_minus(corrected->value, corrected->bound), least);
    corrected->high = probe_at_most(probe_plus(corrected->value, corrected->bound), most);
}

static inline int probe_is_finite($number number) {
#if MAP_IS_FLOAT
    number = probe_opaque(number);
    return (probe_bits(&number) & 0x7fffffffu) < 0x7f800000u;
#else
    return number != PROBE_LEAST && number != PROBE_MOST;
#endif
}

/* So many times the output's RMSE. */
static inline $number probe_rmses(const probe_drift *drift, int32_t times) {
    return probe_scaled(PROBE_CONSTANT(probe_rmse[drift->output]), times * PROBE_ONE);
}

static inline $number probe_no_larger($number number, $number size) {
    return probe_at_most(probe_at_least(number, probe_negated(size)), size);
}

PROBE_CALL int probe_drift_update(probe_drift *drift, const probe_estimate *estimate,
                                  $number reference) {
    probe_estimate shown;
    probe_drift_correct(drift, estimate, &shown);
    $number error = probe_minus(reference, shown.value), largest = probe_rmses(drift, 3);
    if (!probe_is_finite(reference) || !probe_is_finite(estimate->value) ||
        !probe_is_finite(estimate->bound) || !probe_is_finite(error) ||
        reference < PROBE_NUMBER(probe_limits[drift->output].least) ||
        reference > PROBE_NUMBER(probe_limits[drift->output].most))
        return PROBE_REFERENCE_IGNORED;
    if (probe_magnitude(error) > probe_scaled(probe_at_least(shown.bound, largest), 4 * PROBE_ONE)) {
        /* A wild reference is believed only as the third in a row on its side. */
        int32_t side = error > 0 ? 1 : -1, before = side * drift->wild;
        drift->wild = side * (before < 1 ? 1 : before < 2 ? 2 : 3);
        if (before < 2) return PROBE_REFERENCE_IGNORED;
    } else {
        drift->wild = 0;
    }
    $number step = probe_scaled(probe_no_larger(error, largest), PROBE_ONE / 4);
    drift->offset = probe_no_larger(probe_plus(drift->offset, step), probe_rmses(drift, 16));
    int is_miss = reference < shown.low || reference > shown.high;
    int64_t width = (int64_t)drift->width * (is_miss ? PROBE_AFTER_MISS : PROBE_AFTER_HIT) >> 24;
    if (width < PROBE_ONE / 4) width = PROBE_ONE / 4;
    drift->width = width > 8 * PROBE_ONE ? 8 * PROBE_ONE : (int32_t)width;
    return PROBE_OK;
}

/* The CRC-32 of a state's three words, and of a fourth that ties them to this map and output. */
static inline uint32_t probe_seal(const uint32_t *words, int output) {
    uint32_t crc = 0xffffffffu;
    for (int index = 0; index < 4; index++) {
        crc ^= index < 3 ? words[index] : PROBE_MAP_CHECKSUM + (uint32_t)output;
        for (int step = 0; step < 32; step++) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320u : 0);
    }
    return ~crc;
}

PROBE_CALL void probe_drift_save(const probe_drift *drift, uint8_t *saved) {
    uint32_t words[4] = {probe_bits(&drift->offset), (uint32_t)drift->width, (uint32_t)drift->wild, 0};
    words[3] = probe_seal(words, drift->output);
    for (int index = 0; index < PROBE_SAVED_DRIFT_BYTES; index++)
        saved[index] = (uint8_t)(words[index / 4] >> 8 * (index % 4));
}

PROBE_CALL int probe_drift_restore(probe_drift *drift, const uint8_t *saved) {
    uint32_t words[4];
    $number offset;
    for (int index = 0; index < 4; index++, saved += 4)
        words[index] = saved[0] | (uint32_t)saved[1] << 8 | (uint32_t)saved[2] << 16 |
                       (uint32_t)saved[3] << 24;
    PROBE_COPY(&offset, &words[0], sizeof offset);
    int32_t width = (int32_t)words[1], wild = (int32_t)words[2];
    if (words[3] != probe_seal(words, drift->output) || probe_is_missing(&offset) ||
        probe_magnitude(offset) > probe_rmses(drift, 16) || width < PROBE_ONE / 4 ||
        width > 8 * PROBE_ONE || wild < -3 || wild > 3)
        return PROBE_DAMAGED;
    drift->offset = offset;
    drift->width = width;
    drift->wild = wild;
    return PROBE_OK;
}
#endif
