//! The design's three clocks, and what is asked of the paths within and between them.

use paneldrive_spec::units::round;

use super::PllSettings;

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
    Oscillator,
    Pins,
}

impl Domain {
    pub const CLOCKED: [Self; 3] = [Self::Bit, Self::Pixel, Self::Oscillator];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bit => BIT_CLOCK_NET,
            Self::Pixel => PIXEL_CLOCK_NET,
            Self::Oscillator => "oscillator",
            Self::Pins => "pins",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clocks {
    bit_mhz: f64,
    oscillator_mhz: f64,
}

impl Clocks {
    pub fn new(pll: &PllSettings) -> Self {
        Self { bit_mhz: pll.output_mhz(), oscillator_mhz: pll.reference_mhz.get().into() }
    }

    pub fn required_mhz(&self, domain: Domain) -> f64 {
        round(match domain {
            Domain::Bit => self.bit_mhz,
            Domain::Pixel => self.bit_mhz / SHORTEST_PIXEL_BIT_CLOCKS,
            Domain::Oscillator | Domain::Pins => self.oscillator_mhz,
        })
    }

    /// `None` for a crossing that the design has no safe way to make.
    pub fn budget_ns(&self, from: Domain, to: Domain) -> Option<f64> {
        let period_ns = |domain| 1e3 / self.required_mhz(domain);
        match (from, to) {
            (Domain::Pixel, Domain::Bit) => {
                Some(round(period_ns(Domain::Pixel) - CROSSING_RESERVE_NS))
            }
            // Single levels into two-register synchronizers, and slow outputs.
            (Domain::Oscillator, Domain::Pixel | Domain::Pins)
            | (Domain::Pixel | Domain::Pins, Domain::Oscillator) => {
                Some(round(period_ns(Domain::Oscillator)))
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
