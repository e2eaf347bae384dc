//! Splitting a line into runs of numbers in the same notation.

use crate::import::pattern::regex;

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// Hex words of equal width, such as `00 ff`, `00ff` or longer.
    Hex,
    /// Hex bytes without leading zeros, such as `0 ff`.
    UnpaddedHex,
    /// Hex with a prefix or suffix: `0x00`, `\x00`, `8'h00`, `x"00"` or `00h`.
    MarkedHex,
    /// Decimal bytes, or 16-bit words as `hexdump -d` prints them.
    Decimal,
    Binary,
    /// Octal bytes or 16-bit words, as `od` prints them. `od` prints words by default.
    Octal,
}

#[derive(Clone, Copy)]
pub struct Reading {
    pub notation: Notation,
    is_little_endian: bool,
}

pub const READINGS: [Reading; 10] = {
    const fn reading(notation: Notation, is_little_endian: bool) -> Reading {
        Reading { notation, is_little_endian }
    }
    use Notation::*;
    [
        reading(Hex, false),
        reading(Hex, true),
        reading(UnpaddedHex, false),
        reading(MarkedHex, false),
        reading(MarkedHex, true),
        reading(Decimal, false),
        reading(Decimal, true),
        reading(Binary, false),
        reading(Octal, false),
        reading(Octal, true),
    ]
};

/// A sequence of adjacent numbers of the same width on one line.
pub struct Run<'a> {
    /// The numbers' bytes in memory order, in lower-case hex.
    pub digits: String,
    pub word_digits: usize,
    /// Each number's offset in the line, and its text.
    pub words: Vec<(usize, &'a str)>,
    pub word_before: Option<&'a str>,
    /// The text after the run, to the end of the line.
    pub after: &'a str,
}

pub fn words(line: &str) -> impl Iterator<Item = (usize, &str)> {
    regex!(r#"[0-9]+'[hH][[:xdigit:]]+|[xX]"[[:xdigit:]]+"|[0-9A-Za-z_]+"#)
        .find_iter(line)
        .map(|word| (word.start(), word.as_str()))
}

impl Reading {
    /// Whether `text` has any of an EDID header's 0xff bytes in this notation. This is far faster than decoding the text.
    pub fn may_find_header(self, text: &str) -> bool {
        match self.notation {
            Notation::Hex => regex!("[fF][^0-9A-Za-z]*[fF]"),
            Notation::UnpaddedHex | Notation::MarkedHex => regex!("[fF]{2}"),
            Notation::Decimal => regex!(r"\b(255|65535)\b"),
            Notation::Binary => regex!("11111111"),
            Notation::Octal => regex!(r"\b(377|177777)\b"),
        }
        .is_match(text)
    }

    /// `words` are the [`words`] of `line`.
    pub fn runs<'a>(self, line: &'a str, words: &[(usize, &'a str)]) -> Vec<Run<'a>> {
        let mut runs: Vec<Run<'_>> = Vec::new();
        let (mut word_before, mut run_end) = (None, 0);
        for &(start, word) in words {
            if let Some(digits) = self.digits(word) {
                let after = &line[start + word.len()..];
                match runs.last_mut() {
                    Some(run)
                        if run.word_digits == digits.len() && self.joins(&line[run_end..start]) =>
                    {
                        run.digits += &digits;
                        run.words.push((start, word));
                        run.after = after;
                    }
                    _ => runs.push(Run {
                        word_digits: digits.len(),
                        digits,
                        words: vec![(start, word)],
                        word_before,
                        after,
                    }),
                }
                run_end = start + word.len();
            }
            word_before = Some(word);
        }
        runs
    }

    /// Whether two numbers separated by `gap` belong to the same run. `MarkedHex` allows any gap without `:`, `=` or
    /// `]`. Those characters show that the first number is an address or an index.
    fn joins(self, gap: &str) -> bool {
        if self.notation == Notation::MarkedHex {
            return !gap.contains([':', '=', ']']);
        }
        gap == ":" || gap.chars().all(|c| c.is_whitespace() || ",-|\u{250a}'\"$%".contains(c))
    }

    fn digits(self, word: &str) -> Option<String> {
        let byte = |text: &str, radix| {
            u8::from_str_radix(text, radix).ok().map(|byte| hex::encode([byte]))
        };
        let digits = match (self.notation, word.len()) {
            (Notation::Hex, _) => word.to_ascii_lowercase(),
            (Notation::UnpaddedHex, ..=2) => byte(word, 16)?,
            (Notation::Decimal, ..=3) => byte(word, 10)?,
            (Notation::Decimal, 5) if self.is_little_endian => {
                hex::encode(word.parse::<u16>().ok()?.to_be_bytes())
            }
            (Notation::Binary, 8) => byte(word, 2)?,
            (Notation::Octal, 3) => byte(word, 8)?,
            (Notation::Octal, 6) => hex::encode(u16::from_str_radix(word, 8).ok()?.to_be_bytes()),
            (Notation::MarkedHex, _) => {
                let word = word.to_ascii_lowercase();
                let marked = word
                    .split_once(['x', 'h'])
                    .filter(|(head, _)| matches!(*head, "" | "0") || head.ends_with('\''));
                let digits = marked
                    .map(|(_, digits)| digits.trim_matches(['"', 'u']))
                    .filter(|digits| !digits.is_empty());
                match digits {
                    Some(digits) if digits.len() > 2 => digits.to_owned(),
                    Some(digits) => byte(digits, 16)?,
                    None => byte(word.strip_suffix('h')?, 16)?,
                }
            }
            _ => return None,
        };
        if !self.is_little_endian {
            return digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then_some(digits);
        }
        let mut bytes =
            hex::decode(digits).ok().filter(|bytes| matches!(bytes.len(), 2 | 4 | 8))?;
        bytes.reverse();
        Some(hex::encode(bytes))
    }
}
