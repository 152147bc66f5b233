/* As ../memory.x. The runner has no static RAM, so there is nothing to set up but the stack. */
ENTRY(reset)
SECTIONS
{
  .text 0 : { LONG(0x20004000) KEEP(*(.vectors)) *(.text*) *(.rodata*) }
  /DISCARD/ : { *(.ARM.exidx*) }
  ASSERT(. <= 64K, "the runner would reach the jobs")
}
