//! Chooses the MMCM's dividers. The limits are from Xilinx's model `MMCME2_ADV.v` (XilinxUnisimLibrary 2020.1), taking
//! the tightest over all speed grades. DS181 (v1.27), table 37, confirms the VCO's maximum of 1200 MHz for grade -1.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroU8;
use std::ops::RangeInclusive;

use paneldrive_spec::units::round;

use crate::build::clocks::BIT_CLOCKS_PER_PIXEL;

/// The phase detector must run above this frequency. Exactly 10 MHz is excluded, since an oscillator a few ppm slow
/// would be under the limit. The detector's upper limit, 450 MHz, is above any oscillator that the design accepts.
pub const DETECTOR_ABOVE_MHZ: f64 = 10.0;
/// The VCO's range of 600 to 1200 MHz, narrowed to allow for the oscillator's error and for the rounding of the
/// oscillator's period to picoseconds.
const VCO_MHZ: RangeInclusive<f64> = 601.0..=1199.0;
const INPUT_DIVIDERS: RangeInclusive<u32> = 1..=106;
/// The multiplier is 2 to 64, in steps of 1/8.
const MULTIPLIER_EIGHTHS: RangeInclusive<u32> = 16..=512;
/// The output dividers to try. Only integers are used, because they keep the bit clock's duty cycle at 50 %.
/// A divider of 1 is omitted, because the output would be too fast for a global buffer.
const OUTPUT_DIVIDERS: RangeInclusive<u32> = 2..=128;
/// `MmcmSettings::choices` groups the output frequencies into bands of this relative width (0.25 %). The frequencies in
/// one band are equally good for a panel, so only the lowest-jitter setting in each band is kept.
const BAND: f64 = 0.0025;

#[derive(Clone, Copy, Debug)]
pub struct MmcmSettings {
    pub reference_mhz: NonZeroU8,
    /// `DIVCLK_DIVIDE`.
    pub input_divider: u32,
    /// `CLKFBOUT_MULT_F`, times 8.
    multiplier_eighths: u32,
    /// `CLKOUT0_DIVIDE_F`.
    pub output_divider: u32,
}

impl MmcmSettings {
    /// Returns the best legal setting in each [`BAND`], from the slowest output to the fastest.
    /// The order of preference is an integer multiplier, then a small input divider, then a fast VCO.
    /// Xilinx's UG949 advises a small input divider and a fast VCO for low jitter.
    pub fn choices(reference_mhz: NonZeroU8) -> Vec<Self> {
        let with_vco = |input_divider, multiplier_eighths| Self {
            reference_mhz,
            input_divider,
            multiplier_eighths,
            output_divider: 1,
        };
        let mut vcos = Vec::from_iter(
            INPUT_DIVIDERS
                .take_while(|divider| with_vco(*divider, 0).detector_mhz() > DETECTOR_ABOVE_MHZ)
                .flat_map(|divider| MULTIPLIER_EIGHTHS.rev().map(move |m| with_vco(divider, m)))
                .filter(|settings| VCO_MHZ.contains(&settings.vco_mhz())),
        );
        vcos.sort_by_key(|settings| !settings.multiplier_eighths.is_multiple_of(8));
        let mut bands = BTreeMap::new();
        for vco in vcos {
            for output_divider in OUTPUT_DIVIDERS {
                let settings = Self { output_divider, ..vco };
                bands.entry((settings.bit_clock_mhz().ln() / BAND) as u32).or_insert(settings);
            }
        }
        bands.into_values().collect()
    }

    pub fn multiplier(&self) -> f64 {
        f64::from(self.multiplier_eighths) / 8.0
    }

    pub fn bit_clock_mhz(&self) -> f64 {
        self.vco_mhz() / f64::from(self.output_divider)
    }

    pub fn pixel_clock_hz(&self) -> u64 {
        (self.bit_clock_mhz() * 1e6 / BIT_CLOCKS_PER_PIXEL).round() as u64
    }

    fn detector_mhz(&self) -> f64 {
        f64::from(self.reference_mhz.get()) / f64::from(self.input_divider)
    }

    fn vco_mhz(&self) -> f64 {
        self.detector_mhz() * self.multiplier()
    }
}

impl fmt::Display for MmcmSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { reference_mhz, input_divider, output_divider, .. } = self;
        let [bit_mhz, pair_mbps, vco_mhz] =
            [self.bit_clock_mhz(), 2.0 * self.bit_clock_mhz(), self.vco_mhz()].map(round);
        write!(
            f,
            "{bit_mhz} MHz bit clock, {pair_mbps} Mb/s a pair ({reference_mhz} MHz / {input_divider} x {} / {output_divider}, VCO {vco_mhz} MHz)",
            self.multiplier()
        )
    }
}
