/* The twin of src/bin/runner.rs for the C library, whose jobs are `evaluate` and `assess`.
 *
 * An error's code has no input in it, as `mixbound_evaluate` names none.
 */
#include "cortex_m.h"
#include "mixbound.h"

enum { EVALUATE = 1, MOST_OUTPUTS = 16 };

/* As `firmware.py` writes it. */
struct job {
    size_t inputs, outputs;
    const void *readings;
    const uint8_t *bytes;
    size_t length, call, is_fixed_point;
};

struct answer {
    uint32_t code;
    union {
        MixboundEstimate floats[MOST_OUTPUTS];
        MixboundFixedEstimate integers[MOST_OUTPUTS];
    };
};

static MixboundResult in_float(const struct job *job, MixboundEstimate *out, MixboundStatus *status) {
    MixboundMap map;
    if (mixbound_load(&map, job->bytes, job->length) != MIXBOUND_OK) fail();
    return job->call == EVALUATE
               ? mixbound_evaluate(&map, job->readings, job->inputs, out, job->outputs)
               : mixbound_assess(&map, job->readings, job->inputs, out, job->outputs, status);
}

static MixboundResult in_fixed_point(const struct job *job, MixboundFixedEstimate *out,
                                     MixboundStatus *status) {
    MixboundFixedMap map;
    if (mixbound_fixed_load(&map, job->bytes, job->length) != MIXBOUND_OK) fail();
    return job->call == EVALUATE
               ? mixbound_fixed_evaluate(&map, job->readings, job->inputs, out, job->outputs)
               : mixbound_fixed_assess(&map, job->readings, job->inputs, out, job->outputs, status);
}

static void run_job(const struct job *job, uintptr_t output) {
    struct answer answer = {0};
    MixboundStatus status = {0};
    if (job->outputs > MOST_OUTPUTS) fail();
    MixboundResult result = job->is_fixed_point ? in_fixed_point(job, answer.integers, &status)
                                                : in_float(job, answer.floats, &status);
    answer.code = result == MIXBOUND_OK             ? status.alarm
                  : result == MIXBOUND_NOT_A_NUMBER ? 2
                  : result == MIXBOUND_OUT_OF_RANGE ? 3
                                                    : 4;
    size_t size = sizeof answer.code + job->outputs * sizeof(MixboundEstimate);
    ask_host(SYS_WRITE, (uintptr_t[]){output, (uintptr_t)&answer, size});
}

static void run(void) {
    const size_t *count = (const size_t *)JOBS_ADDRESS;
    const struct job *jobs = (const struct job *)(count + 1);
    uintptr_t output = ask_host(SYS_OPEN, (uintptr_t[]){(uintptr_t)":tt", FOR_WRITING, 3});
    for (size_t index = 0; index < *count; index++) run_job(&jobs[index], output);
}
