//! The cable, and the one or two LVDS receivers at its end.

use paneldrive_spec::{Lane, Lvds};

use super::mismatch::Mismatch;
use super::receiver::Receiver;
use crate::measure::Spread;
use crate::panel::frames::Word;
use crate::pins::{Legs, Pair};

pub struct Links {
    /// The number of words in which the two links disagree about DE, HS or VS. `None` for a single link.
    pub words_out_of_step: Option<u64>,
    first: Receiver,
    second: Receiver,
    second_word: Word,
    are_swapped: bool,
    crossed_pairs: u16,
    cable_faults: Vec<Mismatch>,
}

impl Links {
    pub fn new(mut lvds: Lvds, mismatches: &[Mismatch]) -> Self {
        let crossed = Lane::ALL.into_iter().filter(|lane| lvds.is_inverted(*lane));
        let mut crossed_pairs = crossed.map(|lane| 1 << lane as u8).sum();
        let mut cable_faults = Vec::new();
        for mismatch in mismatches {
            match *mismatch {
                Mismatch::Mapping(mapping) => lvds.mapping = mapping,
                Mismatch::Mirror => lvds.is_mirrored ^= true,
                Mismatch::LinksSwapped => lvds.are_links_swapped ^= true,
                Mismatch::Inverted(lane) => crossed_pairs ^= 1 << lane as u8,
                Mismatch::Exchanged(..) | Mismatch::Dead(_) => cable_faults.push(*mismatch),
            }
        }
        Self {
            words_out_of_step: lvds.is_dual.then_some(0),
            first: Receiver::new(&lvds),
            second: Receiver::new(&lvds),
            second_word: Word::default(),
            are_swapped: lvds.are_links_swapped,
            crossed_pairs,
            cable_faults,
        }
    }

    pub fn lose_lock(&mut self) {
        self.first.lose_lock();
        self.second.lose_lock();
    }

    /// Feeds the wire levels in `legs` to the receivers, and calls `take` with each completed pixel.
    /// On a dual link, DE, HS and VS come from the first link.
    #[inline]
    pub fn observe(&mut self, time_fs: u64, legs: Legs, mut take: impl FnMut(Word)) {
        let legs = self.through_cable(legs);
        if self.words_out_of_step.is_some()
            && let Some(word) = self.second.observe(time_fs, legs.second_link())
        {
            self.second_word = word;
        }
        let Some(first) = self.first.observe(time_fs, legs) else { return };
        let Some(out_of_step) = &mut self.words_out_of_step else { return take(first) };
        let second = std::mem::take(&mut self.second_word);
        *out_of_step +=
            u64::from((first.de, first.hs, first.vs) != (second.de, second.hs, second.vs));
        let mut colours = [first.rgb, second.rgb];
        colours.rotate_left(self.are_swapped.into());
        colours.into_iter().for_each(|rgb| take(Word { rgb, ..first }));
    }

    /// Returns the measured pixel period. A dual link carries two pixels per clock.
    pub fn pixel_fs(&self) -> Spread {
        self.first.period_fs.map(|fs| if self.words_out_of_step.is_some() { fs / 2.0 } else { fs })
    }

    pub fn bad_clock_periods(&self) -> u64 {
        self.first.bad_clock_periods + self.second.bad_clock_periods
    }

    pub fn unpaired_slots(&self) -> u64 {
        self.first.unpaired_slots + self.second.unpaired_slots
    }

    #[inline]
    fn through_cable(&self, mut legs: Legs) -> Legs {
        for fault in &self.cable_faults {
            match *fault {
                Mismatch::Exchanged(one, other) => {
                    let pairs = [legs.pair(one), legs.pair(other)];
                    legs.set_pair(one, pairs[1]);
                    legs.set_pair(other, pairs[0]);
                }
                Mismatch::Dead(lane) => legs.set_pair(lane, Pair::default()),
                _ => {}
            }
        }
        let changing = (legs.p ^ legs.n) & self.crossed_pairs;
        Legs { p: legs.p ^ changing, n: legs.n ^ changing }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_faults_of_both_links_are_counted() {
        let mut links =
            Links::new(crate::stimulus::tests::small_panel().link().lvds().unwrap(), &[]);
        (links.first.bad_clock_periods, links.second.bad_clock_periods) = (5, 3);
        (links.first.unpaired_slots, links.second.unpaired_slots) = (7, 2);
        assert_eq!((links.bad_clock_periods(), links.unpaired_slots()), (8, 9));
    }
}
