//! A design's clocks, and the timing budgets of the paths within and between them.

use std::num::NonZeroU8;

use paneldrive_spec::units::round;

/// The margin for PLL jitter and for skew between two global networks, which nextpnr does not model.
const CROSSING_RESERVE_NS: f64 = 1.0;
/// The factor by which a video source's clock may exceed its nominal frequency.
/// The clock is faster if the source adds more blanking than was requested.
const INPUT_CLOCK_MARGIN: f64 = 1.1;
/// Our estimate of the video source's jitter and skew, including the skew of the wires.
/// This reserve is subtracted from the half period on each side of the sampling edge.
const SOURCE_RESERVE_NS: f64 = 2.0;
/// The shorter half of the pixel clock, as a fraction of its period. Dividing by 3.5 gives halves of 3/7 and 4/7.
pub const SHORTER_PHASE: f64 = 3.0 / 7.0;
const USUAL_MARGIN: f64 = 1.1;
/// A pair sends seven bits for each pixel, and two for each cycle of the PLL's clock.
pub const BIT_CLOCKS_PER_PIXEL: f64 = 3.5;
/// The pixel clock's shortest period, in bit clock cycles. The period alternates between three and four cycles.
const SHORTEST_PIXEL_BIT_CLOCKS: f64 = 3.0;

/// Rounds down to two decimal places.
pub fn round_down(value: f64) -> f64 {
    (value * 100.0).floor() / 100.0
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Domain {
    Bit,
    Pixel,
    Word,
    /// The pixel clock of a live video source.
    Input,
    Oscillator,
    Pins,
}

impl Domain {
    pub fn name(self) -> &'static str {
        ["bit_clock", "pixel_clock", "word_clock", "input_clock", "oscillator", "pins"]
            [self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    pub domain: Domain,
    /// The frequency to constrain: 1 / the clock's shortest period.
    pub mhz: f64,
    /// The net to put the constraint on, named relative to the top level.
    /// `None` if the clock is a port or nextpnr derives its frequency.
    pub net: Option<&'static str>,
}

impl Clock {
    /// Returns the bit clock and the pixel clock of the design's own serializer. `nets` is in the same order.
    pub fn of_serializer(bit_mhz: f64, nets: [Option<&'static str>; 2]) -> [Self; 2] {
        [
            Self { domain: Domain::Bit, mhz: bit_mhz, net: nets[0] },
            Self { domain: Domain::Pixel, mhz: bit_mhz / SHORTEST_PIXEL_BIT_CLOCKS, net: nets[1] },
        ]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Clocks {
    /// Every clock of the design. The fastest comes first, and the oscillator last.
    pub all: Vec<Clock>,
    /// The target Fmax of the fastest clock. No more placer seeds are tried once a placement reaches this target.
    pub aim_mhz: f64,
    /// A one-line summary of the PLL's settings.
    pub pll: String,
    /// Whether the pixel clock also runs an external memory.
    pub has_memory: bool,
}

impl Clocks {
    pub fn new(from_pll: &[Clock], oscillator_mhz: NonZeroU8, pll: String) -> Self {
        let oscillator =
            Clock { domain: Domain::Oscillator, mhz: oscillator_mhz.get().into(), net: None };
        let all = [from_pll, &[oscillator]].concat();
        Self { aim_mhz: USUAL_MARGIN * all[0].mhz, all, pll, has_memory: false }
    }

    /// Adds the clock of a video source whose nominal frequency is `mhz`.
    pub fn add_input(&mut self, mhz: f64) {
        let clock = Clock { domain: Domain::Input, mhz: INPUT_CLOCK_MARGIN * mhz, net: None };
        self.all.insert(self.all.len() - 1, clock);
    }

    pub fn has_input(&self) -> bool {
        self.domains().any(|domain| domain == Domain::Input)
    }

    /// Returns the limit on both setup and hold time at the video pins: period / 2 - `SOURCE_RESERVE_NS`.
    pub fn input_budget_ns(&self) -> f64 {
        let period_ns = 1e3 * INPUT_CLOCK_MARGIN / self.required_mhz(Domain::Input);
        round_down(period_ns / 2.0 - SOURCE_RESERVE_NS)
    }

    pub fn domains(&self) -> impl Iterator<Item = Domain> {
        self.all.iter().map(|clock| clock.domain)
    }

    /// Whether the design has a bit clock.
    /// Such a design has a serializer in logic, which also generates the pixel clock.
    pub fn has_bit_clock(&self) -> bool {
        self.all[0].domain == Domain::Bit
    }

    /// Returns the frequency that `domain` must meet. For `Domain::Pins`, returns the oscillator's frequency.
    pub fn required_mhz(&self, domain: Domain) -> f64 {
        let clock = self.all.iter().find(|clock| clock.domain == domain);
        round(clock.unwrap_or(&self.all[self.all.len() - 1]).mhz)
    }

    /// Returns the maximum delay from one domain to another, or `None` if the design must have no such path.
    pub fn budget_ns(&self, from: Domain, to: Domain) -> Option<f64> {
        let period_ns = |domain| 1e3 / self.required_mhz(domain);
        match (from, to) {
            (Domain::Pixel, Domain::Bit) => {
                Some(round(period_ns(Domain::Pixel) - CROSSING_RESERVE_NS))
            }
            // These paths are single-bit signals into two-flop synchronisers, or slow outputs.
            (Domain::Oscillator, Domain::Pixel | Domain::Word | Domain::Pins)
            | (Domain::Pixel | Domain::Word | Domain::Pins, Domain::Oscillator) => {
                Some(round(period_ns(Domain::Oscillator)))
            }
            // These paths end in synchronisers, or carry measurements that only the host computer reads.
            (Domain::Input, Domain::Pixel | Domain::Word | Domain::Oscillator) => {
                Some(round(period_ns(to)))
            }
            // This budget can be loose, because a separate check covers the video pins' setup and hold times, including
            // the clock's delay.
            (Domain::Pins, Domain::Input) => Some(round(period_ns(to))),
            // A loose budget for the memory's data lines, whose timing is also checked separately.
            (Domain::Pins, Domain::Pixel) if self.has_memory => Some(round(period_ns(to))),
            // These paths end at the chip's hard serializers, which nextpnr treats as unclocked.
            (Domain::Pixel | Domain::Word, Domain::Pins) if !self.has_bit_clock() => {
                Some(round(period_ns(from)))
            }
            _ => None,
        }
    }
}
