//! The 8b/10b code, precomputed as a table when the design is built.

use crate::common::prelude::*;

/// The flag that marks a K code. A symbol is stored as its byte value, plus this bit for a K code.
pub const K: u16 = 0x100;
pub const BS: u16 = K | 0xbc;
pub const BE: u16 = K | 0xfb;
pub const FS: u16 = K | 0xfe;
pub const FE: u16 = K | 0xf7;
pub const SS: u16 = K | 0x5c;
pub const SE: u16 = K | 0xfd;
pub const SR: u16 = K | 0x1c;
pub const BF: u16 = K | 0x7c;

/// The 5b/6b codes for negative running disparity, with the first bit sent leftmost. Each code for positive disparity
/// is either the same as the entry here, or its complement.
const SIX_BITS: [u16; 32] = [
    0o47, 0o35, 0o55, 0o61, 0o65, 0o51, 0o31, 0o70, 0o71, 0o45, 0o25, 0o64, 0o15, 0o54, 0o34, 0o27,
    0o33, 0o43, 0o23, 0o62, 0o13, 0o52, 0o32, 0o72, 0o63, 0o46, 0o26, 0o66, 0o16, 0o56, 0o36, 0o53,
];
const K28_SIX_BITS: u16 = 0o17;
const FOUR_BITS: [u16; 8] = [0b1011, 0b1001, 0b0101, 0b1100, 0b1101, 0b1010, 0b0110, 0b1110];
const ALTERNATE_7: u16 = 0b0111;

/// A symbol's code for each running disparity, with bit 0 first on the wire.
#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct Code {
    pub at_negative: Bits<10>,
    pub at_positive: Bits<10>,
    /// Whether the symbol inverts the running disparity.
    pub flips: Bit,
}

/// Returns the code of every symbol, in order of the symbol's value.
pub fn table() -> impl Iterator<Item = Code> {
    (0..2 * K).map(|symbol| {
        let [at_negative, at_positive] =
            [false, true].map(|is_positive| encode(symbol, is_positive));
        Code {
            at_negative: at_negative.to_bits(),
            at_positive: at_positive.to_bits(),
            flips: at_negative.count_ones() != 5,
        }
    })
}

fn encode(symbol: u16, is_positive: bool) -> u16 {
    let (is_k, low, high) = (symbol & K != 0, symbol & 31, symbol >> 5 & 7);
    if is_k && is_positive {
        return encode(symbol, false) ^ 0x3ff;
    }
    let six = if is_k && low == 28 { K28_SIX_BITS } else { SIX_BITS[usize::from(low)] };
    let is_uneven = six.count_ones() != 3;
    let six = if is_positive && (is_uneven || low == 7) { six ^ 0o77 } else { six };
    let is_positive = is_positive ^ is_uneven;

    // Use the alternate D.x.A7 code where the primary D.x.P7 would make a run of five equal bits.
    let would_run = six & 3 == if is_positive { 0 } else { 3 };
    let four =
        if high == 7 && (is_k || would_run) { ALTERNATE_7 } else { FOUR_BITS[usize::from(high)] };
    let four = if is_positive && (four.count_ones() != 2 || high == 3) { four ^ 0xf } else { four };
    (six << 4 | four).reverse_bits() >> 6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_codes_match() {
        assert_eq!(
            [encode(BS, false), encode(BS, true), encode(0xcb, true), encode(0x4a, false)],
            [0x17c, 0x283, 0x18b, 0x2aa]
        );
    }

    #[test]
    fn every_code_is_its_own_and_keeps_the_disparity_bounded() {
        for (is_positive, ones) in [(false, 5..=6), (true, 4..=5)] {
            let mut codes: Vec<u16> = (0..K)
                .chain([BS, BE, FS, FE, SS, SE, SR, BF])
                .map(|symbol| encode(symbol, is_positive))
                .collect();
            assert!(codes.iter().all(|code| ones.contains(&code.count_ones())));
            codes.sort_unstable();
            codes.dedup();
            assert_eq!(codes.len(), 264);
        }
    }

    #[test]
    fn data_never_runs_to_six_equal_bits_or_makes_a_comma_and_only_six_bytes_take_the_alternate_7()
    {
        let codes = Vec::from_iter(table().take(K.into()));
        let wire = |code: &Code, is_positive| {
            if is_positive { code.at_positive } else { code.at_negative }.to_u32()
        };
        for (is_positive, alternates) in [(false, [0xf1, 0xf2, 0xf4]), (true, [0xeb, 0xed, 0xee])] {
            for (byte, first) in codes.iter().enumerate() {
                let is_alternate = matches!(wire(first, is_positive) >> 6, 0b1110 | 0b0001);
                assert_eq!(is_alternate, alternates.contains(&byte), "{byte:#x}");
                for second in &codes {
                    let both =
                        wire(first, is_positive) | wire(second, is_positive ^ first.flips) << 10;
                    assert!(
                        (0..15).all(|at| !matches!((both >> at) & 0x3f, 0 | 0x3f)),
                        "{both:020b}"
                    );
                    assert!(
                        (0..14).all(|at| !matches!((both >> at) & 0x7f, 0x7c | 0x03)),
                        "{both:020b}"
                    );
                }
            }
        }
    }
}
