//! The Lattice iCE40 HX: its primitives, its limits and its netlists.

mod netlist;
mod pll;
mod primitives;
mod read_back;
mod resting;
pub mod sdf;

pub use pll::PllSettings;
pub use primitives::{ClockBuffer, DdrPad, Pll};
pub use read_back::read_back;

/// Lattice rates the outputs to 250 MHz, and DDR sends two bits in each period.
pub const RATED_PAIR_MBPS: f64 = 500.0;
/// All 32 block RAMs.
pub const PICTURE_MEMORY_BITS: u32 = 1 << 17;
