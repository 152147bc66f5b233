/* Each call of the header, on maps of three shares that sum to one, and on learned ones. Run by tests/device. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "fixed.h"
#include "formula.h"
#include "formula_fixed.h"
#include "mixbound.h"
#include "shares.h"

enum { INPUTS = SHARES_INPUTS, OUTPUTS = SHARES_OUTPUTS };

/* Constant in time, so these are the truth at the target too. */
static const float TRUTH[OUTPUTS] = {0.2f, 0.3f, 0.5f};

static void loading(void) {
    static MixboundMap map;
    static uint8_t copy[sizeof shares_bytes + 9];
    const size_t length = sizeof shares_bytes;
    float readings[INPUTS] = {0};
    MixboundEstimate estimates[OUTPUTS];

    assert(mixbound_evaluate(&map, readings, INPUTS, estimates, OUTPUTS) == MIXBOUND_NOT_LOADED);
    assert(mixbound_load(NULL, shares_bytes, length) == MIXBOUND_NULL_POINTER);
    assert(mixbound_load(&map, NULL, length) == MIXBOUND_NULL_POINTER);
    assert(mixbound_load(&map, shares_bytes, length - 1) == MIXBOUND_TRUNCATED);
    assert(mixbound_load(&map, fixed_bytes, sizeof fixed_bytes) == MIXBOUND_WRONG_NUMBER_TYPE);

    memset(copy, 0xff, sizeof copy);
    assert(mixbound_load(&map, copy, sizeof copy) == MIXBOUND_NOT_A_MAP);
    memcpy(copy + 1, shares_bytes, length);
    assert(mixbound_load(&map, copy + 1, sizeof copy - 1) == MIXBOUND_OK);
    assert(mixbound_inputs(&map) == 12 && mixbound_outputs(&map) == 3);
    copy[40] ^= 1;
    assert(mixbound_load(&map, copy + 1, length) == MIXBOUND_DAMAGED);
    assert(mixbound_inputs(&map) == 0 && mixbound_outputs(NULL) == 0);
    copy[5] += 1;
    assert(mixbound_load(&map, copy + 1, length) == MIXBOUND_UNSUPPORTED);
    assert(strcmp(mixbound_describe(-7), "unknown error") == 0);
}

static void floats(void) {
    MixboundMap map;
    MixboundEstimate estimates[OUTPUTS];
    MixboundStatus status;
    float readings[INPUTS], point[OUTPUTS];
    for (int input = 0; input < INPUTS; input++) readings[input] = TRUTH[input % OUTPUTS];

    assert(mixbound_load(&map, shares_bytes, sizeof shares_bytes) == MIXBOUND_OK);
    assert(mixbound_evaluate(&map, readings, INPUTS, estimates, OUTPUTS) == MIXBOUND_OK);
    for (int output = 0; output < OUTPUTS; output++) {
        assert(estimates[output].low < TRUTH[output] && TRUTH[output] < estimates[output].high);
        assert(fabsf(estimates[output].value - TRUTH[output]) <= estimates[output].bound);
        assert(estimates[output].bound < 0.05f);
    }
    assert(mixbound_consistent_point(&map, estimates, point, OUTPUTS) == MIXBOUND_OK);
    assert(fabsf(point[0] + point[1] + point[2] - 1) < 1e-5f);

    assert(mixbound_evaluate(&map, readings, 11, estimates, 3) == MIXBOUND_WRONG_READING_COUNT);
    assert(mixbound_evaluate(&map, readings, 12, estimates, 2) == MIXBOUND_WRONG_OUTPUT_COUNT);
    assert(mixbound_evaluate(&map, NULL, INPUTS, estimates, OUTPUTS) == MIXBOUND_NULL_POINTER);
    assert(mixbound_evaluate(&map, readings, INPUTS, NULL, OUTPUTS) == MIXBOUND_NULL_POINTER);
    assert(mixbound_assess(&map, readings, 12, estimates, 3, NULL) == MIXBOUND_NULL_POINTER);

    const int last = SHARES_INPUT_PROBE_4_A;
    readings[last] = 20;
    assert(mixbound_evaluate(&map, readings, INPUTS, estimates, OUTPUTS) == MIXBOUND_OUT_OF_RANGE);
    readings[last] = NAN;
    assert(mixbound_evaluate(&map, readings, INPUTS, estimates, OUTPUTS) == MIXBOUND_NOT_A_NUMBER);
    assert(mixbound_assess(&map, readings, INPUTS, estimates, OUTPUTS, &status) == MIXBOUND_OK);
    assert(status.source == MIXBOUND_SOURCE_FALLBACK && status.lost == 1);
    assert(status.first_lost == last && !status.alarm && status.suspect == MIXBOUND_NO_INPUT);

    readings[last] = 0.2f;
    readings[SHARES_INPUT_PROBE_2_B] = 0.9f;
    assert(mixbound_assess(&map, readings, INPUTS, estimates, OUTPUTS, &status) == MIXBOUND_OK);
    assert(status.alarm && status.suspect == SHARES_INPUT_PROBE_2_B);
    assert(!status.shared_blame && !status.probable);

    /* Every reading a tenth too large follows the trend, and breaks only the sum. */
    for (int input = 0; input < INPUTS; input++) readings[input] = 1.1f * TRUTH[input % OUTPUTS];
    assert(mixbound_assess(&map, readings, INPUTS, estimates, OUTPUTS, &status) == MIXBOUND_OK);
    assert(status.alarm && status.shared_blame);
}

static void counts(void) {
    MixboundFixedMap map;
    MixboundFixedEstimate estimates[OUTPUTS];
    MixboundStatus status;
    int32_t readings[INPUTS], point[OUTPUTS];
    for (int input = 0; input < INPUTS; input++) {
        readings[input] = (int32_t)lround((TRUTH[input % OUTPUTS] + 0.01) / 0.00025);
    }

    assert(mixbound_fixed_load(&map, fixed_bytes, sizeof fixed_bytes) == MIXBOUND_OK);
    assert(mixbound_fixed_inputs(&map) == 12 && mixbound_fixed_outputs(&map) == 3);
    assert(mixbound_fixed_evaluate(&map, readings, INPUTS, estimates, OUTPUTS) == MIXBOUND_OK);
    assert(mixbound_fixed_consistent_point(&map, estimates, point, OUTPUTS) == MIXBOUND_OK);
    double sum = 0;
    for (int output = 0; output < OUTPUTS; output++) {
        const int exponent = mixbound_fixed_exponent(&map, output);
        const double low = ldexp(estimates[output].low, exponent);
        const double high = ldexp(estimates[output].high, exponent);
        assert(low < TRUTH[output] && TRUTH[output] < high && high - low < 0.1);
        sum += ldexp(point[output], exponent);
    }
    assert(fabs(sum - 1) < 1e-5);
    assert(mixbound_fixed_exponent(&map, OUTPUTS) == INT32_MIN);

    for (int input = 0; input < INPUTS; input++) readings[input] = MIXBOUND_MISSING_COUNT;
    assert(mixbound_fixed_assess(&map, readings, 12, estimates, 3, &status) == MIXBOUND_OK);
    assert(status.source == MIXBOUND_SOURCE_LIMITS && status.lost == INPUTS);
}

/* The learned map gives 96 within 7.75, so a reference of 100 moves it by a quarter of 4. */
static void drift(void) {
    static MixboundDrift drift, restored;
    MixboundMap map;
    MixboundEstimate estimate = {0}, corrected;
    uint8_t saved[MIXBOUND_SAVED_DRIFT_BYTES];
    const float readings[] = {50, 30};

    assert(mixbound_drift_update(&drift, &estimate, 1) == MIXBOUND_NOT_LOADED);
    assert(mixbound_load(&map, shares_bytes, sizeof shares_bytes) == MIXBOUND_OK);
    assert(mixbound_drift_start(&drift, &map, 0) == MIXBOUND_NOT_LEARNED);
    assert(mixbound_load(&map, formula_bytes, sizeof formula_bytes) == MIXBOUND_OK);
    assert(mixbound_drift_start(&drift, &map, 1) == MIXBOUND_NOT_LEARNED);
    assert(mixbound_drift_start(&drift, &map, 0) == MIXBOUND_OK);
    assert(mixbound_evaluate(&map, readings, 2, &estimate, 1) == MIXBOUND_OK);
    assert(fabsf(estimate.value - 96) < 1e-3f && fabsf(estimate.bound - 7.75f) < 1e-3f);

    assert(mixbound_drift_update(&drift, &estimate, NAN) == MIXBOUND_REFERENCE_IGNORED);
    assert(mixbound_drift_update(&drift, &estimate, 9999) == MIXBOUND_REFERENCE_IGNORED);
    assert(mixbound_drift_update(&drift, &estimate, 100) == MIXBOUND_OK);
    assert(mixbound_drift_save(&drift, saved) == MIXBOUND_OK);
    assert(mixbound_drift_start(&restored, &map, 0) == MIXBOUND_OK);
    assert(mixbound_drift_restore(&restored, saved) == MIXBOUND_OK);
    saved[2] ^= 1;
    assert(mixbound_drift_restore(&restored, saved) == MIXBOUND_DAMAGED);
    assert(mixbound_drift_correct(&restored, &estimate, NULL) == MIXBOUND_NULL_POINTER);
    assert(mixbound_drift_correct(&restored, &estimate, &corrected) == MIXBOUND_OK);
    assert(fabsf(corrected.value - 97) < 1e-3f && corrected.bound < estimate.bound);
}

static void drift_in_counts(void) {
    MixboundFixedDrift drift, restored;
    MixboundFixedMap map;
    MixboundFixedEstimate estimate, corrected;
    uint8_t saved[MIXBOUND_SAVED_DRIFT_BYTES];
    const int32_t readings[] = {50 << 15, 30 << 18};

    assert(mixbound_fixed_load(&map, formula_fixed_bytes, sizeof formula_fixed_bytes) == MIXBOUND_OK);
    const int exponent = mixbound_fixed_exponent(&map, 0);
    assert(mixbound_fixed_evaluate(&map, readings, 2, &estimate, 1) == MIXBOUND_OK);
    assert(mixbound_fixed_drift_start(&drift, &map, 0) == MIXBOUND_OK);
    restored = drift;
    assert(mixbound_fixed_drift_update(&drift, &estimate, MIXBOUND_MISSING_COUNT) == MIXBOUND_REFERENCE_IGNORED);
    assert(mixbound_fixed_drift_update(&drift, &estimate, (int32_t)ldexp(100, -exponent)) == MIXBOUND_OK);
    assert(mixbound_fixed_drift_save(&drift, saved) == MIXBOUND_OK);
    assert(mixbound_fixed_drift_restore(&restored, saved) == MIXBOUND_OK);
    assert(mixbound_fixed_drift_correct(&restored, &estimate, &corrected) == MIXBOUND_OK);
    assert(fabs(ldexp(corrected.value, exponent) - 97) < 1e-3);
}

int main(void) {
    loading();
    floats();
    counts();
    drift();
    drift_in_counts();
    puts("done");
}
