/* Makes one call of a generated header, as a peer of the runner in ../src/bin/runner.rs.
 *
 * The header's name is `measured`, so that the harness counts from the call's entry to its return.
 */
#include "measured.h"

/* The start of the runner's `Job`. */
struct job {
    uint32_t inputs, outputs;
    const float *readings;
};

/* Stops the run, which the harness reports. It also keeps the call from being a jump. */
#define REQUIRE(holds) \
    if (!(holds)) __builtin_trap()

void run_multiply(const struct job *job, float *sums) {
    measured_multiply(job->readings, sums);
    __asm__ volatile("");
}

void run_evaluate(const struct job *job, measured_estimate *estimates) {
    REQUIRE(measured_evaluate(job->readings, estimates) == MEASURED_OK);
}

void run_assess(const struct job *job, measured_estimate *estimates) {
    measured_status status;
    REQUIRE(measured_assess(job->readings, estimates, &status) == MEASURED_OK && !status.alarm);
}

void run_self_test(void) { REQUIRE(measured_self_test() == 0); }
