//! Encodes the changed words of a frame buffer as tokens: skips, runs and literals.

use std::ops::Range;

use paneldrive_hdl::protocol::token_bit;

use crate::host::remote::blocks::Block;

const LITERAL: u16 = 1 << token_bit::WRITES;
const RUN: u16 = LITERAL | 1 << token_bit::REPEATS;
const LONGEST_SKIP: usize = LITERAL as usize - 1;
/// A block's tokens start at a multiple of this address.
const ORIGIN_WORDS: usize = 256;
/// Interrupting a literal costs three words for a run, and two for a skip. So shorter runs and skips stay in the literal.
const LEAST_RUN: usize = 4;
const LEAST_SKIP: usize = 3;

/// Consecutive words of the memory.
pub struct Region<'a> {
    pub address: usize,
    pub new: &'a [u16],
    /// The memory's current content, if known.
    pub old: Option<&'a [u16]>,
}

impl Region<'_> {
    pub fn addresses(&self) -> Range<usize> {
        self.address..self.address + self.new.len()
    }

    fn word(&self, address: usize) -> u16 {
        self.new[address - self.address]
    }

    fn first_change(&self, mut addresses: Range<usize>) -> Option<usize> {
        addresses.find(|address| {
            self.old.is_none_or(|old| old[address - self.address] != self.word(*address))
        })
    }

    /// Returns the number of equal words at the start of `addresses`, up to `most`.
    fn run(&self, addresses: Range<usize>, most: usize) -> usize {
        let first = self.word(addresses.start);
        addresses.take(most).take_while(|address| self.word(*address) == first).count()
    }

    /// Encodes the first changes in `addresses` as a block of at most `most_words`. `None` if nothing has changed.
    pub fn block(
        &self,
        addresses: Range<usize>,
        most_words: usize,
        longest_run: usize,
    ) -> Option<Block> {
        let Range { start, end } = addresses;
        let mut change = self.first_change(start..end);
        let origin = change? / ORIGIN_WORDS * ORIGIN_WORDS;
        let (mut words, mut target) = (Vec::new(), origin);
        // There must be room for a skip, a token and a word.
        while let Some(first) =
            change.filter(|first| words.len() + 3 <= most_words && first - target <= LONGEST_SKIP)
        {
            words.extend((first > target).then_some((first - target) as u16));
            target = first + self.run(first..end, longest_run);
            if target - first >= LEAST_RUN.min(longest_run) {
                words.extend([RUN | (target - first - 1) as u16, self.word(first)]);
            } else {
                let limit = end.min(first + most_words - words.len() - 1);
                let ends_literal = |address: &usize| {
                    self.run(*address..end, LEAST_RUN) == LEAST_RUN
                        || self.first_change(*address..end.min(address + LEAST_SKIP)).is_none()
                };
                target = (first + 1..limit).find(ends_literal).unwrap_or(limit);
                words.push(LITERAL | (target - first - 1) as u16);
                words.extend((first..target).map(|address| self.word(address)));
            }
            change = self.first_change(target..end);
        }
        Some(Block {
            number: (2 * origin / 256) as u16,
            data: words.into_iter().flat_map(u16::to_be_bytes).collect(),
            covers: start..change.unwrap_or(end),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(
        region: &Region<'_>,
        most_words: usize,
        longest_run: usize,
    ) -> (u16, Vec<u16>, usize) {
        let block = region.block(region.addresses(), most_words, longest_run).unwrap();
        let words = block.data.as_chunks().0.iter().map(|word| u16::from_be_bytes(*word));
        (block.number, words.collect(), block.covers.end)
    }

    #[test]
    fn a_literal_ends_at_a_run_of_four_a_skip_of_three_or_the_blocks_end() {
        for (new, most_words, longest_run, expected, end) in [
            (&[1, 7, 7, 7, 2][..], 9, 9, &[0x8004, 1, 7, 7, 7, 2][..], 5),
            (&[1, 7, 7, 7, 7, 2], 9, 9, &[0x8000, 1, 0xc003, 7, 0x8000, 2], 6),
            (&[1, 0, 0, 2], 9, 9, &[0x8003, 1, 0, 0, 2], 4),
            (&[1, 0, 0, 0, 2, 0], 9, 9, &[0x8000, 1, 3, 0x8000, 2], 6),
            (&[7; 7], 9, 4, &[0xc003, 7, 0x8002, 7, 7, 7], 7),
            (&[7; 3], 9, 3, &[0xc002, 7], 3),
            (&[0, 1, 2, 3, 4], 5, 9, &[1, 0x8002, 1, 2, 3], 4),
            (&[7, 7, 7, 7, 1], 5, 9, &[0xc003, 7, 0x8000, 1], 5),
            (&[7, 7, 7, 7, 1], 4, 9, &[0xc003, 7], 4),
        ] {
            let region = Region { address: 0, new, old: Some(&[0; 7]) };
            assert_eq!(tokens(&region, most_words, longest_run), (0, expected.to_vec(), end));
        }
    }

    #[test]
    fn a_block_starts_at_a_multiple_of_256_words_and_skips_at_most_32767() {
        for (gap, expected) in
            [(0x7fff, &[5, 0x8000, 1, 0x7fff, 0x8000, 2][..]), (0x8000, &[5, 0x8000, 1])]
        {
            let (new, old) = ([vec![1], vec![0; gap], vec![2]].concat(), vec![0; gap + 2]);
            let region = Region { address: 0x305, new: &new, old: Some(&old) };
            assert_eq!(tokens(&region, 9, 9), (6, expected.to_vec(), 0x8306));
        }
    }
}
