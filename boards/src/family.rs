//! The FPGA families. Each family has its own folder here, and an entry in [`FAMILIES`].

mod bench;
mod chip;
mod ecp5;
mod gowin;
mod ice40;
mod package;
mod pads;
mod read_back;
pub mod unsupported;

pub use chip::{BidirectionalPad, Chip, Constraint, Family, Part};
pub use package::Site;
pub use read_back::{Candidate, FastClock, Refusal, Stored};

pub const FAMILIES: &[&Family] = &[&ice40::FAMILY, &ecp5::FAMILY, &gowin::FAMILY];

#[cfg(test)]
mod tests;
