@ Checks ranges, sums rows and clips, for a Cortex-M with an FPU. This is a template for
@ `naked_asm!`, so register lists have double braces.
@
@ In:  r0 the map, which starts with its plan, r1 the readings, r2 the places, r3 the steps.
@ Out: r0 the outcome.
@
@ A multiply and an add take a cycle each where a fused one takes three, and they round as every
@ other target does. A result that the very next instruction uses costs a cycle more, so the two
@ are interleaved. Runs of 32-bit instructions start on word boundaries, which suits the fetch.

.fpu fpv4-sp-d16
.set .Lrow_bytes, 17 * 4

@ Turns an f32's bits into its order key, counted from the low end of its range.
.macro mixbound_key reading, low
    asr     r12, \reading, #31
    eor     \reading, \reading, r12, lsr #1
    sub     \reading, \reading, \low
.endm

@ Leaves the flags at "higher" if either reading is out of range, or with `chain` an earlier one.
.macro mixbound_check_pair first, second, chain=1
    ldmia   r4!, {{r8-r11}}
    mixbound_key \first, r8
    mixbound_key \second, r10
  .if \chain
    itt     ls
    cmpls   \first, r9
  .else
    cmp     \first, r9
    it      ls
  .endif
    cmpls   \second, r11
.endm

@ Adds the weights in s8-s15 times the readings in s0-s7 to `sum`. The last product waits in s24
@ until the next weights have been loaded, which keeps two dependent adds apart.
.macro mixbound_row sum, last=0
    vmul.f32 s8, s8, s0
    vmul.f32 s9, s9, s1
    vadd.f32 \sum, \sum, s8
    vmul.f32 s10, s10, s2
    vadd.f32 \sum, \sum, s9
    vmul.f32 s11, s11, s3
    vadd.f32 \sum, \sum, s10
    vmul.f32 s12, s12, s4
    vadd.f32 \sum, \sum, s11
    vmul.f32 s13, s13, s5
    vadd.f32 \sum, \sum, s12
    vmul.f32 s14, s14, s6
    vadd.f32 \sum, \sum, s13
    vmul.f32 s24, s15, s7
    vadd.f32 \sum, \sum, s14
  .if !\last
    vldmia  r8!, {{s8-s15}}
    vadd.f32 \sum, \sum, s24
  .endif
.endm

    push    {{r4-r11, lr}}
    tst     r3, #{CHECK_RANGES}
    beq     .Lmixbound_sum

@ The ranges, eight at a time and then singly. r4: the next range. r5: readings left.
@ The places and the steps wait in FPU registers, which is quicker than the stack.
    vmov    s0, s1, r2, r3
    ldrd    r4, r5, [r0]
    mov     lr, r1
    subs    r5, #8
    blo     2f
    .balign 4
1:  ldmia   lr!, {{r2, r3, r6, r7}}
    mixbound_check_pair r2, r3, 0
    mixbound_check_pair r6, r7
    ldmia   lr!, {{r2, r3, r6, r7}}
    mixbound_check_pair r2, r3
    mixbound_check_pair r6, r7
    bhi     .Lmixbound_refuse
    subs    r5, #8
    bhs     1b
2:  adds    r5, #8
    bne     .Lmixbound_check_singly
.Lmixbound_checked:
    vmov    r2, r3, s0, s1

@ r5: inputs. r6: the next output's record. r7: outputs left. r8: the next word of weights.
@ r9: the outcome. Sums wait for their clipping in the 32 bytes at the top of the stack.
.Lmixbound_sum:
    ldmia   r0, {{r4-r9}}
    vpush   {{s16-s24}}
    sub     sp, #32
    subs    r9, #1
    bne     .Lmixbound_sparse

@ A panel of r4 rows. The code has eight, and a smaller panel enters it part of the way down.
@ r10: the end of the readings. r11: the entry. r12: the next readings.
.Lmixbound_panel:
    movs    r4, #8
    cmp     r7, r4
    it      lo
    movlo   r4, r7
    add     r12, r8, r4, lsl #2
    mov     r8, r12
    vldmdb  r12!, {{s16-s23}}
    adr     r11, 1f + 8 * .Lrow_bytes + 1
    mov     r12, #.Lrow_bytes
    mls     r11, r4, r12, r11
    add     r10, r1, r5, lsl #2
    @ The first block covers one to eight inputs, and has zero weights after those.
    sub     r12, r5, #1
    bic     r12, r12, #7
    sub     r12, r10, r12, lsl #2
    vldmia  r1, {{s0-s7}}
    vldmia  r8!, {{s8-s15}}
    bx      r11
    .balign 4
1:  mixbound_row s16
    mixbound_row s17
    mixbound_row s18
    mixbound_row s19
    mixbound_row s20
    mixbound_row s21
    mixbound_row s22
    mixbound_row s23, 1
    cmp     r12, r10
    beq     2f
    vldmia  r12!, {{s0-s7}}
    vldmia  r8!, {{s8-s15}}
    vadd.f32 s23, s23, s24
    bx      r11
2:  vadd.f32 s23, s23, s24
    subs    r7, r7, r4
    tst     r3, #{CLIP}
    beq     .Lmixbound_store_sums
    add     r12, sp, #32
    sub     r12, r12, r4, lsl #2
    vstmia  sp, {{s16-s23}}

@ Writes r4 estimates from the sums at r12.
@ s0-s3: the value, the low end, the high end, the bound. s4, s5: the limits.
.Lmixbound_clip:
    vldmia  r12!, {{s0}}
    vldmia  r6!, {{s3-s6}}
    vsub.f32 s1, s0, s3
    vadd.f32 s2, s0, s3
    vcmp.f32 s1, s4
    vmrs    APSR_nzcv, fpscr
    bmi     4f
2:  vcmp.f32 s2, s5
    vmrs    APSR_nzcv, fpscr
    bgt     5f
3:  vstmia  r2!, {{s0-s3}}
    subs    r4, #1
    bne     .Lmixbound_clip
.Lmixbound_written:
    cbnz    r7, .Lmixbound_more
    mov     r0, r9
    add     sp, #32
    vpop    {{s16-s24}}
    pop     {{r4-r11, pc}}

.Lmixbound_more:
    ldr     r4, [r0, #{IS_DENSE}]
    cmp     r4, #0
    bne     .Lmixbound_panel
    b       .Lmixbound_sparse_row

@ The low end is clipped. These two mirror `Estimate::clipped`.
4:  vmov.f32 s1, s4
    vcmp.f32 s0, s4
    vmrs    APSR_nzcv, fpscr
    bpl     2b
    vmov.f32 s0, s4
    vcmp.f32 s2, s4
    vmrs    APSR_nzcv, fpscr
    bpl     2b
    vadd.f32 s2, s4, s3
    mov     r9, #{CONTRADICTED}
    b       2b
@ The high end is clipped.
5:  vmov.f32 s2, s5
    vcmp.f32 s0, s5
    vmrs    APSR_nzcv, fpscr
    ble     3b
    vmov.f32 s0, s5
    vcmp.f32 s1, s5
    vmrs    APSR_nzcv, fpscr
    ble     3b
    vsub.f32 s1, s5, s3
    mov     r9, #{CONTRADICTED}
    vcmp.f32 s1, s4
    vmrs    APSR_nzcv, fpscr
    it      mi
    vmovmi.f32 s1, s4
    b       3b

@ The bare sums go straight to their places, again from part of the way down.
.Lmixbound_store_sums:
    add     r2, r2, r4, lsl #2
    adr     r11, 1f + 1
    sub     r11, r11, r4, lsl #2
    bx      r11
    .irp row, 16, 17, 18, 19, 20, 21, 22, 23
    vstr    s\row, [r2, #4 * (\row - 24)]
    .endr
1:  b       .Lmixbound_written

.Lmixbound_sparse:
    mov     r9, #0
    vmov    s14, s15, r2, r3
@ One sparse row into s8, three terms at a time and then singly. r4: terms left.
.Lmixbound_sparse_row:
    ldr     r4, [r8], #4
    vldmia  r8!, {{s8}}
    tst     r3, #{CHECK_USED}
    bne     .Lmixbound_checked_terms
    vmov    s9, r9
    subs    r4, #3
    blo     2f
1:  ldmia   r8!, {{r5, r9-r12, lr}}
    ldr     r5, [r1, r5, lsl #2]
    ldr     r10, [r1, r10, lsl #2]
    ldr     r12, [r1, r12, lsl #2]
    vmov    s0, s1, r5, r9
    vmul.f32 s0, s1, s0
    vmov    s2, s3, r10, r11
    vmul.f32 s2, s3, s2
    vadd.f32 s8, s8, s0
    vmov    s4, s5, r12, lr
    vmul.f32 s4, s5, s4
    vadd.f32 s8, s8, s2
    subs    r4, #3
    vadd.f32 s8, s8, s4
    bhs     1b
2:  adds    r4, #3
    beq     4f
3:  ldmia   r8!, {{r5, r9}}
    ldr     r5, [r1, r5, lsl #2]
    vmov    s0, s1, r5, r9
    vmul.f32 s0, s1, s0
    subs    r4, #1
    vadd.f32 s8, s8, s0
    bne     3b
4:  vmov    r9, s9
.Lmixbound_sparse_summed:
    subs    r7, #1
    tst     r3, #{CLIP}
    itt     eq
    vstmiaeq r2!, {{s8}}
    beq     .Lmixbound_written
    vstr    s8, [sp]
    mov     r12, sp
    movs    r4, #1
    b       .Lmixbound_clip

@ The same with each reading's range checked, two terms at a time. An odd term goes first, as
@ the second of a pair. r2, r3: the ranges' lows and spans.
.Lmixbound_checked_terms:
    stmia   sp, {{r2, r3, r6, r7, r9}}
    ldr     r2, [r0]
    adds    r3, r2, #4
    lsrs    r4, r4, #1
    bcc     2f
    ldmia   r8!, {{r7, r9}}
    ldr     r11, [r1, r7, lsl #2]
    b       3f
1:  ldmia   r8!, {{r5-r7, r9}}
    ldr     r10, [r1, r5, lsl #2]
    ldr     r11, [r1, r7, lsl #2]
    ldr     lr, [r2, r5, lsl #3]
    ldr     r5, [r3, r5, lsl #3]
    vmov    s0, s1, r10, r6
    vmul.f32 s0, s1, s0
    mixbound_key r10, lr
    vadd.f32 s8, s8, s0
    cmp     r10, r5
    bhi     4f
3:  ldr     lr, [r2, r7, lsl #3]
    ldr     r7, [r3, r7, lsl #3]
    vmov    s0, s1, r11, r9
    vmul.f32 s0, s1, s0
    mixbound_key r11, lr
    vadd.f32 s8, s8, s0
    cmp     r11, r7
    bhi     4f
2:  subs    r4, #1
    bhs     1b
    ldmia   sp, {{r2, r3, r6, r7, r9}}
    b       .Lmixbound_sparse_summed
4:  vmov.f32 s0, s14
    vmov.f32 s1, s15
    add     sp, #32
    vpop    {{s16-s24}}
@ A reading is out of range. The reference kernel starts again, and names it.
.Lmixbound_refuse:
    vmov    r2, r3, s0, s1
    pop     {{r4-r11, lr}}
    b       {in_rust}

.Lmixbound_check_singly:
    ldr     r2, [lr], #4
    ldmia   r4!, {{r6, r7}}
    mixbound_key r2, r6
    cmp     r2, r7
    bhi     .Lmixbound_refuse
    subs    r5, #1
    bne     .Lmixbound_check_singly
    b       .Lmixbound_checked

.purgem mixbound_key
.purgem mixbound_check_pair
.purgem mixbound_row
