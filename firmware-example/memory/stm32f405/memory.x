/* STM32F405xG. Its "192K" of RAM are 128K here and 64K of core-coupled memory at 0x10000000.
   QEMU 7.2 puts all 192K here, so a longer RAM would run under QEMU and fault on the chip. */
MEMORY
{
  FLASH : ORIGIN = 0x08000000, LENGTH = 1M
  RAM   : ORIGIN = 0x20000000, LENGTH = 128K
}

ASSERT(_stack_start - __sheap >= 8K, "less than 8K of RAM is left for the stack");
