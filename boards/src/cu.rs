//! The Alchitry Cu, V1 and V2.

mod pins;
mod top;

use std::num::NonZeroU8;

pub use pins::{BUTTON_BALL, HeaderPin, PinMap, Version};
pub use top::verilog;

pub const OSCILLATOR_MHZ: NonZeroU8 =
    NonZeroU8::new((rust_hdl_bsp_alchitry_cu::pins::CLOCK_SPEED_100MHZ / 1_000_000) as u8).unwrap();
