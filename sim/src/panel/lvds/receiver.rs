//! An FPD-Link receiver. Like a real receiver, it divides each period of the clock pair into seven slots (bit times)
//! and samples the middle of each slot.

use paneldrive_spec::{Lane, Lvds, Mapping};

use self::Bit::{B, De, G, Hs, R, Spare, Vs};
use crate::measure::Spread;
use crate::panel::frames::Word;
use crate::pins::Legs;

const SLOTS: usize = 7;
/// A word starts this many slots after the clock pair rises.
const WORD_OFFSET_SLOTS: usize = 2;
const CLOCK_HIGH_SLOTS: usize = 4;
/// The clock pair counts as dead if the pins change more than this many times with no rising clock edge.
const MOST_CHANGES: usize = 16 * SLOTS;

/// The signal that one slot carries. Colour bits are numbered as in a byte, so six-bit colour uses bits 2 to 7.
#[derive(Clone, Copy)]
enum Bit {
    R(u8),
    G(u8),
    B(u8),
    Hs,
    Vs,
    De,
    Spare,
}

/// The JEIDA bit mapping, indexed by `[data pair][slot]`. jeida-24 uses all four pairs, and jeida-18 the first three.
const JEIDA: [[Bit; SLOTS]; 4] = [
    [G(2), R(7), R(6), R(5), R(4), R(3), R(2)],
    [B(3), B(2), G(7), G(6), G(5), G(4), G(3)],
    [De, Vs, Hs, B(7), B(6), B(5), B(4)],
    [Spare, B(1), B(0), G(1), G(0), R(1), R(0)],
];
const VESA: [[Bit; SLOTS]; 4] = [
    [G(0), R(5), R(4), R(3), R(2), R(1), R(0)],
    [B(1), B(0), G(5), G(4), G(3), G(2), G(1)],
    [De, Vs, Hs, B(5), B(4), B(3), B(2)],
    [Spare, B(7), B(6), G(7), G(6), R(7), R(6)],
];

/// The receiver for one LVDS link. It reads the bits of `Legs` that belong to the first link.
/// For the second link's receiver, shift the bits down with `Legs::second_link`.
#[derive(Default)]
pub struct Receiver {
    mapping: Mapping,
    is_mirrored: bool,
    pub period_fs: Spread,
    /// The number of clock periods with a wrong shape or length.
    /// A good period is 4 slots high and 3 low, and within half a slot of the previous period's length.
    pub bad_clock_periods: u64,
    /// The number of slots in which some pair had P equal to N.
    pub unpaired_slots: u64,

    is_clock_high: bool,
    /// The clock pair's rising edges since the link came up.
    rising_edges: u64,
    /// The pin changes in this clock period, oldest first.
    changes: Vec<(u64, Legs)>,
    previous: Option<Period>,
}

#[derive(Clone, Copy)]
struct Period {
    length_fs: u64,
    samples: [Legs; SLOTS],
}

impl Receiver {
    pub fn new(lvds: &Lvds) -> Self {
        Self { mapping: lvds.mapping, is_mirrored: lvds.is_mirrored, ..Self::default() }
    }

    pub fn lose_lock(&mut self) {
        self.is_clock_high = false;
        self.rising_edges = 0;
        self.changes.clear();
        self.previous = None;
    }

    #[inline]
    pub fn observe(&mut self, time_fs: u64, legs: Legs) -> Option<Word> {
        let clock = legs.pair(Lane::Clock);
        let was_clock_high = std::mem::replace(&mut self.is_clock_high, clock.p && !clock.n);
        let mut word = None;
        if self.is_clock_high && !was_clock_high {
            self.rising_edges += 1;
            // The link may come up in mid-period, so ignore the period that starts at the first rising edge.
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

    #[inline(never)]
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
        let pairs = if self.mapping == Mapping::Jeida18 { 0b1111 } else { 0b1_1111 };
        let is_unpaired = |legs: &&Legs| (legs.p ^ legs.n) & pairs != pairs;
        self.unpaired_slots += samples.iter().filter(is_unpaired).count() as u64;

        let both = [previous?.samples, samples];
        let mut levels: [u16; SLOTS] = std::array::from_fn(|slot| {
            let legs = both.as_flattened()[WORD_OFFSET_SLOTS + slot];
            legs.p & !legs.n
        });
        if self.is_mirrored {
            levels.reverse();
        }
        // Pass a constant table in each arm, so that the compiler can unroll `decode`.
        Some(match self.mapping {
            Mapping::Jeida18 => {
                let word = decode(&JEIDA[..3], levels);
                Word { rgb: word.rgb.map(|level| level | level >> 6), ..word }
            }
            Mapping::Jeida24 => decode(&JEIDA, levels),
            _ => decode(&VESA, levels),
        })
    }
}

#[inline(always)]
fn decode(table: &[[Bit; SLOTS]], slots: [u16; SLOTS]) -> Word {
    let mut word = Word::default();
    for (pair, bits) in (1..).zip(table) {
        for (levels, bit) in slots.iter().zip(bits) {
            let level = levels >> pair & 1 == 1;
            match *bit {
                R(place) => word.rgb[0] |= u8::from(level) << place,
                G(place) => word.rgb[1] |= u8::from(level) << place,
                B(place) => word.rgb[2] |= u8::from(level) << place,
                Hs => word.hs = level,
                Vs => word.vs = level,
                De => word.de = level,
                Spare => {}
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

    /// Feeds a receiver one clock period for each entry in `lengths_fs`.
    /// The pin changes in `extra` are added to every period, timed from the period's start.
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
    fn the_reference_vectors_are_decoded() {
        for (mapping, words, rgb) in [
            (Mapping::Jeida18, "1100011 1101001 0100111 1011001", [0xa6, 0x3c, 0x96]),
            (Mapping::Jeida24, "1100011 1101001 0100111 1011001 0100001", [0xa5, 0x3c, 0x96]),
            (Mapping::Vesa24, "1100011 0100101 1011110 1010101 0100010", [0xa5, 0x3c, 0x96]),
        ] {
            let mut receiver = Receiver { mapping, ..Receiver::default() };
            let send = |slot: usize| {
                let levels =
                    words.rsplit(' ').map(|word| u16::from(word.as_bytes()[slot % 7] == b'1'));
                let p = levels.fold(0, |p, level| p << 1 | level);
                receiver.observe(1000 * slot as u64, Legs { p, n: !p })
            };
            let word = (0..50).filter_map(send).last().unwrap();
            assert_eq!((word.rgb, word.de, word.vs, word.hs), (rgb, true, false, true));
        }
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
            (1..=50).map(|count| (count, Legs { p: 1 | (count as u16 & 2), ..CLOCK_HIGH }));
        let level_clock_legs = [(5900, Legs { p: 1, ..CLOCK_LOW }), (6100, CLOCK_LOW)];
        let extra: Vec<_> = ringing.chain([(60, CLOCK_HIGH)]).chain(level_clock_legs).collect();
        let receiver = receive(&[7000; 4], &extra);
        assert_eq!((receiver.bad_clock_periods, receiver.period_fs), (0, Spread::of(7000.0)));
    }

    #[test]
    fn the_clock_is_dead_after_16_words_of_changes_with_no_rising_edge() {
        let mut receiver = Receiver::default();
        let first_bad = (1..300).find(|change| {
            receiver.observe(*change, CLOCK_LOW);
            receiver.bad_clock_periods == 1
        });
        assert_eq!(first_bad, Some(16 * 7 + 1));
    }
}
