/* A matrix times a vector, plus the offsets, by each routine of CMSIS-DSP that can do it.
 *
 * TYPE is f32, q15 or q31. SIZES lists SIZE(outputs, inputs), so that each caller knows its size when
 * it is compiled, as a firmware's would.
 */
#include "dsp/basic_math_functions.h"
#include "dsp/matrix_functions.h"

#define JOINED(left, right) left##right
#define JOIN(left, right) JOINED(left, right)

typedef float32_t f32_t;
typedef JOIN(TYPE, _t) number;
typedef JOIN(arm_matrix_instance_, TYPE) matrix;

/* The start of the runner's `Job`. */
struct job {
    uint32_t inputs, outputs;
    number *readings, *weights;
    const number *offsets;
};

#define CALLER(routine, outputs, inputs)                                                        \
    void measured_##routine##_##outputs##x##inputs(const struct job *job, number *restrict sums) \
    {                                                                                           \
        routine(job, sums, outputs, inputs);                                                    \
        for (int row = 0; row < outputs; row++) sums[row] += job->offsets[row];                 \
    }

__STATIC_FORCEINLINE void mat_vec_mult(const struct job *job, number *sums, int outputs, int inputs)
{
    matrix weights = {outputs, inputs, job->weights};
    JOIN(arm_mat_vec_mult_, TYPE)(&weights, job->readings, sums);
}

#define SIZE(outputs, inputs) CALLER(mat_vec_mult, outputs, inputs)
SIZES
#undef SIZE

#ifdef IS_FLOAT
__STATIC_FORCEINLINE void dot_prod(const struct job *job, number *sums, int outputs, int inputs)
{
    for (int row = 0; row < outputs; row++)
        arm_dot_prod_f32(job->weights + row * inputs, job->readings, inputs, sums + row);
}

__STATIC_FORCEINLINE void mat_mult(const struct job *job, number *sums, int outputs, int inputs)
{
    matrix weights = {outputs, inputs, job->weights};
    matrix readings = {inputs, 1, job->readings}, result = {outputs, 1, sums};
    arm_mat_mult_f32(&weights, &readings, &result);
}

#define SIZE(outputs, inputs) CALLER(dot_prod, outputs, inputs) CALLER(mat_mult, outputs, inputs)
SIZES
#endif
