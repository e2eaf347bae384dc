//! What crosses the connector: levels, and the time at which they change.

use std::time::Duration;

use paneldrive_spec::Lane;

pub(crate) const FS_PER_US: u64 = 1_000_000_000;
pub(crate) const FS_PER_MS: f64 = 1e12;

pub(crate) fn femtoseconds(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos() * 1_000_000).unwrap_or(u64::MAX)
}

/// The levels of a pair's two legs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pair {
    /// The plus leg.
    pub p: bool,
    /// The minus leg.
    pub n: bool,
}

/// Every level that the panel and its load switches get. All are low by default, and a pin that
/// nothing drives is low, as the wiring's resistors make it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    pub(crate) legs: Legs,
    /// The logic supply's load switch.
    pub vdd_en: bool,
    /// The LED supply's load switch.
    pub vled_en: bool,
    /// The LED driver's PWM.
    pub bl_pwm: bool,
    /// The LED driver's or the inverter's enable.
    pub bl_en: bool,
}

/// One bit for each [`Lane`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Legs {
    pub p: u16,
    pub n: u16,
}

impl Legs {
    pub fn are_all_low(self) -> bool {
        self == Self::default()
    }

    /// The second link's pairs, in the first's places.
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
}

/// Something that watches the pins. Times are femtoseconds since the FPGA was configured, and
/// never go back.
pub trait PinSink {
    /// The pins have these levels from `time_fs` on. They need not differ from the last ones.
    fn observe(&mut self, time_fs: u64, pins: Pins);

    /// This stretch was stepped over: the power pins kept time, while the pairs stood still and
    /// will carry on from where they were.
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
