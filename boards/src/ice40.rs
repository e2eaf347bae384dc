//! The Lattice iCE40 HX: its primitives, its limits and its tools.

mod bitstream;
mod clocks;
mod flow;
pub mod netlist;
mod pll;
mod primitives;
mod sdf;
mod timing;

pub use bitstream::{is_bitstream, read_bitstream};
pub use clocks::Clocks;
pub use flow::run_flow;
pub use pll::PllSettings;
pub use primitives::{ClockBuffer, DdrPad, Pll};

/// Lattice rates the outputs to 250 MHz, and DDR sends two bits in each period.
pub const RATED_PAIR_MBPS: f64 = 500.0;
