@ Applies an envelope whose readings are all usable, as `envelope::apply` does.
@ This is a template for `naked_asm!`, so register lists have double braces.
@
@ In:  r0 the envelope's first row, r1 the readings, r2 the estimates, r3 the envelope's end.
@ Out: r0 whether any ends crossed, which waits at the top of the stack.

.fpu fpv4-sp-d16

    push    {{r3-r11, lr}}
    mov     r8, r0
    mov     r9, r3
    mov     r10, r1
    mov     r11, r2
    movs    r0, #0
    str     r0, [sp]

@ r7: the output. r8: the next word. s0-s2: the nominal value, the low end, the high end.
.Lmixbound_envelope_output:
    ldr     r7, [r8]
    add     r0, r11, r7, lsl #4
    vldmia  r0, {{s0-s2}}

@ One row into s5, three terms at a time and then singly. r6: its role. r12: terms left. s4: its bound.
.Lmixbound_envelope_row:
    ldmia   r8!, {{r0, r1, r6, r12, lr}}
    cmp     r0, r7
    bne     .Lmixbound_envelope_overshot
    vmov    s4, s5, r1, lr
    subs    r12, #3
    blo     2f
1:  ldmia   r8!, {{r0-r5}}
    ldr     r0, [r10, r0, lsl #2]
    ldr     r2, [r10, r2, lsl #2]
    ldr     r4, [r10, r4, lsl #2]
    vmov    s6, s7, r0, r1
    vmul.f32 s6, s7, s6
    vmov    s8, s9, r2, r3
    vmul.f32 s8, s9, s8
    vadd.f32 s5, s5, s6
    vmov    s10, s11, r4, r5
    vmul.f32 s10, s11, s10
    vadd.f32 s5, s5, s8
    subs    r12, #3
    vadd.f32 s5, s5, s10
    bhs     1b
2:  adds    r12, #3
    bne     .Lmixbound_envelope_singly

@ The role is in the word's high half. This shift leaves "high" in the sign, "nominal" in the carry.
.Lmixbound_envelope_summed:
    lsls    r6, r6, #15
    bmi     3f
    vsub.f32 s6, s5, s4
    bcs     4f
    vcmp.f32 s1, s6
    vmrs    APSR_nzcv, fpscr
    it      mi
    vmovmi.f32 s1, s6
    cmp     r8, r9
    bne     .Lmixbound_envelope_row
    b       5f
3:  vadd.f32 s6, s5, s4
    vcmp.f32 s2, s6
    vmrs    APSR_nzcv, fpscr
    it      gt
    vmovgt.f32 s2, s6
    cmp     r8, r9
    bne     .Lmixbound_envelope_row
    b       5f
@ A nominal row is its output's last.
4:  vmov.f32 s0, s5
5:  add     r0, r11, r7, lsl #4
    bl      {narrow}
    cbnz    r0, 7f
6:  cmp     r8, r9
    bne     .Lmixbound_envelope_output
    pop     {{r0, r4-r11, pc}}
7:  str     r0, [sp]
    b       6b

@ That row is the next output's, so its five words go back.
.Lmixbound_envelope_overshot:
    sub     r8, #20
    b       5b

.Lmixbound_envelope_singly:
    ldmia   r8!, {{r0, r1}}
    ldr     r0, [r10, r0, lsl #2]
    vmov    s6, s7, r0, r1
    vmul.f32 s6, s7, s6
    subs    r12, #1
    vadd.f32 s5, s5, s6
    bne     .Lmixbound_envelope_singly
    b       .Lmixbound_envelope_summed
