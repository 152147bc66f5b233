/* The nRF51822 of the BBC micro:bit v1. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM   : ORIGIN = 0x20000000, LENGTH = 16K
}

ASSERT(_stack_start - __sheap >= 4K, "less than 4K of RAM is left for the stack");
