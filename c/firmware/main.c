/* Firmware in C that holds a map in flash and answers lines of text.
 *
 * A line holds the readings, as words of eight hexadecimal digits: the bits of each float, or each
 * count. The answer is the result, then the status, then each output's value, low and high ends.
 */
#include "board.h"
#include "map.h" /* mixbound export MAP --to c --name map */
#include "mixbound.h"

#if MAP_IS_FIXED_POINT
typedef int32_t Number;
static MixboundFixedMap map;
static MixboundFixedEstimate estimates[MAP_OUTPUTS];
#define LOAD mixbound_fixed_load
#define ASSESS mixbound_fixed_assess
#else
typedef float Number;
static MixboundMap map;
static MixboundEstimate estimates[MAP_OUTPUTS];
#define LOAD mixbound_load
#define ASSESS mixbound_assess
#endif

typedef union {
    Number number;
    uint32_t bits;
} Word;

static Number readings[MAP_INPUTS];

static void print(const char *text) {
    while (*text) board_write(*text++);
}

static void print_bits(uint32_t bits) {
    board_write(' ');
    for (int shift = 28; shift >= 0; shift -= 4) board_write("0123456789abcdef"[bits >> shift & 15]);
}

static void print_number(Number number) { print_bits((Word){.number = number}.bits); }

/* Returns how many words the line had. Those beyond the map's inputs are only counted. */
static size_t read_line(void) {
    size_t digits = 0;
    Word word = {.bits = 0};
    for (char letter = board_read(); letter != '\n'; letter = board_read()) {
        if (letter <= ' ') continue;
        word.bits = word.bits << 4 | (uint32_t)((letter <= '9' ? letter : letter + 9) & 15);
        if (digits / 8 < MAP_INPUTS) readings[digits / 8] = word.number;
        digits++;
    }
    return digits / 8;
}

static void answer(size_t count) {
    MixboundStatus status;
    MixboundResult result = count > MAP_INPUTS
                                ? MIXBOUND_WRONG_READING_COUNT
                                : ASSESS(&map, readings, count, estimates, MAP_OUTPUTS, &status);
    print(mixbound_describe(result));
    if (result == MIXBOUND_OK) {
        print(status.alarm ? " alarm" : status.lost ? " degraded" : " sound");
        for (size_t output = 0; output < MAP_OUTPUTS; output++) {
            print_number(estimates[output].value);
            print_number(estimates[output].low);
            print_number(estimates[output].high);
        }
    }
    print("\n");
}

int main(void) {
    board_start();
    print(mixbound_describe(LOAD(&map, map_bytes, sizeof map_bytes)));
    print("\n");
    for (;;) answer(read_line());
}
