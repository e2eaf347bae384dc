//! An FPD-Link receiver. Like a real one, it cuts each period of the clock pair into seven and
//! samples the middle of each part.

use super::Spread;
use crate::Lane;
use crate::pins::{LANES, Legs};

const SLOTS: usize = 7;
/// A word starts this many slots after the clock pair rises.
const WORD_OFFSET_SLOTS: usize = 2;
const CLOCK_HIGH_SLOTS: usize = 4;
/// More changes than this with no clock edge mean that the clock pair is dead.
const MOST_CHANGES: usize = 16 * SLOTS;

#[derive(Clone, Copy)]
enum Bit {
    Red(u8),
    Green(u8),
    Blue(u8),
    Hs,
    Vs,
    De,
}

/// What each slot of each data pair carries.
const JEIDA_18: [(Lane, [Bit; SLOTS]); 3] = {
    use Bit::{Blue, De, Green, Hs, Red, Vs};
    [
        (Lane::D0, [Green(0), Red(5), Red(4), Red(3), Red(2), Red(1), Red(0)]),
        (Lane::D1, [Blue(1), Blue(0), Green(5), Green(4), Green(3), Green(2), Green(1)]),
        (Lane::D2, [De, Vs, Hs, Blue(5), Blue(4), Blue(3), Blue(2)]),
    ]
};

/// One pixel clock's worth of signals. Colours have six bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Word {
    pub rgb: [u8; 3],
    pub hs: bool,
    pub vs: bool,
    pub de: bool,
}

#[derive(Default)]
pub struct Receiver {
    pub period_fs: Spread,
    /// Periods with the wrong shape, or half a slot longer or shorter than the one before.
    pub bad_clock_periods: u64,
    /// Slots in which some pair's legs were level.
    pub unpaired_slots: u64,

    is_clock_high: bool,
    /// Counted since the link came up.
    rising_edges: u64,
    /// Since the clock pair last rose, that edge first.
    changes: Vec<(u64, Legs)>,
    previous: Option<Period>,
}

#[derive(Clone, Copy)]
struct Period {
    length_fs: u64,
    samples: [Legs; SLOTS],
}

impl Receiver {
    pub fn lose_lock(&mut self) {
        self.is_clock_high = false;
        self.rising_edges = 0;
        self.changes.clear();
        self.previous = None;
    }

    pub fn observe(&mut self, time_fs: u64, legs: Legs) -> Option<Word> {
        let clock = legs.pair(Lane::Clock);
        let was_clock_high = std::mem::replace(&mut self.is_clock_high, clock.p && !clock.n);
        let mut word = None;
        if self.is_clock_high && !was_clock_high {
            self.rising_edges += 1;
            // The link may come up anywhere in a period, so its first edge is no reference.
            if self.rising_edges > 2 {
                word = self.end_period(time_fs);
            }
            self.changes.clear();
        } else if self.changes.len() >= MOST_CHANGES {
            self.bad_clock_periods += 1;
            self.lose_lock();
        }
        self.changes.push((time_fs, legs));
        word
    }

    fn end_period(&mut self, end_fs: u64) -> Option<Word> {
        let start_fs = self.changes[0].0;
        let length_fs = end_fs.saturating_sub(start_fs);
        let mut latest = 0;
        let samples: [Legs; SLOTS] = std::array::from_fn(|slot| {
            let middle_fs = start_fs + length_fs * (2 * slot as u64 + 1) / (2 * SLOTS as u64);
            while self.changes.get(latest + 1).is_some_and(|(time_fs, _)| *time_fs <= middle_fs) {
                latest += 1;
            }
            self.changes[latest].1
        });
        let previous = self.previous.replace(Period { length_fs, samples });

        self.period_fs.add(length_fs as f64);
        let has_shape =
            (0..SLOTS).all(|slot| samples[slot].pair(Lane::Clock).p == (slot < CLOCK_HIGH_SLOTS));
        let has_slipped = previous.is_some_and(|period| {
            period.length_fs.abs_diff(length_fs) * 2 * SLOTS as u64 > length_fs
        });
        self.bad_clock_periods += u64::from(!has_shape || has_slipped);
        let is_unpaired =
            |legs: &&Legs| LANES.iter().any(|lane| legs.pair(*lane).p == legs.pair(*lane).n);
        self.unpaired_slots += samples.iter().filter(is_unpaired).count() as u64;

        let both = [previous?.samples, samples];
        Some(decode(&both.as_flattened()[WORD_OFFSET_SLOTS..][..SLOTS]))
    }
}

fn decode(slots: &[Legs]) -> Word {
    let mut word = Word::default();
    for (lane, bits) in JEIDA_18 {
        for (legs, bit) in slots.iter().zip(bits) {
            let level = legs.pair(lane).p;
            match bit {
                Bit::Red(place) => word.rgb[0] |= u8::from(level) << place,
                Bit::Green(place) => word.rgb[1] |= u8::from(level) << place,
                Bit::Blue(place) => word.rgb[2] |= u8::from(level) << place,
                Bit::Hs => word.hs = level,
                Bit::Vs => word.vs = level,
                Bit::De => word.de = level,
            }
        }
    }
    word
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK_HIGH: Legs = Legs { p: 0b0001, n: 0b1110 };
    const CLOCK_LOW: Legs = Legs { p: 0b0000, n: 0b1111 };

    /// Clock periods of these lengths, each with `extra` changes at times from its start.
    fn receive(lengths_fs: &[u64], extra: &[(u64, Legs)]) -> Receiver {
        let (mut receiver, mut start_fs) = (Receiver::default(), 0);
        for length_fs in lengths_fs {
            let mut changes = [&[(0, CLOCK_HIGH), (length_fs * 4 / 7, CLOCK_LOW)], extra].concat();
            changes.sort_by_key(|(time_fs, _)| *time_fs);
            for (time_fs, legs) in changes {
                receiver.observe(start_fs + time_fs, legs);
            }
            start_fs += length_fs;
        }
        receiver.observe(start_fs, CLOCK_HIGH);
        receiver
    }

    #[test]
    fn a_period_has_slipped_once_it_changes_by_over_half_a_slot() {
        let slips = |before_fs| receive(&[before_fs, before_fs, 14_000], &[]).bad_clock_periods;
        assert_eq!([13_000, 12_999, 15_000, 15_001].map(slips), [0, 1, 0, 1]);
    }

    #[test]
    fn a_slot_is_read_at_its_middle() {
        let unpaired = |from_fs, to_fs| {
            let level_legs = Legs { p: 0b0011, ..CLOCK_HIGH };
            receive(&[7000; 3], &[(from_fs, level_legs), (to_fs, CLOCK_HIGH)]).unpaired_slots
        };
        assert_eq!([unpaired(1600, 2400), unpaired(2400, 2600)], [0, 2]);
    }

    #[test]
    fn neither_ringing_data_nor_level_clock_legs_disturb_the_clock() {
        let ringing =
            (1..=50).map(|count| (count, Legs { p: 1 | (count as u8 & 2), ..CLOCK_HIGH }));
        let level_clock_legs = [(5900, Legs { p: 1, ..CLOCK_LOW }), (6100, CLOCK_LOW)];
        let extra: Vec<_> = ringing.chain([(60, CLOCK_HIGH)]).chain(level_clock_legs).collect();
        let receiver = receive(&[7000; 4], &extra);
        assert_eq!((receiver.bad_clock_periods, receiver.period_fs), (0, Spread::of(7000.0)));
    }
}
