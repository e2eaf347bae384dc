//! The capabilities of a chip's I/O pads, for checking a board file.

use super::package::Site;
use crate::board::flaws::Flaws;
use crate::board::pins::{Ball, Job, PinMap};

/// The I/O pad on the die that is bonded to a package ball.
#[derive(Clone, Copy)]
pub struct Pad {
    pub site: Site,
    pub bank: u32,
    /// Whether the chip uses this pad while loading its bitstream.
    pub is_configuration_pin: bool,
}

/// A family's rules for its I/O banks. In every family, an LVDS output is pads 0 and 1 of one tile.
pub struct PadRules {
    /// The banks that have LVDS outputs, in groups that share a clock. All of a board's pairs must be in one group.
    pub pair_sides: &'static [&'static [u32]],
    /// The supply voltage that a bank with LVDS pairs needs. `None` means 3.3 V.
    pub pair_volts: Option<f64>,
    /// Returns whether the family's tools fail if a pin with this function has a different voltage from its bank.
    pub must_match_bank: fn(Job) -> bool,
}

impl PadRules {
    /// Returns the index of `bank`'s group in `pair_sides`, or `None` if the bank has no LVDS outputs.
    pub fn side_of(&self, bank: u32) -> Option<usize> {
        self.pair_sides.iter().position(|banks| banks.contains(&bank))
    }
}

/// The pads of one device in one package.
pub trait Pads {
    /// Returns the I/O pad that is bonded to `ball`, or `None` if `ball` is not a general I/O ball of the package.
    fn pad(&self, ball: &Ball) -> Option<Pad>;

    /// Reports the mistakes that are specific to this family, such as an oscillator outside the PLL's range.
    fn check_jobs(&self, pins: &PinMap, flaws: &mut Flaws);
}
