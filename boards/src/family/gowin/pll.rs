//! The rPLL's dividers. The limits are those of Apicula's `gowin_pll.py` for a GW1NR-9 of grade C6/I5.

use std::fmt;
use std::num::NonZeroU8;
use std::ops::RangeInclusive;

use paneldrive_spec::units::round;

use crate::build::clocks::BIT_CLOCKS_PER_PIXEL;

const DETECTOR_MHZ: RangeInclusive<f64> = 3.0..=400.0;
const VCO_MHZ: RangeInclusive<f64> = 400.0..=1200.0;
const OUTPUT_MHZ: RangeInclusive<f64> = 3.125..=600.0;
const LARGEST_SELECTOR: u32 = 63;
const OUTPUT_DIVIDERS: [u32; 11] = [2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128];
/// The parameters' names, in the order of [`PllSettings::selectors`].
const SELECTORS: [&str; 3] = ["IDIV_SEL", "FBDIV_SEL", "ODIV_SEL"];

/// The rPLL's settings. The input divider is IDIV_SEL + 1, and the feedback divider is FBDIV_SEL + 1.
#[derive(Clone, Copy)]
pub struct PllSettings {
    pub reference_mhz: NonZeroU8,
    pub selectors: [u32; 3],
}

impl PllSettings {
    /// Returns the legal settings in order of falling phase detector frequency, which puts the lowest jitter first.
    /// Each pair of input and feedback dividers gets its fastest legal VCO. A detector frequency exactly at the minimum
    /// is excluded, because an oscillator that is a few ppm slow would take the detector out of range.
    pub fn choices(reference_mhz: NonZeroU8) -> impl Iterator<Item = Self> {
        let ratios = (0..=LARGEST_SELECTOR)
            .flat_map(|input| (0..=LARGEST_SELECTOR).map(move |feedback| (input, feedback)));
        let fastest = ratios.filter_map(move |(input, feedback)| {
            let with = |output| Self { reference_mhz, selectors: [input, feedback, output] };
            OUTPUT_DIVIDERS.map(with).into_iter().rfind(Self::is_legal)
        });
        fastest.filter(|pll| pll.detector_mhz() > *DETECTOR_MHZ.start())
    }

    pub fn is_legal(&self) -> bool {
        let [input, feedback, output] = self.selectors;
        input.max(feedback) <= LARGEST_SELECTOR
            && OUTPUT_DIVIDERS.contains(&output)
            && DETECTOR_MHZ.contains(&self.detector_mhz())
            && VCO_MHZ.contains(&self.vco_mhz())
            && OUTPUT_MHZ.contains(&self.output_mhz())
    }

    fn detector_mhz(&self) -> f64 {
        f64::from(self.reference_mhz.get()) / (f64::from(self.selectors[0]) + 1.0)
    }

    pub fn output_mhz(&self) -> f64 {
        self.detector_mhz() * (f64::from(self.selectors[1]) + 1.0)
    }

    fn vco_mhz(&self) -> f64 {
        self.output_mhz() * f64::from(self.selectors[2])
    }

    pub fn pixel_clock_hz(&self) -> u64 {
        (self.output_mhz() * 1e6 / BIT_CLOCKS_PER_PIXEL).round() as u64
    }
}

impl fmt::Display for PllSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} MHz from the PLL (", round(self.output_mhz()))?;
        for (name, value) in SELECTORS.iter().zip(self.selectors) {
            write!(f, "{name} {value}, ")?;
        }
        write!(f, "VCO {} MHz)", round(self.vco_mhz()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REFERENCE_MHZ: NonZeroU8 = NonZeroU8::new(27).unwrap();

    #[test]
    fn a_rate_gets_the_fastest_detector_and_vco() {
        let first_for = |hz| {
            let mut choices = PllSettings::choices(REFERENCE_MHZ);
            choices.find(|pll| pll.pixel_clock_hz() == hz).map(|pll| pll.selectors)
        };
        assert_eq!(first_for(69_428_571), Some([0, 8, 4]));
        assert_eq!(first_for(64_800_000), Some([4, 41, 4]));
        // This rate is rejected: it needs 3 MHz * 61, and 3 MHz is exactly the phase detector's minimum frequency.
        assert_eq!(first_for(52_285_714), None);
    }

    #[test]
    fn each_limit_is_held() {
        for selectors in [[9, 63, 4], [0, 8, 8], [0, 6, 2], [0, 8, 3], [7, 64, 4], [0, 22, 2]] {
            assert!(!PllSettings { reference_mhz: REFERENCE_MHZ, selectors }.is_legal());
        }
    }
}
