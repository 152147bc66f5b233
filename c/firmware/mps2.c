/* Start-up code and UART 0 of QEMU's mps2-an386. */
#include <stdint.h>

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_BAUD_DIVIDER REGISTER(0x40004010)
#define COPROCESSOR_ACCESS REGISTER(0xe000ed88)

enum { TRANSMIT = 1, RECEIVE = 2, FULL_ACCESS_TO_FPU = 0xf << 20 };

/* From mps2.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);

void reset(void) {
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FULL_ACCESS_TO_FPU;
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    for (uint32_t *from = data_image, *to = data_start; to < data_end;) *to++ = *from++;
    for (uint32_t *to = bss_start; to < bss_end;) *to++ = 0;
    main();
}

static void halt(void) {
    for (;;) {
    }
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, halt, halt}};

void board_start(void) {
    UART_BAUD_DIVIDER = 25000000 / 115200;
    UART_CONTROL = TRANSMIT | RECEIVE;
    (void)UART_DATA; /* QEMU looks for input again only once this has been read. */
}

char board_read(void) {
    while (!(UART_STATE & RECEIVE)) {
    }
    return (char)UART_DATA;
}

void board_write(char letter) {
    while (UART_STATE & TRANSMIT) {
    }
    UART_DATA = (uint8_t)letter;
}
