//! A bitstream as `ecpunpack` decodes it: each tile's settings and routing arcs, with Project Trellis's names.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::num::NonZeroU8;

use paneldrive_tools::{Scratch, Tool};

use super::pll::PllSettings;
use crate::family::read_back::Refusal;

/// A tile's row and column.
pub type Position = (u32, u32);

#[derive(Default)]
pub struct Configuration {
    pub device: String,
    /// The configuration lines of each tile that is not in its default state. The keys are the tile's position and then
    /// its name, such as `MIB_R12C0:PICL1`. Several tiles may share a position.
    pub tiles: BTreeMap<Position, BTreeMap<String, BTreeSet<String>>>,
}

fn position_of(tile: &str) -> Option<Position> {
    let (row, column) = tile.split_once(':')?.0.rsplit_once('R')?.1.split_once('C')?;
    Some((row.parse().ok()?, column.parse().ok()?))
}

impl Configuration {
    pub fn of_bitstream(bitstream: &[u8]) -> Result<Self, Refusal> {
        Self::unpack(&Scratch::with(&[("top.bit", bitstream)])?)
    }

    /// Runs the settings in `text` through `ecppack` and `ecpunpack`, so that they can be compared with a real
    /// bitstream. Many settings share configuration bits, so `ecpunpack` may report a setting under a different name
    /// from the one in `text`.
    pub fn of_settings(text: &str) -> Result<Self, Refusal> {
        let scratch = Scratch::with(&[("wanted.cfg", text.as_bytes())])?;
        match Tool::Ecppack.run(&["wanted.cfg", "top.bit"], &scratch)?.failure() {
            None => Self::unpack(&scratch),
            Some(cause) => Err(Refusal::Foreign(format!("has pads that ecppack refuses: {cause}"))),
        }
    }

    fn unpack(scratch: &Scratch) -> Result<Self, Refusal> {
        let failure = Tool::Ecpunpack.run(&["top.bit", "top.cfg"], scratch)?.failure();
        match (failure, fs::read_to_string(scratch.path().join("top.cfg"))) {
            (None, Ok(text)) => Ok(Self::parse(&text)),
            (failure, _) => Err(Refusal::Foreign(format!(
                "is damaged, as ecpunpack cannot read it: {}",
                failure.unwrap_or_default()
            ))),
        }
    }

    pub fn parse(text: &str) -> Self {
        let (mut found, mut tile) = (Self::default(), None);
        for line in text.lines().map(str::trim) {
            match (line.split_once(' '), tile) {
                (Some((".device", name)), _) => found.device = name.to_owned(),
                (Some((".tile", name)), _) => tile = position_of(name).zip(Some(name)),
                (Some(("enum:" | "word:" | "arc:" | "unknown:", _)), Some((position, name))) => {
                    let lines = found.tiles.entry(position).or_default().entry(name.to_owned());
                    lines.or_default().insert(line.to_owned());
                }
                _ => {}
            }
        }
        found
    }

    /// Searches the tiles at `position` for lines that begin with `start`. Returns those lines without the prefix.
    pub fn at(&self, position: Position, start: &str) -> impl Iterator<Item = &str> {
        let tiles = self.tiles.get(&position).into_iter().flat_map(BTreeMap::values);
        tiles.flatten().filter_map(move |line| line.strip_prefix(start))
    }

    /// Searches all tiles for lines that begin with `start`. Returns those lines without the prefix.
    pub fn anywhere(&self, start: &str) -> impl Iterator<Item = &str> {
        self.tiles.keys().flat_map(move |position| self.at(*position, start))
    }

    /// Reads the PLL's dividers. `None` unless exactly one PLL is in use.
    pub fn pll(&self, reference_mhz: NonZeroU8) -> Option<PllSettings> {
        // The bitstream stores each divider minus one. `ecpunpack` omits a word whose value is 0.
        let divider = |name: &str| {
            let start = format!("word: {name} ");
            let word = self.anywhere(&start).find_map(|bits| u32::from_str_radix(bits, 2).ok());
            word.unwrap_or_default() + 1
        };
        (self.anywhere("enum: MODE EHXPLLL").count() == 1).then(|| PllSettings {
            reference_mhz,
            clki_div: divider("CLKI_DIV"),
            clkfb_div: divider("CLKFB_DIV"),
            clkop_div: divider("CLKOP_DIV"),
            clkos_div: divider("CLKOS_DIV"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_only_plls_dividers_are_one_more_than_their_words() {
        let one = ".tile MIB_R4C1:PLL0_UL\nenum: MODE EHXPLLL\nword: CLKOP_DIV 0111011\nword: CLKOS_DIV 0000010\n";
        let dividers = |text: &str| {
            let pll = Configuration::parse(text).pll(NonZeroU8::MIN)?;
            Some([pll.clki_div, pll.clkfb_div, pll.clkop_div, pll.clkos_div])
        };
        let two = one.replace("R4", "R9") + one;
        assert_eq!([one, "", &two].map(dividers), [Some([1, 1, 60, 3]), None, None]);
    }
}
