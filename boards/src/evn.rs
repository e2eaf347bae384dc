//! The Lattice ECP5-5G Evaluation Board.

mod edp_top;
mod lvds_top;
mod pins;

use std::num::NonZeroU8;

pub use edp_top::verilog as edp_verilog;
pub use lvds_top::verilog as lvds_verilog;
pub use pins::{pin_map, to_lpf};

pub const OSCILLATOR_MHZ: NonZeroU8 = NonZeroU8::new(12).unwrap();
