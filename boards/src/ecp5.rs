//! The Lattice ECP5-5G: its primitives, its limits and its netlists.

pub mod netlist;
mod pll;
mod primitives;
mod serdes;

pub use pll::PllSettings;
pub use primitives::{EdgeClock, FloatingPad, GearboxPad, Pll};
pub use serdes::{Serdes, WORD_CLOCK_NET};

/// The 7:1 gearbox in speed grade 8.
pub const RATED_PAIR_MBPS: f64 = 756.0;
/// The largest power of two that fits: 128 of the 208 block RAMs.
pub const PICTURE_MEMORY_BITS: u32 = 1 << 21;
