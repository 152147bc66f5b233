/* The twin of src/bin/runner.rs for the C library, whose jobs are `evaluate` and `assess`.
 *
 * An error's code has no input in it, as `mixbound_evaluate` names none.
 */
#include "mixbound.h"

enum { EVALUATE = 1, MOST_OUTPUTS = 16 };
/* Arm's semihosting calls, and the reasons for an exit that QEMU turns into 0 and 1. */
enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_EXIT = 0x18, FOR_WRITING = 4 };
enum { SUCCESS = 0x20026, FAILURE = 0x20023 };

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

static uintptr_t ask_host(uintptr_t call, const void *argument) {
    register uintptr_t r0 __asm__("r0") = call;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void fail(void) { ask_host(SYS_EXIT, (void *)FAILURE); }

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

/* Not inlined, so that no float register is touched before the FPU is on. */
__attribute__((noinline)) static void run(const struct job *job, uintptr_t output) {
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

void reset(void) {
#ifdef __ARM_FP
    volatile uint32_t *coprocessor_access = (uint32_t *)0xe000ed88;
    *coprocessor_access |= 0xf << 20;
    __asm__ volatile("dsb; isb");
#endif
    const size_t *count = (const size_t *)JOBS_ADDRESS;
    const struct job *jobs = (const struct job *)(count + 1);
    uintptr_t output = ask_host(SYS_OPEN, (uintptr_t[]){(uintptr_t)":tt", FOR_WRITING, 3});
    for (size_t index = 0; index < *count; index++) run(&jobs[index], output);
    ask_host(SYS_EXIT, (void *)SUCCESS);
}

/* Reset, NMI and HardFault. */
__attribute__((section(".vectors"), used)) static void (*const VECTORS[])(void) = {reset, fail, fail};
