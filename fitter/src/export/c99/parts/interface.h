$preamble
#ifndef PROBE_C99_H
#define PROBE_C99_H

#if MAP_IS_FLOAT
#include <float.h>
#endif
#include <stdint.h>

$indices

#define PROBE_IS_FIXED_POINT $is_fixed_point
#define PROBE_FRAMES $frames
#define PROBE_CHANNELS $channels

#define PROBE_OK 0
#define PROBE_FILLING 1              /* The window is not yet full. */
#define PROBE_NOT_A_NUMBER 22        /* A reading is missing. */
#define PROBE_OUT_OF_RANGE 23        /* A reading is outside its range. */
#define PROBE_TOO_MANY_LOST 24       /* Nothing is left that bounds some output. */
#define PROBE_NO_CONSISTENT_POINT 25 /* No point was found that obeys the relations. */
#if MAP_IS_LEARNED
#define PROBE_DAMAGED 13             /* Saved drift is damaged, or another map's or output's. */
#define PROBE_NOT_LEARNED 30         /* There is no such output. */
#define PROBE_REFERENCE_IGNORED 31   /* The reference is missing, impossible or wild. */
#endif

#define PROBE_SOURCE_MAIN 0     /* The map's own weights. */
#define PROBE_SOURCE_FALLBACK 1 /* A row that does without the lost readings. */
#define PROBE_SOURCE_LIMITS 2   /* No reading at all: only what the model allows. */

#define PROBE_NO_INPUT (-1)

/* One output. `value` need not be in the middle of its interval. */
typedef struct { $number value, low, high, bound; } probe_estimate;

typedef struct {
    int source;       /* The poorest PROBE_SOURCE_ of any output. */
    int lost;         /* How many readings were missing or out of range. */
    int first_lost;   /* The first of them, or the one that failed the call, or PROBE_NO_INPUT. */
    int alarm;        /* The readings contradict the model: do not rely on the intervals. */
    int suspect;      /* The input most at odds with the others, or PROBE_NO_INPUT. */
    int shared_blame; /* Other readings than the suspect's may be the wrong ones. */
} probe_status;

/* The latest frames of readings. It is empty when zeroed or cleared. */
typedef struct {
    $number readings[PROBE_INPUTS];
    int frames;
} probe_window;

/* Each file that makes a call gets one copy of it, which is the copy that its self-test tries. */
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define PROBE_CALL static __attribute__((noinline, unused))
#else
#define PROBE_CALL static inline
#endif

/* `readings` has PROBE_INPUTS entries, and `estimates`, `sums` and `point` have PROBE_OUTPUTS.
 * No pointer may be null, and no two may overlap. After an error the results are of no use. */

/* The small, fast call. Any reading that is missing or out of range is an error. */
PROBE_CALL int probe_evaluate(const $number *readings, probe_estimate *estimates);

/* Adds the fallbacks, the alarm and the relations. An alarm is no error: read the status. */
PROBE_CALL int probe_assess(const $number *readings, probe_estimate *estimates, probe_status *status);

/* The bare sums: nothing is checked or clipped. They mean nothing unless readings are in range. */
#if MAP_HAS_FACTOR
/* They leave out the derived inputs, so they are not this map's estimates. */
#endif
PROBE_CALL void probe_multiply(const $number *readings, $number *sums);

/* A point that lies in the intervals and obeys the relations, to about six digits. */
PROBE_CALL int probe_consistent_point(const probe_estimate *estimates, $number *point);

/* Marks a reading as not taken. */
PROBE_CALL void probe_set_missing($number *reading);

/* Adds the newest PROBE_CHANNELS readings. Once there are PROBE_FRAMES frames, assesses them. */
PROBE_CALL int probe_window_push(
    probe_window *window, const $number *frame, probe_estimate *estimates, probe_status *status);

/* The same for a frame that was dropped. Its readings count as missing. */
PROBE_CALL int probe_window_skip(probe_window *window, probe_estimate *estimates, probe_status *status);

PROBE_CALL void probe_window_clear(probe_window *window);

#if MAP_IS_LEARNED
/* What reference measurements, such as a laboratory's, have taught about one output. */
typedef struct {
    int output;
    $number offset;
    int32_t width, wild;
} probe_drift;

/* Starts with no correction. It must succeed before any other call on `drift`. */
PROBE_CALL int probe_drift_start(probe_drift *drift, int output);

/* Moves the map's estimate by the offset, and scales its width. The two may be the same. */
PROBE_CALL void probe_drift_correct(
    const probe_drift *drift, const probe_estimate *estimate, probe_estimate *corrected);

/* Learns from a reference. `estimate` is the map's own, from when the sample was taken. */
PROBE_CALL int probe_drift_update(
    probe_drift *drift, const probe_estimate *estimate, $number reference);

/* To keep the state over a reset. Bytes that are refused change nothing. */
#define PROBE_SAVED_DRIFT_BYTES 16
PROBE_CALL void probe_drift_save(const probe_drift *drift, uint8_t *saved);
PROBE_CALL int probe_drift_restore(probe_drift *drift, const uint8_t *saved);

#endif
/* 0 if this build gives the bits that the map was checked for. Call it once, at start-up. */
PROBE_CALL int probe_self_test(void);
