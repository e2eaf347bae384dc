//! The iCE40 devices and packages, and the capabilities of their balls. Positions on the die are from IceStorm's
//! `icebox.py`. Limits are from Lattice's data sheet, FPGA-DS-02029.

use std::ops::RangeInclusive;

use crate::board::flaws::Flaws;
use crate::board::pins::{Ball, Job, PinMap};
use crate::family::chip::{Facts, Part};
use crate::family::package::{Package, Site};
use crate::family::pads::{Pad, PadRules, Pads};

pub const NAMES: &str = "iCE40HX1K, iCE40HX4K, iCE40HX8K, iCE40LP1K, iCE40LP4K, iCE40LP8K";
/// The maximum bit rate of an LVDS pair. The outputs are rated to 250 MHz, and send two bits in each period (DDR).
pub const RATED_PAIR_MBPS: f64 = 500.0;
/// The oscillator frequencies that are accepted.
/// The PLL's input range starts at 10 MHz, but a 10 MHz oscillator that is a few ppm slow would be outside that range.
const OSCILLATOR_MHZ: RangeInclusive<u8> = 11..=133;
const SMALL_PACKAGES_WITHOUT_PLL: [&str; 5] = ["swg16tr", "cm36", "cm49", "cb81", "vq100"];
/// Any bank can hold LVDS pairs, because each leg is a plain 3.3 V output with resistors.
/// Bank 4 is the bank of the configuration flash's SPI pins.
const PAD_RULES: PadRules =
    PadRules { pair_sides: &[&[0, 1, 2, 3, 4]], pair_volts: None, must_match_bank: |_| false };

pub struct Die {
    name: &'static str,
    /// The highest column and row on the die. The I/O tiles of the far edges are at these coordinates.
    far_corner: (u32, u32),
    ram_columns: [u32; 2],
    /// The columns of the bottom I/O tiles that hold the configuration flash's four SPI signals.
    /// In a TQ144 package these signals are pins 67, 68, 70 and 71.
    spi_columns: [u32; 2],
    /// The I/O tile of each PLL. A PLL in use takes over the input path of pad 1 in its tile.
    pll_tiles: &'static [(u32, u32)],
    pub memory_bits: u32,
    pub bitstream_bytes: usize,
}

const SMALL_DIE: Die = Die {
    name: "1k",
    far_corner: (13, 17),
    ram_columns: [3, 10],
    spi_columns: [11, 12],
    pll_tiles: &[(6, 0)],
    memory_bits: 1 << 16,
    bitstream_bytes: 32_220,
};
/// The die of the 8K devices. The 4K devices have the same die, and the open tools can use the whole die on both.
const LARGE_DIE: Die = Die {
    name: "8k",
    far_corner: (33, 33),
    ram_columns: [8, 25],
    spi_columns: [30, 31],
    pll_tiles: &[(16, 0), (16, 33)],
    memory_bits: 1 << 17,
    bitstream_bytes: 135_100,
};

pub struct Device {
    /// The device as nextpnr names it, such as `hx8k`.
    pub kind: String,
    pub die: &'static Die,
    /// The package as `icebox_vlog` names it, such as `tq144:4k`.
    pub icebox_package: String,
    pub facts: Facts,
}

impl Device {
    pub fn open(part: &Part, flaws: &mut Flaws) -> Option<Self> {
        let name = part.device.get_ref().to_ascii_lowercase();
        let kind = name.strip_prefix("ice40")?;
        let (die, suffix) = match kind {
            "hx1k" | "lp1k" => (&SMALL_DIE, ""),
            "hx4k" | "lp4k" => (&LARGE_DIE, ":4k"),
            "hx8k" | "lp8k" => (&LARGE_DIE, ""),
            "lp384" => {
                flaws.add(part.device.span(), "this device has no PLL; use a larger one");
                return None;
            }
            _ => return None,
        };
        if let Some(grade) = &part.speed_grade {
            flaws.add(grade.span(), "an iCE40 has no speed grade; leave it out");
        }
        let prefix = format!("{}-", die.name);
        let package =
            Package::find(include_str!("packages.txt"), (&prefix, suffix), &part.package, flaws)?;
        if SMALL_PACKAGES_WITHOUT_PLL.contains(&package.name) {
            flaws.add(part.package.span(), "this package has no PLL; use another board");
        }
        Some(Self {
            icebox_package: format!("{}{suffix}", package.name),
            kind: kind.to_owned(),
            die,
            facts: Facts {
                family: &super::FAMILY,
                pad_rules: &PAD_RULES,
                part_number: format!(
                    "iCE40{}-{}",
                    kind.to_uppercase(),
                    package.name.to_uppercase()
                ),
                rated_pair_mbps: RATED_PAIR_MBPS,
                live_speeds_mhz: [120.0, f64::INFINITY],
                picture_memory_bits: die.memory_bits,
                package,
            },
        })
    }

    /// Adds an error to `flaws` if the board's pin assignment leaves no PLL usable. Each PLL, when in use, disables the
    /// input path of one ball. A PLL is therefore unusable if the board needs its ball as an input.
    fn check_a_pll_is_free(&self, pins: &PinMap, flaws: &mut Flaws) {
        // The CM81 package does not power the large die's second PLL.
        let count = if self.facts.package.name == "cm81" { 1 } else { self.die.pll_tiles.len() };
        let placements = pins.all_placements();
        let input_at = |&(x, y): &(u32, u32)| {
            let mut inputs =
                placements.iter().filter(|pin| pin.job.is_input() || pin.job == Job::Ddc);
            inputs.find(|pin| {
                self.facts.package.site(pin.ball) == Some(Site { x, y, pad: 1, bank: 0 })
            })
        };
        let blockers: Option<Vec<_>> = self.die.pll_tiles[..count].iter().map(input_at).collect();
        if let Some(pin) = blockers.and_then(|mut blockers| blockers.pop()) {
            let message = format!(
                "the PLL takes over ball {}, which then cannot be an input; use another",
                pin.ball.name
            );
            flaws.add(pin.ball.span.clone(), message);
        }
    }

    /// Returns nextpnr's names for two logic cells next to an I/O tile. At a corner or beside block RAM, two I/O tiles
    /// can have the same nearest logic tile, so they must use different cells. A left or right I/O tile uses cells 0
    /// and 1. A top or bottom I/O tile uses cells 2 and 3. An I/O tile in a block RAM column uses cells 4 and 5 of the
    /// next column.
    pub fn cells_beside(&self, site: Site) -> [String; 2] {
        let (last_x, last_y) = self.die.far_corner;
        let (x, y) = (site.x.clamp(1, last_x - 1), site.y.clamp(1, last_y - 1));
        let (x, first_cell) = match x {
            _ if x != site.x => (x, 0),
            _ if self.die.ram_columns.contains(&x) => (x + 1, 4),
            _ => (x, 2),
        };
        [0, 1].map(|leg| format!("X{x}/Y{y}/lc{}", first_cell + leg))
    }

    /// Returns nextpnr's names for the logic cells around an I/O tile, the nearest first.
    pub fn registers_near(&self, site: Site) -> Vec<String> {
        let (last_x, last_y) = self.die.far_corner;
        let tiles = site.tiles_near(|x, y| {
            (1..last_x).contains(&x)
                && (1..last_y).contains(&y)
                && !self.die.ram_columns.contains(&x)
        });
        tiles.flat_map(|(x, y)| (0..8).map(move |cell| format!("X{x}/Y{y}/lc{cell}"))).collect()
    }
}

impl Pads for Device {
    /// Looks up a ball's pad and I/O bank. The die's four edges are banks 0 to 3, clockwise from the top. The SPI pins
    /// form bank 4, which has a separate supply.
    fn pad(&self, ball: &Ball) -> Option<Pad> {
        let (site, (last_x, last_y)) = (self.facts.package.site(ball)?, self.die.far_corner);
        let is_spi = site.y == 0 && self.die.spi_columns.contains(&site.x);
        let edges = [site.y == last_y, site.x == last_x, site.y == 0 && !is_spi, site.x == 0];
        let bank = edges.iter().position(|is_on_edge| *is_on_edge).unwrap_or(edges.len());
        Some(Pad { site, bank: bank as u32, is_configuration_pin: is_spi })
    }

    fn check_jobs(&self, pins: &PinMap, flaws: &mut Flaws) {
        if let Some(edp) = &pins.edp {
            flaws.add(edp.lanes.span(), "an iCE40 has no transceivers; leave [edp] out");
        }
        if !OSCILLATOR_MHZ.contains(&pins.oscillator.mhz.get()) {
            let (least, most) = OSCILLATOR_MHZ.into_inner();
            let message = format!("the PLL needs an oscillator of {least} to {most} MHz");
            flaws.add(pins.oscillator.ball.span.clone(), message);
        }
        self.check_a_pll_is_free(pins, flaws);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_near_a_pad_avoid_the_edges_and_the_block_ram() {
        let [device, package] =
            ["iCE40HX1K", "TQ144"].map(|word| toml::Spanned::new(0..0, word.to_owned()));
        let device =
            Device::open(&Part { device, package, speed_grade: None }, &mut Flaws::default())
                .unwrap();
        for (x, y, beside, tiles_near) in [
            (0, 1, "X1/Y1/lc0 X1/Y1/lc1", 2 * 4),
            (13, 16, "X12/Y16/lc0 X12/Y16/lc1", 2 * 4),
            (12, 17, "X12/Y16/lc2 X12/Y16/lc3", 3 * 3),
            (3, 0, "X4/Y1/lc4 X4/Y1/lc5", 5 * 3),
        ] {
            let site = Site { x, y, ..Site::default() };
            assert_eq!(device.cells_beside(site).join(" "), beside);
            assert_eq!(device.registers_near(site).len(), 8 * tiles_near, "{x}, {y}");
        }
    }
}
