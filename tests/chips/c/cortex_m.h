/* Starts `run` on a Cortex-M under QEMU, with runner.ld, and exits when it returns. */
#include <stdint.h>

/* Arm's semihosting calls, and the reasons for an exit that QEMU turns into 0 and 1. */
enum { SYS_OPEN = 1, SYS_WRITEC = 3, SYS_WRITE = 5, SYS_EXIT = 0x18, FOR_WRITING = 4 };
enum { SUCCESS = 0x20026, FAILURE = 0x20023 };

/* Not inlined, so that no float register is touched before the FPU is on. */
__attribute__((noinline)) static void run(void);

static uintptr_t ask_host(uintptr_t call, const void *argument) {
    register uintptr_t r0 __asm__("r0") = call;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void fail(void) { ask_host(SYS_EXIT, (void *)FAILURE); }

void reset(void) {
#ifdef __ARM_FP
    volatile uint32_t *coprocessor_access = (uint32_t *)0xe000ed88;
    *coprocessor_access |= 0xf << 20;
    __asm__ volatile("dsb; isb");
#endif
    run();
    ask_host(SYS_EXIT, (void *)SUCCESS);
}

/* Reset, NMI and HardFault. */
__attribute__((section(".vectors"), used)) static void (*const VECTORS[])(void) = {reset, fail, fail};
