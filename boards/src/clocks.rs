//! A design's clocks, and what is asked of the paths within and between them.

use std::num::NonZeroU8;

use paneldrive_spec::units::round;

use crate::ecp5::WORD_CLOCK_NET;

/// The nets inside the top level's `pll` and `pixel_buffer`.
pub const BIT_CLOCK_NET: &str = "bit_clock";
pub const PIXEL_CLOCK_NET: &str = "pixel_clock";
/// The pixel clock's periods are three and four bit clocks by turns.
const SHORTEST_PIXEL_BIT_CLOCKS: f64 = 3.0;
/// For the skew of two global networks and the PLL's jitter, which nextpnr leaves out.
const CROSSING_RESERVE_NS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Domain {
    Bit,
    Pixel,
    Word,
    Oscillator,
    Pins,
}

impl Domain {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bit => BIT_CLOCK_NET,
            Self::Pixel => PIXEL_CLOCK_NET,
            Self::Word => WORD_CLOCK_NET,
            Self::Oscillator => "oscillator",
            Self::Pins => "pins",
        }
    }
}

/// The iCE40's limit for a global clock. Placing for this rather than for the real rate leaves room
/// for the PLL's uneven duty cycle, which nextpnr takes to be 50 %.
const BIT_CLOCK_AIM_MHZ: f64 = 275.0;
const USUAL_MARGIN: f64 = 1.1;

/// Each clock with its rate, the fastest first and the oscillator last.
#[derive(Clone, Debug, PartialEq)]
pub struct Clocks(Vec<(Domain, f64)>);

impl Clocks {
    /// For the design's own serializer.
    pub fn with_bit_clock(bit_mhz: f64, oscillator_mhz: NonZeroU8) -> Self {
        let mut clocks =
            Self::with_one(Domain::Pixel, bit_mhz / SHORTEST_PIXEL_BIT_CLOCKS, oscillator_mhz);
        clocks.0.insert(0, (Domain::Bit, bit_mhz));
        clocks
    }

    pub fn with_one(domain: Domain, mhz: f64, oscillator_mhz: NonZeroU8) -> Self {
        Self(vec![(domain, mhz), (Domain::Oscillator, oscillator_mhz.get().into())])
    }

    pub fn of_oscillator(oscillator_mhz: NonZeroU8) -> Self {
        Self(vec![(Domain::Oscillator, oscillator_mhz.get().into())])
    }

    pub fn domains(&self) -> impl Iterator<Item = Domain> {
        self.0.iter().map(|(domain, _)| *domain)
    }

    pub fn has_bit_clock(&self) -> bool {
        self.0[0].0 == Domain::Bit
    }

    /// For the fastest clock: once a placement reaches this, no other is tried.
    pub fn aim_mhz(&self) -> f64 {
        if self.has_bit_clock() { BIT_CLOCK_AIM_MHZ } else { USUAL_MARGIN * self.0[0].1 }
    }

    /// The pins count as the oscillator's.
    pub fn required_mhz(&self, domain: Domain) -> f64 {
        round(
            self.0
                .iter()
                .find(|(other, _)| *other == domain)
                .unwrap_or(&self.0[self.0.len() - 1])
                .1,
        )
    }

    /// `None` for a crossing that the design has no safe way to make.
    pub fn budget_ns(&self, from: Domain, to: Domain) -> Option<f64> {
        let period_ns = |domain| 1e3 / self.required_mhz(domain);
        match (from, to) {
            (Domain::Pixel, Domain::Bit) => {
                Some(round(period_ns(Domain::Pixel) - CROSSING_RESERVE_NS))
            }
            // Single levels into two-register synchronizers, and slow outputs.
            (Domain::Oscillator, Domain::Pixel | Domain::Word | Domain::Pins)
            | (Domain::Pixel | Domain::Word | Domain::Pins, Domain::Oscillator) => {
                Some(round(period_ns(Domain::Oscillator)))
            }
            // Into a chip's own serializers, where nextpnr knows of no clock.
            (Domain::Pixel | Domain::Word, Domain::Pins) if !self.has_bit_clock() => {
                Some(round(period_ns(from)))
            }
            _ => None,
        }
    }

    /// The oscillator's line is with the pins.
    pub fn to_pcf(&self) -> String {
        format!(
            "set_frequency pll.{BIT_CLOCK_NET} {}\nset_frequency pixel_buffer.{PIXEL_CLOCK_NET} {}\n",
            self.required_mhz(Domain::Bit),
            self.required_mhz(Domain::Pixel)
        )
    }
}
