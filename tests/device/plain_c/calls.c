/* Makes every call of a generated header, and prints each word of each result.
 *
 * expected.rs makes the same calls on the runtime, in the same order.
 */
#include "probe.h"

/* `number`, and TRIALS rows of `trials`: the bits of the readings, then of a reference. */
#include "trials.h"

#include "board.h"

static void print(uint32_t bits) {
    for (int shift = 28; shift >= 0; shift -= 4) {
        int digit = (int)(bits >> shift & 15);
        put((char)(digit < 10 ? '0' + digit : 'a' + digit - 10));
    }
    put('\n');
}

/* Returns whether that result is success. */
static int print_int(int result) {
    print((uint32_t)(int32_t)result);
    return result == PROBE_OK;
}

static void print_words(const void *words, unsigned bytes) {
    for (unsigned byte = 0; byte < bytes; byte += 4) {
        uint32_t bits;
        __builtin_memcpy(&bits, (const char *)words + byte, sizeof bits);
        print(bits);
    }
}

static int print_assessment(int result, const probe_estimate *estimates, const probe_status *status) {
    print_int(result);
    if (result == PROBE_FILLING || result == PROBE_TOO_MANY_LOST) return 0;
    print_int(status->first_lost);
    if (result != PROBE_OK) return 0;
    print_int(status->source);
    print_int(status->lost);
    print_int(status->alarm);
    print_int(status->suspect);
    print_int(status->shared_blame);
    print_words(estimates, PROBE_OUTPUTS * sizeof *estimates);
    return 1;
}

#ifdef PROBE_SAVED_DRIFT_BYTES
/* The state goes from trial to trial as saved bytes. Another output must refuse them. */
static void follow_drift(uint8_t *saved, probe_estimate estimate, number reference) {
    probe_drift drift;
    if (print_int(probe_drift_start(&drift, 1))) print_int(probe_drift_restore(&drift, saved));
    probe_drift_start(&drift, 0);
    print_int(probe_drift_restore(&drift, saved));
    print_int(probe_drift_update(&drift, &estimate, reference));
    probe_drift_correct(&drift, &estimate, &estimate);
    print_words(&estimate, sizeof estimate);
    probe_drift_save(&drift, saved);
    print_words(saved, PROBE_SAVED_DRIFT_BYTES);
}
#endif

static void run(void) {
    probe_estimate estimates[PROBE_OUTPUTS];
    number readings[PROBE_INPUTS + 1], numbers[PROBE_OUTPUTS];
    probe_status status;
    probe_window window;
#ifdef PROBE_SAVED_DRIFT_BYTES
    uint8_t saved[PROBE_SAVED_DRIFT_BYTES] = {0};
#endif
    probe_window_clear(&window);
    for (int trial = 0; trial < TRIALS; trial++) {
        for (int input = 0; input <= PROBE_INPUTS; input++) {
            uint32_t bits = PROBE_READ(trials[trial][input], pgm_read_dword);
            __builtin_memcpy(&readings[input], &bits, sizeof bits);
        }
        if (print_int(probe_evaluate(readings, estimates))) {
            print_words(estimates, sizeof estimates);
            probe_multiply(readings, numbers);
            print_words(numbers, sizeof numbers);
        }
        if (print_assessment(probe_assess(readings, estimates, &status), estimates, &status)) {
            if (print_int(probe_consistent_point(estimates, numbers)))
                print_words(numbers, sizeof numbers);
#ifdef PROBE_SAVED_DRIFT_BYTES
            follow_drift(saved, estimates[0], readings[PROBE_INPUTS]);
#endif
        }
        int result = trial % 8 == 7 ? probe_window_skip(&window, estimates, &status)
                                    : probe_window_push(&window, readings, estimates, &status);
        print_assessment(result, estimates, &status);
    }
    print_int(probe_self_test());
}
