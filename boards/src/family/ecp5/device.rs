//! The ECP5 devices and packages, and the capabilities of their balls. ID codes and positions on the die are from
//! Project Trellis's database. Limits are from Lattice's data sheet, FPGA-DS-02012.

use crate::board::flaws::Flaws;
use crate::board::pins::{Ball, EdpPins, Job, Pair, PinMap};
use crate::family::chip::{Facts, Part};
use crate::family::package::{Package, Site};
use crate::family::pads::{Pad, PadRules, Pads};

pub const NAMES: &str = "LFE5U-12F, or LFE5U, LFE5UM or LFE5UM5G with -25F, -45F or -85F";
const LEAST_OSCILLATOR_MHZ: u8 = 10;
/// The bank of the configuration pins. Trellis's database gives every pad in this bank a sysCONFIG function.
const CONFIGURATION_BANK: u32 = 8;
/// True LVDS outputs are on the die's left side (banks 6 and 7) and right side (banks 2 and 3).
/// Each side has its own edge clocks.
const PAD_RULES: PadRules = PadRules {
    pair_sides: &[&[6, 7], &[2, 3]],
    pair_volts: Some(2.5),
    must_match_bank: |job| !job.is_input() || job == Job::VideoIn,
};
/// The transmitters' balls, from the evaluation board's guide, FPGA-EB-02017. We have no source for other packages.
const CABGA381_LANES: [[&str; 2]; 4] = [["W4", "W5"], ["W8", "W9"], ["W13", "W14"], ["W17", "W18"]];

pub struct Device {
    pub name: String,
    pub nextpnr_option: String,
    pub id_code: u32,
    pub speed_grade: u8,
    pub facts: Facts,
    /// The highest column and row on the die. The I/O tiles of the far edges are at these coordinates.
    far_corner: (u32, u32),
    transmit_lanes: usize,
}

impl Device {
    pub fn open(part: &Part, flaws: &mut Flaws) -> Option<Self> {
        let name = part.device.get_ref().to_ascii_uppercase();
        let (series, size) = name.split_once('-').unwrap_or_default();
        let (option, top_id_digit) = match (series, size) {
            ("LFE5U", "12F") => ("", 2),
            (_, "12F") => return None,
            ("LFE5U", _) => ("", 4),
            ("LFE5UM", _) => ("um-", 0),
            ("LFE5UM5G", _) => ("um5g-", 8),
            _ => return None,
        };
        let (die, die_id, memory_bits, lanes, far_corner) = match size {
            "12F" | "25F" => ("25F-", 0x111_1043, 1 << 19, 2, (72, 50)),
            "45F" => ("45F-", 0x111_2043, 1 << 20, 4, (90, 71)),
            "85F" => ("85F-", 0x111_3043, 1 << 21, 4, (126, 95)),
            _ => return None,
        };
        let (speed_grade, rated_pair_mbps) =
            match part.speed_grade.as_ref().map(|grade| *grade.get_ref()) {
                Some(8) => (8, 756.0),
                Some(7) if series != "LFE5UM5G" => (7, 620.0),
                Some(6) if series != "LFE5UM5G" => (6, 525.0),
                _ => {
                    let span =
                        part.speed_grade.as_ref().map_or(part.device.span(), |grade| grade.span());
                    flaws.add(span, "give `speed_grade`: 6, 7 or 8, and for an LFE5UM5G always 8");
                    // The error is now in `flaws`, so the board file will be rejected. Continue with grade 8, so that the
                    // file's balls are checked too.
                    (8, 756.0)
                }
            };
        let package = Package::find(include_str!("packages.txt"), (die, ""), &part.package, flaws)?;
        let package_code =
            package.name.replace("CABGA", "BG").replace("CSFBGA", "MG").replace("TQFP", "TG");
        Some(Self {
            facts: Facts {
                family: &super::FAMILY,
                pad_rules: &PAD_RULES,
                part_number: format!("{name}-{speed_grade}{package_code}"),
                rated_pair_mbps,
                live_speeds_mhz: [if speed_grade == 8 { 150.0 } else { 115.0 }, f64::INFINITY],
                picture_memory_bits: memory_bits,
                package,
            },
            nextpnr_option: format!("--{option}{}k", &size[..2]),
            id_code: top_id_digit << 28 | die_id,
            transmit_lanes: if series == "LFE5U" { 0 } else { lanes },
            name,
            far_corner,
            speed_grade,
        })
    }

    /// Returns nextpnr's names for the registers around an I/O tile, the nearest first. Logic tiles start two tiles in
    /// from each edge. Rows with `y % 3 == 1` are skipped, because they include every row of block RAM or DSP.
    pub fn registers_near(&self, site: Site) -> Vec<String> {
        let (last_x, last_y) = self.far_corner;
        let tiles = site.tiles_near(|x, y| {
            (2..last_x - 1).contains(&x) && (2..last_y - 1).contains(&y) && y % 3 != 1
        });
        let names =
            |(x, y)| ['A', 'B', 'C', 'D'].map(|slice| format!("X{x}/Y{y}/SLICE{slice}.FF0"));
        tiles.flat_map(names).collect()
    }

    fn check_lanes(&self, edp: &EdpPins, flaws: &mut Flaws) {
        let lanes = edp.lanes.get_ref();
        if lanes.len() > self.transmit_lanes {
            let (name, most) = (&self.name, self.transmit_lanes);
            let message =
                format!("the {name} has {most} transmit lanes; give no more, or leave [edp] out");
            return flaws.add(edp.lanes.span(), message);
        }
        for (number, (lane, known)) in lanes.iter().zip(CABGA381_LANES).enumerate() {
            let misplaced = lane.iter().zip(known).find(|(ball, name)| ball.name != *name);
            if let Some((ball, _)) = misplaced.filter(|_| self.facts.package.name == "CABGA381") {
                let message = format!("lane {number} is fixed on {}", known.join(" and "));
                flaws.add(ball.span.clone(), message);
            }
            for ball in lane.iter().filter(|ball| self.pad(ball).is_some()) {
                let message =
                    format!("{} is a general I/O ball; give a transmitter's own", ball.name);
                flaws.add(ball.span.clone(), message);
            }
        }
    }

    fn check_differential_input(&self, pair: &Pair, flaws: &mut Flaws) {
        let package = &self.facts.package;
        let [Some(plus), Some(minus)] = pair.each_ref().map(|ball| package.site(ball)) else {
            return;
        };
        let is_pair = plus.pad.is_multiple_of(2) && minus == Site { pad: plus.pad + 1, ..plus };
        if is_pair && PAD_RULES.side_of(plus.bank).is_some() {
            return;
        }
        let [first, second] = [plus, minus].map(|site| {
            package.ball_in_tile(site, site.pad ^ 1).map_or("none".to_owned(), |ball| ball.name)
        });
        let message = format!(
            "{} and {} cannot be a differential input: give pads A and B, or C and D, of one tile, in that order, in bank 2, 3, 6 or 7. Their partners are {first} and {second}",
            pair[0].name, pair[1].name
        );
        flaws.add(pair[0].span.clone(), message);
    }
}

impl Pads for Device {
    fn pad(&self, ball: &Ball) -> Option<Pad> {
        let site = self.facts.package.site(ball)?;
        Some(Pad { site, bank: site.bank, is_configuration_pin: site.bank == CONFIGURATION_BANK })
    }

    fn check_jobs(&self, pins: &PinMap, flaws: &mut Flaws) {
        if pins.oscillator.mhz.get() < LEAST_OSCILLATOR_MHZ {
            let message =
                format!("the PLL needs an oscillator of {LEAST_OSCILLATOR_MHZ} MHz or more");
            flaws.add(pins.oscillator.ball.span.clone(), message);
        }
        if let Some(edp) = &pins.edp {
            self.check_lanes(edp, flaws);
            self.check_differential_input(&edp.aux_receiver, flaws);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_registers_near_a_pad_avoid_two_tiles_of_edge_and_every_third_row() {
        let [device, package] =
            ["LFE5UM-25F", "CABGA381"].map(|word| toml::Spanned::new(0..0, word.to_owned()));
        let part = Part { device, package, speed_grade: Some(toml::Spanned::new(0..0, 8)) };
        let device = Device::open(&part, &mut Flaws::default()).unwrap();
        for (x, y, nearest, tiles) in
            [(0, 2, "X2/Y2/SLICEA.FF0", 2 * 3), (72, 50, "X70/Y48/SLICEA.FF0", 2 * 2)]
        {
            let registers = device.registers_near(Site { x, y, ..Site::default() });
            assert_eq!((&*registers[0], registers.len()), (nearest, 4 * tiles));
        }
    }
}
