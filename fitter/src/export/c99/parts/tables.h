/* ---- The map. Nothing from here on is for calling. ---- */

/* An AVR would copy constants into its RAM, unless they are marked and read in this way. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define PROBE_IN_FLASH PROGMEM
#define PROBE_READ(place, from_flash) (from_flash(&(place)))
#define PROBE_BITS(place) pgm_read_dword(&(place))
#else
#define PROBE_IN_FLASH
#define PROBE_READ(place, from_flash) (place)
#define PROBE_BITS(place) probe_bits(&(place))
#endif
#define PROBE_INDEX(place) ((int)PROBE_READ(place, pgm_read_word))
#if MAP_IS_FLOAT
#define PROBE_NUMBER(place) PROBE_READ(place, pgm_read_float)
#if MAP_HAS_NEGATIVE_ZERO
#ifndef __AVR__
/* Under fast-math, GCC takes the constants 0 and -0 for one another if it can see them. */
#undef PROBE_NUMBER
#define PROBE_NUMBER(place) (*(const volatile float *)&(place))
#endif
#endif
#else
#define PROBE_NUMBER(place) ((int32_t)PROBE_READ(place, pgm_read_dword))
#endif
#define PROBE_INDICES(row) ((const $index *)PROBE_READ((row)->indices, pgm_read_ptr))
#define PROBE_WEIGHTS(row) ((const $number *)PROBE_READ((row)->weights, pgm_read_ptr))

typedef struct { $number least, most; } probe_range;
#if MAP_IS_FLOAT
#define PROBE_LEAST (-FLT_MAX)
#define PROBE_MOST FLT_MAX
#else
#define PROBE_LEAST (-2147483647 - 1)
#define PROBE_MOST 2147483647
#endif

#if MAP_IS_FLOAT
/* A row's sum is its offset plus, term by term, weight * reading. Each constant is written with all
 * of its digits, so there is nothing for a compiler to round. */
#else
/* A row's sum is its offset plus the sum of weight * count over 2^shift, rounded down. */
#endif
typedef struct {
    $index subject, role, count; /* What it is about, what kind it is, and how many terms it has. */
#if MAP_HAS_BLOCKS
    $index blocks; /* It starts with so many times eight terms on the inputs 0, 1, 2 and so on. */
#endif
#if MAP_IS_FIXED
    $index shift;
#endif
    const $index *indices;
    const $number *weights;
    $number offset, bound;
} probe_row;

/* The readings that are usable. */
$table_ranges

/* What the model allows each output to be. */
$table_limits

#if MAP_HAS_FACTOR
/* Each output's own row, which knows no derived input. The estimates are the envelope's. */
#else
/* Each output's own row. */
#endif
$table_main

#if MAP_HAS_FACTOR
/* Derived inputs. Each is a magnitude, or a product of two factors. A factor is a row's sum, clamped. */
$derived_indices
#define PROBE_OPERANDS $operands /* With the inputs. */
#define PROBE_MAGNITUDE 0
#define PROBE_FIRST_FACTOR 1
#define PROBE_SECOND_FACTOR 2
$table_factor
$table_factor_limits

#endif
#if MAP_HAS_ENVELOPE
/* The envelope, which narrows the intervals with the readings. */
#define PROBE_LOW 0     /* A low end is the sum less the bound. */
#define PROBE_HIGH 1    /* A high end is the sum plus the bound. */
#define PROBE_NOMINAL 2 /* The sum is the everyday estimate. */
$table_envelope

#endif
#if MAP_HAS_FALLBACK
/* For when readings are lost. An output takes its first row that needs none of them. */
$table_fallback

#endif
#if MAP_HAS_CHECK
/* The alarm's checks. While the model holds, each sum is within its bound of zero. */
#define PROBE_OWN_BLAME 0    /* The check is about its subject. */
#define PROBE_SHARED_BLAME 1 /* It says no more of that than of its other inputs. */
$table_check

#endif
#if MAP_HAS_RELATION
/* Each relation, solved for each of its outputs. The role, out of 32768, is the share of what is
 * amiss that the subject takes up in a consistent point. */
$table_relation

#endif
#if MAP_IS_LEARNED
/* For drift: what a width is scaled by after a hit and after a miss, and each output's RMSE. */
$drift

#endif
/* For the self-test: the bits of some readings, and hashes of the tables and the runtime's results. */
$known_answers
