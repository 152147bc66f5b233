/* Fits QEMU's mps2-an386 and its microbit. The harness loads peers and jobs into the flash above. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 64K
  RAM   : ORIGIN = 0x20000000, LENGTH = 16K
}
