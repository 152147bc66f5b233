# Builds libmixbound.a, which defines no name but its own:  make CORE=m4f
#
# Cargo's own archive also holds Rust's sinf, memcpy and the like, and a linker would take them in
# place of the application's. Here the few that the runtime needs are linked in and hidden.

CORE ?= m4f
CARGO_TARGET_DIR ?= ../target
OUT ?= $(CARGO_TARGET_DIR)/c/$(CORE)

TARGET_m4f := thumbv7em-none-eabihf
TARGET_m0 := thumbv6m-none-eabi
TARGET_rv32 := riscv32imac-unknown-none-elf
TARGET := $(TARGET_$(CORE))

ifeq ($(CORE),rv32)
CROSS ?= riscv64-unknown-elf-
EMULATION := -m elf32lriscv
else
CROSS ?= arm-none-eabi-
endif

# No call passes a float in a register, so without the attributes it links with `hard` and `softfp`
# alike. The note on the stack makes the linker warn of each of newlib's objects that lacks one.
DROPPED := .ARM.attributes .note.GNU-stack .llvmbc .llvmcmd

# Always out of date: cargo knows what has changed, and the rest takes no time.
.PHONY: library
library:
	$(if $(TARGET),,$(error CORE must be m4f, m0 or rv32))
	cargo build --quiet --locked -p mixbound-c --profile device --target $(TARGET) --target-dir $(CARGO_TARGET_DIR)
	mkdir -p $(OUT)
	$(CROSS)ld $(EMULATION) --relocatable --unique --undefined mixbound_load \
	    $(CARGO_TARGET_DIR)/$(TARGET)/device/libmixbound_c.a -o $(OUT)/mixbound.o
	$(CROSS)objcopy --wildcard --keep-global-symbol 'mixbound_*' $(DROPPED:%=--remove-section %) $(OUT)/mixbound.o
	$(CROSS)ar rcs $(OUT)/libmixbound.a $(OUT)/mixbound.o
