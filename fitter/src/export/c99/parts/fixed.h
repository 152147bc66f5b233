#if MAP_IS_FIXED
#define PROBE_CONSTANT(place) PROBE_NUMBER(place)
#define PROBE_MISSING_BITS 0x80000000u

PROBE_INLINE int probe_is_within(const int32_t *reading, const probe_range *range) {
    return PROBE_NUMBER(range->least) <= *reading && *reading <= PROBE_NUMBER(range->most);
}

PROBE_INLINE int probe_is_missing(const int32_t *reading) {
    return probe_bits(reading) == PROBE_MISSING_BITS;
}

PROBE_INLINE int32_t probe_saturated(int64_t wide) {
    return wide < PROBE_LEAST ? PROBE_LEAST : wide > PROBE_MOST ? PROBE_MOST : (int32_t)wide;
}

static inline int32_t probe_plus(int32_t left, int32_t right) {
    return probe_saturated((int64_t)left + right);
}

static inline int32_t probe_minus(int32_t left, int32_t right) {
    return probe_saturated((int64_t)left - right);
}

PROBE_INLINE int32_t probe_at_least(int32_t number, int32_t least) {
    return number < least ? least : number;
}

PROBE_INLINE int32_t probe_at_most(int32_t number, int32_t most) {
    return number > most ? most : number;
}

PROBE_INLINE int32_t probe_negated(int32_t number) { return probe_minus(0, number); }

PROBE_INLINE int32_t probe_magnitude(int32_t number) {
    return number < 0 ? probe_negated(number) : number;
}

/* Integers add exactly. */
PROBE_INLINE int32_t probe_up(int32_t number) { return number; }
PROBE_INLINE int32_t probe_down(int32_t number) { return number; }

PROBE_INLINE int32_t probe_scaled(int32_t number, int32_t factor) {
    return probe_saturated((int64_t)number * factor >> 24);
}

#if MAP_HAS_FACTOR
PROBE_INLINE int32_t probe_product(int32_t first, int32_t second) {
    return probe_saturated((int64_t)first * second >> 30);
}

#endif
/* No sum of usable readings overflows. Being unsigned, no other sum is undefined in C. */
typedef uint64_t probe_total;

PROBE_INLINE probe_total probe_start(const probe_row *row) {
    return (uint64_t)PROBE_NUMBER(row->offset) << PROBE_INDEX(row->shift);
}

PROBE_INLINE probe_total probe_accumulate(probe_total total, int32_t weight, int32_t value) {
    return total + (uint64_t)((int64_t)weight * value);
}

PROBE_INLINE int32_t probe_finish(const probe_row *row, probe_total total) {
    return probe_saturated((int64_t)total >> PROBE_INDEX(row->shift));
}
#endif
