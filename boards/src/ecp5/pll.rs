//! The PLL's dividers, within the data sheet's limits.

use std::fmt;
use std::num::NonZeroU8;
use std::ops::RangeInclusive;

use paneldrive_spec::LinkRate;
use paneldrive_spec::units::round;

const VCO_MHZ: RangeInclusive<f64> = 400.0..=800.0;
const OUTPUT_MHZ: RangeInclusive<f64> = 10.0..=400.0;
const EDGE_CLOCKS_PER_PIXEL: f64 = 3.5;

/// The reference is never divided, as the phase detector needs 10 MHz. CLKOP is the feedback and CLKOS the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PllSettings {
    pub reference_mhz: NonZeroU8,
    pub clkfb_div: u32,
    pub clkop_div: u32,
    pub clkos_div: u32,
}

impl PllSettings {
    /// Every legal frequency, from the fastest VCO first.
    pub fn all(reference_mhz: NonZeroU8) -> impl Iterator<Item = Self> {
        let with_vco = move |clkop_div| {
            (1..=128).map(move |clkos_div| Self {
                reference_mhz,
                clkfb_div: 1,
                clkop_div,
                clkos_div,
            })
        };
        (1..=128).rev().flat_map(with_vco).filter(Self::is_legal)
    }

    pub fn for_pixel_clock(reference_mhz: NonZeroU8, pixel_clock_hz: u64) -> Option<Self> {
        Self::all(reference_mhz).find(|pll| pll.pixel_clock_hz() == pixel_clock_hz)
    }

    /// The transmitters' reference from 12 MHz: 135 MHz for HBR and 162 MHz for RBR.
    pub fn for_link(reference_mhz: NonZeroU8, rate: LinkRate) -> Self {
        Self {
            reference_mhz,
            clkfb_div: if rate == LinkRate::Hbr { 5 } else { 6 },
            clkop_div: 9,
            clkos_div: 4,
        }
    }

    pub fn is_legal(&self) -> bool {
        VCO_MHZ.contains(&self.vco_mhz()) && OUTPUT_MHZ.contains(&self.output_mhz())
    }

    pub fn vco_mhz(&self) -> f64 {
        f64::from(self.reference_mhz.get()) * f64::from(self.clkfb_div) * f64::from(self.clkop_div)
    }

    pub fn output_mhz(&self) -> f64 {
        self.vco_mhz() / f64::from(self.clkos_div)
    }

    pub fn pixel_clock_hz(&self) -> u64 {
        (self.output_mhz() * 1e6 / EDGE_CLOCKS_PER_PIXEL).round() as u64
    }
}

impl fmt::Display for PllSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { clkfb_div, clkop_div, clkos_div, .. } = self;
        write!(
            f,
            "{} MHz from the PLL (CLKFB_DIV {clkfb_div}, CLKOP_DIV {clkop_div}, CLKOS_DIV {clkos_div}, VCO {} MHz)",
            round(self.output_mhz()),
            self.vco_mhz()
        )
    }
}
