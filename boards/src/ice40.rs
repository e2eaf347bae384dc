//! The Lattice iCE40 HX: its primitives, its limits and its tools.

mod clocks;
mod flow;
mod pll;
mod primitives;
mod sdf;
mod timing;

pub use clocks::Clocks;
pub use flow::{is_bitstream, run_flow};
pub use pll::PllSettings;
pub use primitives::{ClockBuffer, DdrPad, Pll};

/// Lattice rates the outputs to 250 MHz, and DDR sends two bits in each period.
pub const RATED_PAIR_MBPS: f64 = 500.0;
