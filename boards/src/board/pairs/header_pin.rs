//! The distance between two header pins, estimated from the board file.

use std::fmt;

use serde::Serialize;

use crate::board::file::Layout;
use crate::board::pins::Ball;

/// The distance between a pair's two header pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "measure", content = "count", rename_all = "snake_case")]
#[non_exhaustive]
pub enum LegDistance {
    /// The Manhattan distance in one of the file's `layouts`: rows apart plus columns apart. Neighbours are 1 apart.
    Places(u32),
    /// The difference of the pins' numbers. On a header with two rows, neighbours are 1 or 2 apart.
    PinNumbers(u32),
    /// The pins are on the same header, but their names give no distance.
    Unknown,
    /// The pins are on different headers.
    TwoHeaders,
}

impl LegDistance {
    /// Returns a cost for ranking pairs, where lower is better. Neighbouring pins cost 1.
    pub(super) fn cost(self) -> u32 {
        match self {
            Self::Places(count) => count,
            Self::PinNumbers(count) => count.div_ceil(2),
            Self::Unknown => 2,
            Self::TwoHeaders => 100,
        }
    }
}

impl fmt::Display for LegDistance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Places(1) => f.write_str("1 place"),
            Self::Places(count) => write!(f, "{count} places"),
            Self::PinNumbers(1) => f.write_str("1 pin number"),
            Self::PinNumbers(count) => write!(f, "{count} pin numbers"),
            Self::Unknown => f.write_str("unknown"),
            Self::TwoHeaders => f.write_str("two headers"),
        }
    }
}

pub struct HeaderPin<'a> {
    /// The header's index in the file.
    pub header: usize,
    pub name: &'a str,
    pub ball: &'a Ball,
}

impl HeaderPin<'_> {
    pub fn distance_to(&self, other: &Self, layouts: &[Layout]) -> LegDistance {
        if self.header != other.header {
            return LegDistance::TwoHeaders;
        }
        let places = layouts.iter().find_map(|layout| self.place(layout).zip(other.place(layout)));
        match (places, self.number().zip(other.number())) {
            (Some((ours, theirs)), _) => {
                LegDistance::Places((ours.0.abs_diff(theirs.0) + ours.1.abs_diff(theirs.1)) as u32)
            }
            (_, Some((ours, theirs))) if ours.0 == theirs.0 => {
                LegDistance::PinNumbers(ours.1.abs_diff(theirs.1))
            }
            _ => LegDistance::Unknown,
        }
    }

    /// Returns this pin's row and column in `layout`.
    fn place(&self, layout: &Layout) -> Option<(usize, usize)> {
        let label = self.name.strip_prefix(&layout.prefix)?;
        layout.rows.iter().enumerate().find_map(|(row, labels)| {
            Some((row, labels.raw().split_whitespace().position(|other| other == label)?))
        })
    }

    /// Splits a name such as `J2-15` into `J2-` and 15.
    fn number(&self) -> Option<(&str, u32)> {
        let prefix = self.name.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((prefix, self.name[prefix.len()..].parse().ok()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distance_comes_from_the_layout_or_else_from_the_numbers() {
        let layouts =
            [toml::from_str("title = ''\nprefix = 'J'\nrows = ['1 2 3 4', '5 6 7 8']").unwrap()];
        let ball = &Ball { name: String::new(), span: 0..0 };
        for (first, second, header, words, cost) in [
            ("J1", "J5", 0, "1 place", 1),
            ("J8", "J2", 0, "3 places", 3),
            ("J9", "J8", 0, "1 pin number", 1),
            ("K9", "K12", 0, "3 pin numbers", 2),
            ("J9", "K9", 0, "unknown", 2),
            ("J1", "J5", 1, "two headers", 100),
        ] {
            let other = HeaderPin { header, name: second, ball };
            let distance = HeaderPin { header: 0, name: first, ball }.distance_to(&other, &layouts);
            assert_eq!((&*distance.to_string(), distance.cost()), (words, cost));
        }
    }
}
