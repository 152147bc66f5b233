/* The mixbound runtime for C. Generated from c/src by `make header`: do not edit. */

#ifndef MIXBOUND_H
#define MIXBOUND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The size of a drift correction, in words. It has room to spare, so that it never has to change.
#define MIXBOUND_DRIFT_WORDS 12

// The size of a saved drift correction.
#define MIXBOUND_SAVED_DRIFT_BYTES 16

// Stands for a reading that was not taken.
#define MIXBOUND_MISSING_COUNT (-2147483647 - 1)

// The size of a loaded map, in pointers. It has room to spare, so that it never has to change.
#define MIXBOUND_MAP_WORDS 32

// Every estimate came from the map's own weights.
#define MIXBOUND_SOURCE_MAIN 0

// Some estimate came from a fallback, with a wider bound.
#define MIXBOUND_SOURCE_FALLBACK 1

// Some interval is only what the model alone allows.
#define MIXBOUND_SOURCE_LIMITS 2

// Stands where a status names no input.
#define MIXBOUND_NO_INPUT -1

// What a call returns: `MIXBOUND_OK`, or an error. Later releases may add errors.
typedef int32_t MixboundResult;

// What references have taught about one output of a learned map. Zeros mean "not started".
typedef struct MixboundDrift {
  uint32_t opaque[MIXBOUND_DRIFT_WORDS];
} MixboundDrift;

// A loaded map. It points into the map's bytes, and may be copied. Zeros mean "not loaded".
typedef struct MixboundMap {
  size_t opaque[MIXBOUND_MAP_WORDS];
} MixboundMap;

// One output. While the model holds, the truth is from `low` to `high`.
typedef struct MixboundEstimate {
  // The estimate, clipped to the values that the model allows.
  float value;
  // The interval's low end.
  float low;
  // The interval's high end.
  float high;
  // The largest error of `value`.
  float bound;
} MixboundEstimate;

// The same for a fixed-point map.
typedef struct MixboundFixedDrift {
  uint32_t opaque[MIXBOUND_DRIFT_WORDS];
} MixboundFixedDrift;

// A loaded map from `mixbound fit --fixed-point`. Zeros mean "not loaded".
typedef struct MixboundFixedMap {
  size_t opaque[MIXBOUND_MAP_WORDS];
} MixboundFixedMap;

// Like `MixboundEstimate`. Each number stands for itself times 2 to the output's exponent.
typedef struct MixboundFixedEstimate {
  // The estimate, clipped to the values that the model allows.
  int32_t value;
  // The interval's low end.
  int32_t low;
  // The interval's high end.
  int32_t high;
  // The largest error of `value`.
  int32_t bound;
} MixboundFixedEstimate;

// What an assessment found beside the estimates.
typedef struct MixboundStatus {
  // One of `MIXBOUND_SOURCE_*`: the poorest source of any output.
  int32_t source;
  // How many readings were missing or out of range.
  int32_t lost;
  // The first of them, or `MIXBOUND_NO_INPUT`. Also set when a lost reading fails the call.
  int32_t first_lost;
  // In an alarm the input most at odds with the others, if there is one; or `MIXBOUND_NO_INPUT`.
  int32_t suspect;
  // The readings contradict the model, so the intervals are not guaranteed.
  bool alarm;
  // The checks cannot single the suspect out: other readings may be the wrong ones.
  bool shared_blame;
  // The bounds hold only with the confidence that the problem states.
  bool probable;
} MixboundStatus;

// Success.
#define MIXBOUND_OK 0

// A pointer that must not be null is null.
#define MIXBOUND_NULL_POINTER 1

// The map was never loaded, or its load failed. The same for starting a drift correction.
#define MIXBOUND_NOT_LOADED 2

// An error that has no code of its own.
#define MIXBOUND_OTHER_ERROR 3

// The bytes do not start as a map does. Erased flash gives this.
#define MIXBOUND_NOT_A_MAP 10

// The map needs a later release of this library.
#define MIXBOUND_UNSUPPORTED 11

// The bytes end before the map does.
#define MIXBOUND_TRUNCATED 12

// The map's checksum does not match.
#define MIXBOUND_DAMAGED 13

// The checksum matches, but the contents break the format's rules.
#define MIXBOUND_MALFORMED 14

// A fixed-point map was loaded as a float map, or the other way round.
#define MIXBOUND_WRONG_NUMBER_TYPE 15

// There are too few or too many readings.
#define MIXBOUND_WRONG_READING_COUNT 20

// There is not exactly one place for each output.
#define MIXBOUND_WRONG_OUTPUT_COUNT 21

// A reading is NaN, or in fixed point `MIXBOUND_MISSING_COUNT`.
#define MIXBOUND_NOT_A_NUMBER 22

// A reading is outside its range.
#define MIXBOUND_OUT_OF_RANGE 23

// No fallback covers the lost readings, and the model alone does not limit some output.
#define MIXBOUND_TOO_MANY_LOST 24

// No point was found that lies in the intervals and obeys the relations.
#define MIXBOUND_NO_CONSISTENT_POINT 25

// The map was not learned from a log, or has no such output, so there is no drift to correct.
#define MIXBOUND_NOT_LEARNED 30

// The reference was missing, impossible or wild, and no estimate will change.
#define MIXBOUND_REFERENCE_IGNORED 31

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts with no correction. Fails unless the map was learned from a log and has this output.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_drift_start(struct MixboundDrift *drift,
                                    const struct MixboundMap *map,
                                    size_t output);

// Writes the map's `estimate`, moved by the offset and with its width scaled.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_drift_correct(const struct MixboundDrift *drift,
                                      const struct MixboundEstimate *estimate,
                                      struct MixboundEstimate *corrected);

// Learns from a reference, however late. `estimate` is the map's own, from when the sample was taken.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_drift_update(struct MixboundDrift *drift,
                                     const struct MixboundEstimate *estimate,
                                     float reference);

// Writes `MIXBOUND_SAVED_DRIFT_BYTES` bytes, to keep over a reset.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_drift_save(const struct MixboundDrift *drift, uint8_t *saved);

// Takes up saved bytes. Damaged ones, and another map's or output's, change nothing.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_drift_restore(struct MixboundDrift *drift, const uint8_t *saved);

// `mixbound_drift_start` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_drift_start(struct MixboundFixedDrift *drift,
                                          const struct MixboundFixedMap *map,
                                          size_t output);

// `mixbound_drift_correct` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_drift_correct(const struct MixboundFixedDrift *drift,
                                            const struct MixboundFixedEstimate *estimate,
                                            struct MixboundFixedEstimate *corrected);

// `mixbound_drift_update` for fixed point. The reference is in the output's steps.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_drift_update(struct MixboundFixedDrift *drift,
                                           const struct MixboundFixedEstimate *estimate,
                                           int32_t reference);

// `mixbound_drift_save` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_drift_save(const struct MixboundFixedDrift *drift, uint8_t *saved);

// `mixbound_drift_restore` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_drift_restore(struct MixboundFixedDrift *drift, const uint8_t *saved);

// `mixbound_load` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_load(struct MixboundFixedMap *map,
                                   const uint8_t *bytes,
                                   size_t length);

// `mixbound_inputs` for fixed point.
//
// # Safety
// See `mixbound_load`.
size_t mixbound_fixed_inputs(const struct MixboundFixedMap *map);

// `mixbound_outputs` for fixed point.
//
// # Safety
// See `mixbound_load`.
size_t mixbound_fixed_outputs(const struct MixboundFixedMap *map);

// An output's exponent, or `INT32_MIN` if the map is not loaded or has no such output.
//
// # Safety
// See `mixbound_load`.
int32_t mixbound_fixed_exponent(const struct MixboundFixedMap *map, size_t output);

// `mixbound_evaluate` for fixed point. The readings are counts.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_evaluate(const struct MixboundFixedMap *map,
                                       const int32_t *readings,
                                       size_t inputs,
                                       struct MixboundFixedEstimate *estimates,
                                       size_t outputs);

// `mixbound_assess` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_assess(const struct MixboundFixedMap *map,
                                     const int32_t *readings,
                                     size_t inputs,
                                     struct MixboundFixedEstimate *estimates,
                                     size_t outputs,
                                     struct MixboundStatus *status);

// `mixbound_consistent_point` for fixed point.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_fixed_consistent_point(const struct MixboundFixedMap *map,
                                               const struct MixboundFixedEstimate *estimates,
                                               int32_t *point,
                                               size_t outputs);

// Checks the map at the start of `bytes`, which may lie at any address and be followed by anything.
//
// After an error `map` is not loaded, whatever it held before.
//
// # Safety
// In every call a pointer is null or valid for its count, and no array that is written overlaps
// another. `bytes` must stay as they are for as long as `map` is used.
MixboundResult mixbound_load(struct MixboundMap *map, const uint8_t *bytes, size_t length);

// How many readings the map takes, or 0 if it is not loaded.
//
// # Safety
// See `mixbound_load`.
size_t mixbound_inputs(const struct MixboundMap *map);

// How many estimates the map gives, or 0 if it is not loaded.
//
// # Safety
// See `mixbound_load`.
size_t mixbound_outputs(const struct MixboundMap *map);

// The small, fast call: an estimate for each output. It fails if any reading is NaN or out of range.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_evaluate(const struct MixboundMap *map,
                                 const float *readings,
                                 size_t inputs,
                                 struct MixboundEstimate *estimates,
                                 size_t outputs);

// Like `mixbound_evaluate`, with the fallbacks for lost readings, the alarm and the relations.
//
// An alarm is no error: look at `status`. `mixbound predict` gives these numbers.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_assess(const struct MixboundMap *map,
                               const float *readings,
                               size_t inputs,
                               struct MixboundEstimate *estimates,
                               size_t outputs,
                               struct MixboundStatus *status);

// Writes a point that lies in every interval and obeys the relations, such as a sum of one.
//
// # Safety
// See `mixbound_load`.
MixboundResult mixbound_consistent_point(const struct MixboundMap *map,
                                         const struct MixboundEstimate *estimates,
                                         float *point,
                                         size_t outputs);

// A result in a few words of English. The text is static, and never null.
const char *mixbound_describe(MixboundResult result);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MIXBOUND_H */
