# Builds main.c around a map:  make MAP=example.mxb
# For a core with no FPU and a fixed-point map, add CORE=m0.

MIXBOUND ?= mixbound
CORE ?= m4f
OUT ?= ../../target/c-firmware/$(CORE)
CARGO_TARGET_DIR ?= ../../target

FLAGS_m4f := -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
FLAGS_m0 := -mcpu=cortex-m0 -mfloat-abi=soft

# Always out of date: cargo knows what has changed, and the rest takes no time.
.PHONY: firmware
firmware:
	$(if $(MAP),,$(error name a map: make MAP=example.mxb))
	$(MAKE) -C .. CORE=$(CORE) OUT=$(abspath $(OUT)) CARGO_TARGET_DIR=$(abspath $(CARGO_TARGET_DIR))
	$(MIXBOUND) export $(MAP) --to c --name map -o $(OUT)/map.h
	arm-none-eabi-gcc -mthumb $(FLAGS_$(CORE)) -std=c11 -Os -Wall -Wextra -Wpedantic -Werror \
	    -I../include -I$(OUT) main.c mps2.c $(OUT)/libmixbound.a \
	    -nostartfiles -Tmps2.ld -Wl,--gc-sections,--fatal-warnings -o $(OUT)/firmware.elf
