@ Finds the first check whose sum's magnitude is above its bound. It tests no reading's range.
@ This is a template for `naked_asm!`, so register lists have double braces.
@
@ In:  r0 the first check, r1 the readings, r2 the end of the checks, which is not r0.
@ Out: r0 that check, or else the end.

.fpu fpv4-sp-d16

    push    {{r4-r8, lr}}

@ One row into s1, three terms at a time and then singly.
@ s0: its bound. r0: the next word. r12: its terms. lr: those left.
.Lmixbound_checks_row:
    ldmia   r0!, {{r3-r5, r12, lr}}
    vmov    s0, s1, r4, lr
    subs    lr, r12, #3
    blo     2f
1:  ldmia   r0!, {{r3-r8}}
    ldr     r3, [r1, r3, lsl #2]
    ldr     r5, [r1, r5, lsl #2]
    ldr     r7, [r1, r7, lsl #2]
    vmov    s2, s3, r3, r4
    vmul.f32 s2, s3, s2
    vmov    s4, s5, r5, r6
    vmul.f32 s4, s5, s4
    vadd.f32 s1, s1, s2
    vmov    s6, s7, r7, r8
    vmul.f32 s6, s7, s6
    vadd.f32 s1, s1, s4
    subs    lr, #3
    vadd.f32 s1, s1, s6
    bhs     1b
    adds    lr, #3
    bne     3f

@ A sum that is NaN passes, as it does in `alarm.rs`.
.Lmixbound_checks_summed:
    vabs.f32 s1, s1
    vcmp.f32 s1, s0
    vmrs    APSR_nzcv, fpscr
    bgt     4f
    cmp     r0, r2
    bne     .Lmixbound_checks_row
    pop     {{r4-r8, pc}}

@ Back over its terms and its first five words.
4:  sub     r0, r0, r12, lsl #3
    subs    r0, #20
    pop     {{r4-r8, pc}}

2:  adds    lr, #3
    beq     .Lmixbound_checks_summed
3:  ldmia   r0!, {{r3, r4}}
    ldr     r3, [r1, r3, lsl #2]
    vmov    s2, s3, r3, r4
    vmul.f32 s2, s3, s2
    subs    lr, #1
    vadd.f32 s1, s1, s2
    bne     3b
    b       .Lmixbound_checks_summed
