//! Chooses the ECP5 PLL's dividers, within the data sheet's limits.

use std::fmt;
use std::num::NonZeroU8;
use std::ops::RangeInclusive;

use paneldrive_spec::units::round;

use crate::build::clocks::BIT_CLOCKS_PER_PIXEL;
use crate::build::verilog::{Module, input, output};

const LEAST_DETECTOR_MHZ: f64 = 10.0;
const VCO_MHZ: RangeInclusive<f64> = 400.0..=800.0;
const OUTPUT_MHZ: RangeInclusive<f64> = 10.0..=400.0;

/// The PLL's dividers. The CLKOP output is used for feedback, and the CLKOS output clocks the design.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PllSettings {
    pub reference_mhz: NonZeroU8,
    pub clki_div: u32,
    pub clkfb_div: u32,
    pub clkop_div: u32,
    pub clkos_div: u32,
}

impl PllSettings {
    /// Returns the legal settings, ordered for the least jitter: fastest phase detector first, then fastest VCO.
    pub fn all(reference_mhz: NonZeroU8) -> impl Iterator<Item = Self> {
        let most_clki_div = (f64::from(reference_mhz.get()) / LEAST_DETECTOR_MHZ) as u32;
        let dividers = (1..=most_clki_div)
            .flat_map(|clki_div| (1..=128).rev().map(move |clkop_div| (clki_div, clkop_div)));
        let settings = dividers.flat_map(move |(clki_div, clkop_div)| {
            (1..=128).map(move |clkos_div| Self {
                reference_mhz,
                clki_div,
                clkfb_div: 1,
                clkop_div,
                clkos_div,
            })
        });
        settings.filter(Self::is_legal)
    }

    pub fn for_exactly(reference_mhz: NonZeroU8, output_hz: u64) -> Option<Self> {
        Self::all(reference_mhz).find(|pll| (pll.output_mhz() * 1e6).round() as u64 == output_hz)
    }

    pub fn is_legal(&self) -> bool {
        self.detector_mhz() >= LEAST_DETECTOR_MHZ
            && VCO_MHZ.contains(&self.vco_mhz())
            && OUTPUT_MHZ.contains(&self.output_mhz())
    }

    fn detector_mhz(&self) -> f64 {
        f64::from(self.reference_mhz.get()) / f64::from(self.clki_div)
    }

    fn vco_mhz(&self) -> f64 {
        self.detector_mhz() * f64::from(self.clkfb_div) * f64::from(self.clkop_div)
    }

    pub fn output_mhz(&self) -> f64 {
        self.vco_mhz() / f64::from(self.clkos_div)
    }

    pub fn pixel_clock_hz(&self) -> u64 {
        (self.output_mhz() * 1e6 / BIT_CLOCKS_PER_PIXEL).round() as u64
    }

    /// Adds the PLL, which drives `pll_clock` and `is_pll_locked`.
    pub fn add_to(&self, top: &mut Module) {
        let Self { clki_div, clkfb_div, clkop_div, clkos_div, .. } = self;
        let [clkop_phase, clkos_phase] = [clkop_div - 1, clkos_div - 1];
        let ports = [input("reference", 1), output("clock", 1), output("locked", 1)];
        let mut pll = Module::new(&top.name_below("pll"), ports);
        pll.verbatim(
            &["clock", "locked", "feedback"],
            &format!(
                r#"(* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
EHXPLLL #(
    .CLKI_DIV({clki_div}), .CLKFB_DIV({clkfb_div}), .FEEDBK_PATH("CLKOP"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV({clkop_div}), .CLKOP_CPHASE({clkop_phase}), .CLKOP_FPHASE(0),
    .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV({clkos_div}), .CLKOS_CPHASE({clkos_phase}), .CLKOS_FPHASE(0)
) pll (
    .CLKI(reference), .CLKFB(feedback), .CLKOP(feedback), .CLKOS(clock), .LOCK(locked),
    .RST(1'b0), .STDBY(1'b0), .ENCLKOP(1'b0), .PLLWAKESYNC(1'b0),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1)
);"#
            ),
        );
        let nets =
            [("reference", "oscillator"), ("clock", "pll_clock"), ("locked", "is_pll_locked")];
        top.instance("pll", pll.finish(), &nets);
    }
}

impl fmt::Display for PllSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { clki_div, clkfb_div, clkop_div, clkos_div, .. } = self;
        let input = if *clki_div > 1 { format!("CLKI_DIV {clki_div}, ") } else { String::new() };
        write!(
            f,
            "{} MHz from the PLL ({input}CLKFB_DIV {clkfb_div}, CLKOP_DIV {clkop_div}, CLKOS_DIV {clkos_div}, VCO {} MHz)",
            round(self.output_mhz()),
            round(self.vco_mhz())
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_is_legal_and_the_next_setting_is_not() {
        let pll = |[mhz, clki_div, clkfb_div, clkop_div, clkos_div]: [u32; 5]| {
            let reference_mhz = NonZeroU8::new(mhz as u8).unwrap();
            PllSettings { reference_mhz, clki_div, clkfb_div, clkop_div, clkos_div }
        };
        for settings in [
            [[20, 2, 2, 30, 2], [19, 2, 2, 30, 2]],
            [[10, 1, 1, 40, 2], [21, 1, 1, 19, 2]],
            [[10, 1, 1, 80, 2], [89, 1, 1, 9, 3]],
            [[10, 1, 1, 40, 40], [10, 1, 1, 40, 41]],
            [[10, 1, 1, 40, 1], [10, 1, 1, 41, 1]],
        ] {
            assert_eq!(settings.map(|it| pll(it).is_legal()), [true, false], "{settings:?}");
        }
        assert_eq!(
            [1, 2].map(|div| pll([20, div, 1, 40, 2]).to_string().contains("CLKI_DIV")),
            [false, true]
        );
        // Only the slowest detector, at 10 MHz, reaches 790 MHz / 2.
        let slowest = PllSettings::for_exactly(NonZeroU8::new(30).unwrap(), 395_000_000).unwrap();
        assert!(slowest == pll([30, 3, 1, 79, 2]));
        let mut top = Module::new("top", [input("oscillator", 1)]);
        slowest.add_to(&mut top);
        let verilog = top.finish().unwrap().text;
        assert!(verilog.contains("CLKOP_CPHASE(78)") && verilog.contains("CLKOS_CPHASE(1)"));
    }
}
