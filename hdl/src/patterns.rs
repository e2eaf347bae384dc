//! The built-in test pictures.

mod bars;
mod checkerboard;
mod grid;
mod moving;
mod ramps;
mod solid;
mod sweep;

use std::fmt;
use std::str::FromStr;

use paneldrive_spec::Mode;

use crate::PixelSource;

/// A built-in test picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// Eight equal bars: white, yellow, cyan, green, magenta, red, blue, black.
    #[default]
    Bars,
    /// Black at the left to white at the right.
    GreyRamp,
    /// That ramp in red, green and blue, a third of the height each.
    RgbRamp,
    /// Single pixels, white at the top left.
    Checkerboard,
    /// White lines every 32 pixels on black, and a one-pixel border.
    Grid,
    /// White bars 16 pixels wide and 256 apart on blue, moving 4 pixels right and down a frame.
    Moving,
    /// One colour: red, green and blue.
    Solid([u8; 3]),
}

const NAMED: [(&str, Pattern); 12] = [
    ("bars", Pattern::Bars),
    ("grey-ramp", Pattern::GreyRamp),
    ("rgb-ramp", Pattern::RgbRamp),
    ("checkerboard", Pattern::Checkerboard),
    ("grid", Pattern::Grid),
    ("moving", Pattern::Moving),
    ("white", Pattern::Solid([255, 255, 255])),
    ("grey", Pattern::Solid([128, 128, 128])),
    ("black", Pattern::Solid([0, 0, 0])),
    ("red", Pattern::Solid([255, 0, 0])),
    ("green", Pattern::Solid([0, 255, 0])),
    ("blue", Pattern::Solid([0, 0, 255])),
];

impl Pattern {
    /// Every pattern that has a name. Any other colour is written `#rrggbb`.
    pub fn named() -> impl Iterator<Item = (&'static str, Self)> {
        NAMED.into_iter()
    }

    /// The block that draws this pattern at the size of `mode`.
    pub fn source(self, mode: &Mode) -> Box<dyn PixelSource> {
        let (width_px, height_px) = (mode.horizontal.active, mode.vertical.active);
        match self {
            Self::Bars => Box::new(bars::Bars::new(width_px)),
            Self::GreyRamp => Box::new(ramps::Ramps::grey(width_px)),
            Self::RgbRamp => Box::new(ramps::Ramps::rgb(width_px, height_px)),
            Self::Checkerboard => Box::new(checkerboard::Checkerboard::default()),
            Self::Grid => Box::new(grid::Grid::new(width_px, height_px)),
            Self::Moving => Box::new(moving::Moving::default()),
            Self::Solid(colour) => Box::new(solid::Solid::new(colour)),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (Self::named().find(|(_, pattern)| pattern == self), self) {
            (Some((name, _)), _) => f.write_str(name),
            (None, Self::Solid([red, green, blue])) => write!(f, "#{red:02x}{green:02x}{blue:02x}"),
            (None, other) => write!(f, "{other:?}"),
        }
    }
}

/// The text names no pattern.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no such pattern; give one of {}, or a colour like '#ff8000'", NAMED.map(|(name, _)| name).join(", "))]
#[non_exhaustive]
pub struct UnknownPattern;

impl FromStr for Pattern {
    type Err = UnknownPattern;

    fn from_str(text: &str) -> Result<Self, UnknownPattern> {
        let text = text.to_ascii_lowercase().replace("gray", "grey");
        if let Some((_, pattern)) = Self::named().find(|(name, _)| *name == text) {
            return Ok(pattern);
        }
        let digits =
            text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, red, green, blue] = number.ok_or(UnknownPattern)?.to_be_bytes();
        Ok(Self::Solid([red, green, blue]))
    }
}

/// Makes a block with a `port` field a [`PixelSource`] that answers in the same clock.
macro_rules! pixel_source {
    ($block:ty) => {
        impl $crate::PixelSource for $block {
            fn port(&self) -> &$crate::PixelPort {
                &self.port
            }

            fn port_mut(&mut self) -> &mut $crate::PixelPort {
                &mut self.port
            }

            fn latency_clocks(&self) -> usize {
                0
            }
        }
    };
}
use pixel_source;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_colours_are_read_and_written() {
        assert_eq!(
            ("Gray-Ramp".parse(), "#FF8001".parse()),
            (Ok(Pattern::GreyRamp), Ok(Pattern::Solid([255, 128, 1])))
        );
        assert_eq!(
            [Pattern::Solid([255, 128, 1]), Pattern::Solid([0, 255, 0])]
                .map(|pattern| pattern.to_string()),
            ["#ff8001", "green"]
        );
        for text in ["", "ff8001", "#f80", "#+f8001", "#ff800g", "#0ff8001"] {
            assert_eq!(text.parse::<Pattern>(), Err(UnknownPattern), "{text}");
        }
    }
}
