/* CMSIS-DSP's matrix times vector, plus the offsets. TYPE is f32, q15 or q31. */
#include "dsp/matrix_functions.h"

#define JOINED(left, right) left##right
#define JOIN(left, right) JOINED(left, right)

typedef float32_t f32_t;
typedef JOIN(TYPE, _t) number;

/* The start of the runner's `Job`. */
struct job {
    uint32_t inputs, outputs;
    const number *readings;
    number *matrix;
    const number *offsets;
};

void measured_product(const struct job *job, number *restrict sums)
{
    JOIN(arm_matrix_instance_, TYPE) matrix = {job->outputs, job->inputs, job->matrix};
    JOIN(arm_mat_vec_mult_, TYPE)(&matrix, job->readings, sums);
    const number *offsets = job->offsets;
#pragma GCC unroll 1
    for (const number *end = sums + matrix.numRows; sums != end;)
        *sums++ += *offsets++;
}
