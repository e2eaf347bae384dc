//! What crosses the connector: levels, and the time at which they change.

use std::time::Duration;

pub(crate) const FS_PER_US: u64 = 1_000_000_000;
pub(crate) const FS_PER_MS: f64 = 1e12;

pub(crate) fn femtoseconds(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos() * 1_000_000).unwrap_or(u64::MAX)
}

/// One of the differential pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lane {
    /// The clock pair.
    Clock,
    /// Data pair 0.
    D0,
    /// Data pair 1.
    D1,
    /// Data pair 2.
    D2,
}

pub(crate) const LANES: [Lane; 4] = [Lane::Clock, Lane::D0, Lane::D1, Lane::D2];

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
    pub p: u8,
    pub n: u8,
}

impl Legs {
    pub fn are_all_low(self) -> bool {
        self == Self::default()
    }

    pub fn pair(self, lane: Lane) -> Pair {
        Pair { p: (self.p >> lane as u8) & 1 == 1, n: (self.n >> lane as u8) & 1 == 1 }
    }

    pub fn set_pair(&mut self, lane: Lane, pair: Pair) {
        let others = !(1 << lane as u8);
        self.p = (self.p & others) | (u8::from(pair.p) << lane as u8);
        self.n = (self.n & others) | (u8::from(pair.n) << lane as u8);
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
