//! The Alchitry Cu, V1 and V2.

mod pins;
mod top;

use std::num::NonZeroU8;

pub use pins::{to_pcf, v1, v2};
pub use top::verilog;

pub const OSCILLATOR_MHZ: NonZeroU8 =
    NonZeroU8::new((rust_hdl_bsp_alchitry_cu::pins::CLOCK_SPEED_100MHZ / 1_000_000) as u8).unwrap();
