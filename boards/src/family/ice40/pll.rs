//! The PLL's dividers, within the data sheet's limits.

use std::fmt;
use std::num::NonZeroU8;
use std::ops::RangeInclusive;

use paneldrive_spec::units::round;

use crate::build::clocks::BIT_CLOCKS_PER_PIXEL;

/// The phase detector must run above this frequency.
/// At exactly 10 MHz, a slightly slow reference (a few ppm) would be out of range.
const DETECTOR_ABOVE_MHZ: f64 = 10.0;
const DETECTOR_MAX_MHZ: f64 = 133.0;
const VCO_MHZ: RangeInclusive<f64> = 533.0..=1066.0;
const OUTPUT_MHZ: RangeInclusive<f64> = 16.0..=275.0;
/// The loop filter's setting goes up by one at each of these detector frequencies.
const FILTER_STEPS_MHZ: [f64; 5] = [17.0, 26.0, 44.0, 66.0, 101.0];

/// Dividers for `SIMPLE` feedback, as they are written in the primitive's parameters.
#[derive(Clone, Copy)]
pub struct PllSettings {
    pub reference_mhz: NonZeroU8,
    pub divr: u8,
    pub divf: u8,
    pub divq: u8,
}

impl PllSettings {
    /// Returns every legal setting, fastest phase detector first. A faster phase detector gives less jitter.
    pub fn all(reference_mhz: NonZeroU8) -> impl Iterator<Item = Self> {
        (0..16)
            .flat_map(move |divr| {
                (0..128).flat_map(move |divf| {
                    (1..=6).map(move |divq| Self { reference_mhz, divr, divf, divq })
                })
            })
            .filter(Self::is_legal)
    }

    pub fn is_legal(&self) -> bool {
        self.detector_mhz() > DETECTOR_ABOVE_MHZ
            && self.detector_mhz() <= DETECTOR_MAX_MHZ
            && VCO_MHZ.contains(&self.vco_mhz())
            && OUTPUT_MHZ.contains(&self.output_mhz())
            && (1..=6).contains(&self.divq)
    }

    pub fn output_mhz(&self) -> f64 {
        self.vco_mhz() / f64::from(1u8 << self.divq)
    }

    pub fn pixel_clock_hz(&self) -> u64 {
        (self.output_mhz() * 1e6 / BIT_CLOCKS_PER_PIXEL).round() as u64
    }

    pub fn filter_range(&self) -> usize {
        1 + FILTER_STEPS_MHZ.iter().filter(|mhz| self.detector_mhz() >= **mhz).count()
    }

    fn detector_mhz(&self) -> f64 {
        f64::from(self.reference_mhz.get()) / f64::from(self.divr + 1)
    }

    fn vco_mhz(&self) -> f64 {
        f64::from(self.reference_mhz.get()) * f64::from(self.divf + 1) / f64::from(self.divr + 1)
    }
}

impl fmt::Display for PllSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { divr, divf, divq, .. } = self;
        let [output, vco, rate] =
            [self.output_mhz(), self.vco_mhz(), 2.0 * self.output_mhz()].map(round);
        write!(
            f,
            "{output} MHz bit clock, {rate} Mb/s a pair (DIVR {divr}, DIVF {divf}, DIVQ {divq}, VCO {vco} MHz)"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_and_filter_step_is_where_the_data_sheet_has_it() {
        let pll = |(mhz, divr, divf, divq): (u8, _, _, _)| PllSettings {
            reference_mhz: mhz.try_into().unwrap(),
            divr,
            divf,
            divq,
        };
        for settings in [
            [(101, 9, 63, 2), (100, 9, 63, 2)],
            [(133, 0, 5, 2), (134, 0, 5, 2)],
            [(13, 0, 40, 2), (14, 0, 37, 2)],
            [(13, 0, 81, 2), (11, 0, 96, 2)],
            [(16, 0, 63, 6), (11, 0, 92, 6)],
            [(11, 0, 49, 1), (19, 0, 28, 1)],
        ] {
            assert_eq!(settings.map(|it| pll(it).is_legal()), [true, false], "{settings:?}");
        }
        let filters = [16, 17, 25, 26, 43, 44, 65, 66, 100, 101]
            .map(|mhz| pll((mhz, 0, 0, 1)).filter_range());
        assert_eq!(filters, [1, 2, 2, 3, 3, 4, 4, 5, 5, 6]);
        assert!(pll((100, 1, 19, 2)).to_string().starts_with("250 MHz bit clock, 500 Mb/s"));
    }
}
