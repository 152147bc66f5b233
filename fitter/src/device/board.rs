//! The boards that the firmware runs on.

/// A board that QEMU can emulate and the example firmware has a binary for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Board {
    /// A Cortex-M4F with room for maps of 6 MiB
    #[default]
    Mps2,
    /// An STM32F405
    Stm32f405,
    /// A Cortex-M0, for fixed-point maps only
    Microbit,
}

impl Board {
    /// QEMU's name for it.
    pub(super) fn machine(self) -> &'static str {
        match self {
            Self::Mps2 => "mps2-an386",
            Self::Stm32f405 => "netduinoplus2",
            Self::Microbit => "microbit",
        }
    }

    pub(super) fn rust_target(self) -> &'static str {
        match self {
            Self::Mps2 | Self::Stm32f405 => "thumbv7em-none-eabihf",
            Self::Microbit => "thumbv6m-none-eabi",
        }
    }

    /// Its binary in the firmware's package.
    pub(super) fn binary(self) -> &'static str {
        match self {
            Self::Mps2 => "firmware-example",
            Self::Stm32f405 => "stm32f405",
            Self::Microbit => "microbit",
        }
    }

    /// The cargo features that its binary needs.
    pub(super) fn features(self) -> &'static str {
        match self {
            Self::Stm32f405 => "stm32f405",
            Self::Mps2 | Self::Microbit => "",
        }
    }
}
