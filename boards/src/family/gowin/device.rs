//! The Gowin device and its package, and the capabilities of its pins.
//! Positions on the die are from Project Apicula's database.

use std::ops::RangeInclusive;

use crate::board::flaws::Flaws;
use crate::board::pins::{Ball, PinMap};
use crate::family::chip::{Facts, Part};
use crate::family::package::{Package, Site};
use crate::family::pads::{Pad, PadRules, Pads};

use super::pll::PllSettings;

pub const NAME: &str = "GW1NR-9C";
pub const PART_NUMBER: &str = "GW1NR-LV9QN88PC6/I5";
/// The tools' name for the FPGA die. The R in `NAME` stands for a memory die in the same package.
pub const DIE: &str = "GW1N-9C";
/// The LVDS pads' rating in Gowin's DS117-2.9.2E. The 7:1 gearbox is rated higher, at 1200 Mb/s.
pub const RATED_PAIR_MBPS: f64 = 1000.0;
/// The size of the picture memory, which uses 16 of the chip's 26 block RAMs.
pub const PICTURE_MEMORY_BITS: u32 = 1 << 18;
const SPEED_GRADE: u8 = 6;
/// The LVDS pairs are in bank 2, on the bottom side of the die. A bank 2 tile is a true LVDS pair if both its pads
/// have pins in this package, and it works at 3.3 V. The bitstream packer rejects two supply voltages in one bank,
/// even for inputs.
const PAD_RULES: PadRules =
    PadRules { pair_sides: &[&[2]], pair_volts: None, must_match_bank: |_| true };
/// The I/O pins with a serial or SPI configuration function in Apicula's pinout.
/// Pin 58 is in the range, but is not an I/O pin.
const CONFIGURATION_PINS: RangeInclusive<u8> = 53..=62;

pub struct Device {
    pub facts: Facts,
}

impl Device {
    pub fn open(part: &Part, flaws: &mut Flaws) -> Option<Self> {
        if !part.device.get_ref().eq_ignore_ascii_case(NAME) {
            return None;
        }
        if let Some(grade) = part.speed_grade.as_ref().filter(|it| *it.get_ref() != SPEED_GRADE) {
            let message = format!(
                "timing is known only for grade {SPEED_GRADE}, which also holds for a faster chip; give that, or leave it out"
            );
            flaws.add(grade.span(), message);
        }
        let package =
            Package::find(include_str!("packages.txt"), ("9C-", ""), &part.package, flaws)?;
        let facts = Facts {
            family: &super::FAMILY,
            pad_rules: &PAD_RULES,
            part_number: PART_NUMBER.to_owned(),
            rated_pair_mbps: RATED_PAIR_MBPS,
            live_speeds_mhz: [100.0, 78.0],
            picture_memory_bits: PICTURE_MEMORY_BITS,
            package,
        };
        Some(Self { facts })
    }
}

impl Pads for Device {
    fn pad(&self, ball: &Ball) -> Option<Pad> {
        let site = self.facts.package.site(ball)?;
        let is_configuration_pin =
            ball.name.parse().is_ok_and(|pin| CONFIGURATION_PINS.contains(&pin));
        Some(Pad { site, bank: site.bank, is_configuration_pin })
    }

    fn check_jobs(&self, pins: &PinMap, flaws: &mut Flaws) {
        if let Some(edp) = &pins.edp {
            flaws.add(edp.lanes.span(), "this chip has no transceivers; leave [edp] out");
        }
        if PllSettings::choices(pins.oscillator.mhz).next().is_none() {
            let message = "this oscillator is too slow for the PLL; use a faster one";
            flaws.add(pins.oscillator.ball.span.clone(), message);
        }
    }
}

/// Returns nextpnr's names for the registers around an I/O tile, the nearest first.
/// Rows 9 and 27 (block RAM) and row 18 (DSP) have no registers.
pub fn registers_near(site: Site) -> Vec<String> {
    let tiles = site.tiles_near(|x, y| (1..46).contains(&x) && (1..27).contains(&y) && y % 9 != 0);
    tiles.flat_map(|(x, y)| (0..6).map(move |cell| format!("X{x}Y{y}/DFF{cell}"))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_registers_near_a_pad_avoid_the_edges_and_the_block_ram() {
        for (x, y, nearest, tiles) in [(0, 8, "X1Y8/DFF0", 3 * 6), (46, 28, "X45Y26/DFF0", 3 * 2)] {
            let registers = registers_near(Site { x, y, ..Site::default() });
            assert_eq!((&*registers[0], registers.len()), (nearest, 6 * tiles));
        }
    }
}
