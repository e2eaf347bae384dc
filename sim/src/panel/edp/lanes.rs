//! The virtual eDP panel's lane receivers. They lock to the training patterns, track 8b/10b disparity and remove skew.

use super::decoder::MEANINGS;
use super::faults::Faults;

const FIRST_PATTERN: u32 = 0x2aa;
/// Training pattern 2: K28.5-, D11.6, K28.5+, D11.6 and six D10.2.
const SECOND_PATTERN: [u32; 10] =
    [0x17c, 0x18b, 0x283, 0x18b, 0x2aa, 0x2aa, 0x2aa, 0x2aa, 0x2aa, 0x2aa];
/// A lane locks after receiving this many consecutive symbols of a training pattern.
const LOCK_SYMBOLS: u64 = 2000;
const HISTORY_SYMBOLS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Lane {
    first_pattern_symbols: u64,
    second_pattern_symbols: u64,
    /// The value of `Lanes::symbols` when training pattern 2 began on this lane.
    second_pattern_start: u64,
    is_positive: bool,
    history: [u16; HISTORY_SYMBOLS],
}

#[derive(Default)]
pub struct Lanes {
    pub faults: Faults,
    /// The measured symbol period: half the time from one word to the next.
    pub symbol_fs: u64,
    lanes: [Lane; 4],
    symbols: u64,
    last_word_fs: u64,
}

impl Lanes {
    pub fn lose_signal(&mut self) {
        self.lanes = Default::default();
    }

    pub fn train(&mut self, time_fs: u64, words: [u32; 4]) {
        self.symbol_fs = (time_fs - std::mem::replace(&mut self.last_word_fs, time_fs)) / 2;
        for shift in [0, 10] {
            for (lane, word) in self.lanes.iter_mut().zip(words) {
                let code = word >> shift & 0x3ff;
                lane.first_pattern_symbols =
                    if code == FIRST_PATTERN { lane.first_pattern_symbols + 1 } else { 0 };
                if code != SECOND_PATTERN[(lane.second_pattern_symbols % 10) as usize] {
                    (lane.second_pattern_symbols, lane.second_pattern_start) =
                        (0, self.symbols + 1);
                } else {
                    lane.second_pattern_symbols += 1;
                }
                lane.is_positive =
                    MEANINGS[code as usize].leaves_positive.unwrap_or(lane.is_positive);
            }
            self.symbols += 1;
        }
    }

    pub fn has_first_pattern(&self, lane: usize) -> bool {
        self.lanes[lane].first_pattern_symbols >= LOCK_SYMBOLS
    }

    pub fn has_second_pattern(&self, lane: usize) -> bool {
        self.lanes[lane].second_pattern_symbols >= LOCK_SYMBOLS
    }

    /// How many symbols `lane` lagged lane 0 in training pattern 2.
    pub fn skew_symbols(&self, lane: usize) -> usize {
        (self.lanes[lane].second_pattern_start % 10 + 10 - self.lanes[0].second_pattern_start % 10)
            as usize
            % 10
    }

    /// Decodes both symbols of each lane's word, and removes the skew between lanes.
    pub fn decode(&mut self, words: [u32; 4], lane_count: usize) -> [[u16; 4]; 2] {
        let (meanings, mut aligned) = (&*MEANINGS, [[0; 4]; 2]);
        for index in 0..lane_count {
            let delay = 9 - self.skew_symbols(index);
            let lane = &mut self.lanes[index];
            for (half, symbols) in aligned.iter_mut().enumerate() {
                let code = words[index] >> (10 * half) & 0x3ff;
                let meaning = meanings[code as usize];
                if !meaning.is_legal[usize::from(lane.is_positive)] {
                    self.faults.add(|| {
                        format!("lane {index} had {code:#05x}, which is no code at that disparity")
                    });
                }
                lane.is_positive = meaning.leaves_positive.unwrap_or(lane.is_positive);
                let place = self.symbols as usize + half;
                lane.history[place % HISTORY_SYMBOLS] = meaning.symbol;
                symbols[index] = lane.history[place.wrapping_sub(delay) % HISTORY_SYMBOLS];
            }
        }
        self.symbols += 2;
        aligned
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_at_the_wrong_disparity_or_no_code_at_all_is_a_fault() {
        let faults = |word| {
            let mut lanes = Lanes::default();
            lanes.decode([word; 4], 1);
            lanes.faults.count
        };
        assert_eq!([0x283 << 10 | 0x17c, 0x17c << 10 | 0x17c, 0x2aa << 10].map(faults), [0, 1, 1]);
    }

    #[test]
    fn a_lane_locks_to_2000_symbols_of_a_pattern_and_forgets_them_with_the_signal() {
        for (pattern, wanted) in
            [([FIRST_PATTERN; 10], [true, false]), (SECOND_PATTERN, [false, true])]
        {
            let locks = |lanes: &Lanes| [lanes.has_first_pattern(3), lanes.has_second_pattern(3)];
            let mut lanes = Lanes::default();
            for pair in pattern.chunks(2).cycle().take(1000) {
                assert_eq!(locks(&lanes), [false; 2]);
                lanes.train(0, [pair[1] << 10 | pair[0]; 4]);
            }
            assert_eq!(locks(&lanes), wanted);
            lanes.lose_signal();
            assert_eq!(locks(&lanes), [false; 2]);
        }
    }
}
