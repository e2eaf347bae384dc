//! The signal levels at the panel's connector, and the trait that observes them.

use std::time::Duration;

use paneldrive_spec::Lane;

pub(crate) const FS_PER_US: u64 = 1_000_000_000;
pub(crate) const FS_PER_MS: f64 = 1e12;

pub(crate) fn femtoseconds(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos() * 1_000_000).unwrap_or(u64::MAX)
}

/// The levels on the two wires of a differential pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pair {
    /// The positive wire.
    pub p: bool,
    /// The negative wire.
    pub n: bool,
}

/// The levels on all pins to an LVDS panel and its load switches. All are low by default.
/// An undriven pin reads low, because the wiring has resistors to ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    pub(crate) legs: Legs,
    /// The enable for the logic supply's load switch.
    pub vdd_en: bool,
    /// The enable for the LED supply's load switch.
    pub vled_en: bool,
    /// The LED driver's PWM.
    pub bl_pwm: bool,
    /// The LED driver's or the inverter's enable.
    pub bl_en: bool,
}

/// The levels on the P and N wires ("legs") of all LVDS pairs, with one bit per [`Lane`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Legs {
    pub p: u16,
    pub n: u16,
}

impl Legs {
    pub fn are_all_low(self) -> bool {
        self == Self::default()
    }

    /// The second link's pairs, shifted down to the first link's bit positions.
    pub fn second_link(self) -> Self {
        Self { p: self.p >> Lane::Link2Clock as u8, n: self.n >> Lane::Link2Clock as u8 }
    }

    pub fn pair(self, lane: Lane) -> Pair {
        Pair { p: (self.p >> lane as u8) & 1 == 1, n: (self.n >> lane as u8) & 1 == 1 }
    }

    pub fn set_pair(&mut self, lane: Lane, pair: Pair) {
        let others = !(1 << lane as u8);
        self.p = (self.p & others) | (u16::from(pair.p) << lane as u8);
        self.n = (self.n & others) | (u16::from(pair.n) << lane as u8);
    }
}

impl Pins {
    /// The levels on one pair.
    pub fn pair(&self, lane: Lane) -> Pair {
        self.legs.pair(lane)
    }

    /// Sets the levels on one pair.
    pub fn set_pair(&mut self, lane: Lane, pair: Pair) {
        self.legs.set_pair(lane, pair);
    }

    /// The port names of the P and N wires of each of `lanes`, and then of the power pins.
    pub(crate) fn ports(lanes: &[Lane]) -> impl Iterator<Item = String> {
        let legs =
            lanes.iter().flat_map(|lane| ["p", "n"].map(|leg| format!("{}_{leg}", lane.port())));
        legs.chain(["vdd_en", "vled_en", "bl_pwm", "bl_en"].map(str::to_owned))
    }

    /// The levels, in the order of [`Self::ports`].
    #[inline]
    pub(crate) fn levels(self, lanes: &[Lane]) -> impl Iterator<Item = bool> {
        let legs = lanes.iter().map(move |lane| self.pair(*lane)).flat_map(|pair| [pair.p, pair.n]);
        legs.chain([self.vdd_en, self.vled_en, self.bl_pwm, self.bl_en])
    }
}

/// The levels on all pins to an eDP panel, except for the main link's symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdpPins {
    /// The supply enables and the backlight pins. The LVDS pairs in this `Pins` are unused.
    pub power: Pins,
    /// The level on AUX+, or `None` while the FPGA is not driving the AUX pair.
    pub aux: Option<bool>,
    /// Whether the lanes are driven at all.
    pub are_lanes_on: bool,
    /// The lanes' voltage swing level, from 0 to 3.
    pub swing: u8,
    /// The lanes' pre-emphasis level, from 0 to 3.
    pub pre_emphasis: u8,
    /// The touch sensor's reset, active low.
    pub touch_reset_n: bool,
    /// The touch sensor's enable.
    pub touch_en: bool,
}

/// The pin levels that the simulated power cycle waits on. Both the LVDS and the eDP pin types implement this trait.
pub(crate) trait LinkPins: Copy {
    /// Returns the supply enables and the backlight pins.
    fn power(self) -> Pins;
    fn is_link_on(self) -> bool;
}

impl LinkPins for Pins {
    fn power(self) -> Pins {
        self
    }

    fn is_link_on(self) -> bool {
        !self.legs.are_all_low()
    }
}

impl LinkPins for EdpPins {
    fn power(self) -> Pins {
        self.power
    }

    fn is_link_on(self) -> bool {
        self.are_lanes_on
    }
}

/// An observer of the pins. Times are femtoseconds since the FPGA was configured, and never decrease.
pub trait PinSink {
    /// Reports that the pins have these levels from `time_fs` on. The levels may be unchanged.
    fn observe(&mut self, time_fs: u64, pins: Pins);

    /// Reports that the engine paused the link's clocks from `from_fs` to `to_fs`.
    /// The power pins keep their true timing during the pause. The LVDS pairs resume from where they stopped.
    fn skip(&mut self, from_fs: u64, to_fs: u64);
}

impl<S: PinSink> PinSink for Vec<S> {
    fn observe(&mut self, time_fs: u64, pins: Pins) {
        self.iter_mut().for_each(|sink| sink.observe(time_fs, pins));
    }

    fn skip(&mut self, from_fs: u64, to_fs: u64) {
        self.iter_mut().for_each(|sink| sink.skip(from_fs, to_fs));
    }
}

impl<A: PinSink, B: PinSink> PinSink for (A, B) {
    fn observe(&mut self, time_fs: u64, pins: Pins) {
        self.0.observe(time_fs, pins);
        self.1.observe(time_fs, pins);
    }

    fn skip(&mut self, from_fs: u64, to_fs: u64) {
        self.0.skip(from_fs, to_fs);
        self.1.skip(from_fs, to_fs);
    }
}
