/* Starts `run` on each target, and gives it `put` to write a character. */

static void run(void);

#if defined(__AVR__)

/* An ATmega328P under simavr, which stops when the chip sleeps with its interrupts off. */
#include <avr/io.h>
#include <avr/sleep.h>

static void put(char letter) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)letter;
}

int main(void) {
    UCSR0B = 1 << TXEN0;
    run();
    sleep_mode();
}

#elif defined(__arm__) && !defined(__linux__)

#include "../../chips/c/cortex_m.h"

static void put(char letter) { ask_host(SYS_WRITEC, &letter); }

#elif defined(__riscv) && !defined(__linux__)

/* No C library at all, under qemu-riscv32. Any compiler may call these two for a plain loop. */
#include <stddef.h>

void *memmove(void *to, const void *from, size_t count) {
    volatile char *target = to;
    for (size_t step = 0; step < count; step++) {
        size_t index = to < from ? step : count - 1 - step;
        target[index] = ((const char *)from)[index];
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t count) { return memmove(to, from, count); }

static void ask_linux(long call, long first, const char *second, long third) {
    register long a7 __asm__("a7") = call, a0 __asm__("a0") = first, a2 __asm__("a2") = third;
    register const char *a1 __asm__("a1") = second;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
}

enum { SYS_WRITE = 64, SYS_EXIT = 93 };

static void put(char letter) { ask_linux(SYS_WRITE, 1, &letter, 1); }

void _start(void) {
    run();
    ask_linux(SYS_EXIT, 0, 0, 0);
}

#else

#ifdef __cplusplus
extern "C"
#endif
int putchar(int letter);

static void put(char letter) { putchar(letter); }

int main(void) {
    run();
    return 0;
}

#endif
