//! Checks each pad's configuration bits against what the board needs. The mapping of settings to tiles follows nextpnr's
//! `ecp5/bitstream.cc`. Error messages have no subject ("has a wrong pad: ..."), because the caller puts the bitstream's
//! path before them.

use std::collections::{BTreeMap, BTreeSet};

use crate::board::pins::{Job, PinMap, Placement};
use crate::build::netlist::{Direction, Module};
use crate::family::ecp5::buffer_of;
use crate::family::ecp5::configuration::{Configuration, Position};
use crate::family::ecp5::device::Device;
use crate::family::package::Site;

const GEARBOX_SETTINGS: [&str; 8] = [
    "MODE ODDRXN",
    "ODDRXN.MODE ODDR71",
    "CLKIMUX CLK",
    "CLKOMUX CLK",
    "GSR DISABLED",
    "LSRMUX LSR",
    "LSRIMUX LSRMUX",
    "LSROMUX LSRMUX",
];

/// One bit of one of the netlist's top-level ports, with the ball that the board file assigns to that bit.
pub struct Pad<'a> {
    pin: Placement<'a>,
    site: Site,
    is_input: bool,
    has_enable: bool,
    has_gearbox: bool,
    /// The positions of three tiles: the pad's buffer, the pad's driver, and the wire that enables the driver.
    tiles: [Position; 3],
}

pub fn of<'a>(top: &Module, pins: &'a PinMap, device: &Device) -> Result<Vec<Pad<'a>>, String> {
    let placements =
        [pins.placements(), pins.video_in_placements_of(top), pins.memory_placements()].concat();
    let mut pads = Vec::new();
    for (name, port) in &top.ports {
        for (bit, net) in port.bits.iter().enumerate() {
            let mut pins = placements.iter().filter(|pin| pin.port == *name);
            let pin = pins.find(|pin| pin.bit.unwrap_or_default() == bit).ok_or_else(|| {
                format!("has the port {}, for which the board has no pin", name.escape_debug())
            })?;
            let (site, cell) =
                (device.facts.package.known_site(pin.ball), top.cell_on("TRELLIS_IO", "B", *net));
            let attribute = |name| Some(cell?.attributes.get(name)?.text());
            let wanted = format!("X{}/Y{}/PIO{}", site.x, site.y, letter_of(site));
            // The testbench connects by port name, so only this check detects two swapped pads of the same type.
            if let Some(other) = attribute("NEXTPNR_BEL").filter(|placed| *placed != wanted) {
                let other = attribute("LOC").unwrap_or(other).escape_debug();
                let (port, ball) = (pin.name(), &pin.ball.name);
                return Err(format!("has {port} on ball {other}, and the board has it on {ball}"));
            }
            let level = cell.and_then(|cell| cell.bit("I"));
            pads.push(Pad {
                pin: pin.clone(),
                site,
                is_input: port.direction == Direction::Input,
                has_enable: cell.is_some_and(|cell| cell.bit("T").is_some()),
                has_gearbox: level
                    .is_some_and(|level| top.cell_on("ODDR71B", "Q", level).is_some()),
                tiles: tiles_of(site),
            });
        }
    }
    Ok(pads)
}

fn letter_of(site: Site) -> char {
    char::from(b'A' + site.pad as u8)
}

fn tiles_of(Site { x, y, pad, bank }: Site) -> [Position; 3] {
    let driver_row = y + pad / 2 * 2;
    match bank {
        0 | 1 => [(0, x + pad), (1, x + pad), (1, x + pad)],
        4 | 8 => [(y, x + pad), (y, x + pad), (y - 1, x + pad)],
        _ => [(y + 1, x), (driver_row, x), (driver_row, x.abs_diff(1))],
    }
}

impl Pad<'_> {
    /// Returns the expected settings of the pad's buffer tile and of its driver tile.
    fn wanted_settings(&self) -> [Vec<String>; 2] {
        let (letter, (standard, pull)) = (letter_of(self.site), buffer_of(&self.pin));
        let direction = match self.pin.job {
            Job::Ddc | Job::MemoryBus => "BIDIR",
            _ if self.is_input => "INPUT",
            _ => "OUTPUT",
        };
        let mut driver = vec![format!("PIO{letter}.BASE_TYPE {direction}_{standard}")];
        let mut buffer = driver.clone();
        if standard == "LVDS" {
            let legs = [letter, char::from(letter as u8 + 1)];
            buffer.extend(legs.map(|leg| format!("PIO{leg}.PULLMODE NONE")));
        } else if direction != "OUTPUT" {
            buffer.push(format!("PIO{letter}.HYSTERESIS ON"));
        }
        buffer.extend(pull.map(|pull| format!("PIO{letter}.PULLMODE {pull}")));
        if self.has_gearbox {
            driver.push(format!("PIO{letter}.DATAMUX_ODDR IOLDO"));
            driver.extend(GEARBOX_SETTINGS.map(|setting| format!("IOLOGIC{letter}.{setting}")));
        }
        [buffer, driver]
    }

    /// Looks for gross errors, such as a wrong direction or enable, before the exact comparison in `compare`.
    fn flaw(&self, found: &Configuration) -> Option<&'static str> {
        let [buffer, driver, enable] = self.tiles;
        let start = format!("enum: PIO{}.BASE_TYPE ", letter_of(self.site));
        let is_driven = found.at(driver, &start).any(|kind| !kind.starts_with("INPUT"));
        let is_on_side = ![0, 1, 4, 8].contains(&self.site.bank);
        let wire = if is_on_side && self.site.pad % 2 == 1 { "JB3" } else { "JB0" };
        let is_tied_on = found.at(enable, &format!("enum: CIB.{wire}MUX 0")).next().is_some();
        let has_lvds_supply = found.tiles.values().flatten().any(|(name, lines)| {
            name.contains(&format!(":BANKREF{}", self.site.bank))
                && lines.contains("enum: BANK.LVDSO ON")
        });
        Some(match (self.is_input, is_driven) {
            (true, true) => "is driven",
            (true, false) if found.at(buffer, &start).next().is_none() => "is unused",
            (false, false) => "is not driven",
            (false, true) if self.has_enable && is_tied_on => {
                "is always driven, without its enable"
            }
            (false, true) if !self.has_enable && !is_tied_on => "is never enabled",
            _ if self.has_gearbox && !has_lvds_supply => "is in a bank that has no LVDS supply",
            _ => return None,
        })
    }
}

/// Returns the settings that `pads` need, as `ecppack` input. The tile names are taken from `found`.
pub fn wanted_settings(pads: &[Pad<'_>], found: &Configuration) -> Result<String, String> {
    let mut tiles = BTreeMap::<&str, String>::new();
    for pad in pads {
        if let Some(flaw) = pad.flaw(found) {
            return Err(format!(
                "has a wrong pad: ball {}, for {}, {flaw}",
                pad.pin.ball.name,
                pad.pin.name()
            ));
        }
        for (position, settings) in pad.tiles.iter().zip(pad.wanted_settings()) {
            if let Some((name, _)) = pad_tile(found, *position) {
                let lines = settings.iter().map(|setting| format!("enum: {setting}\n"));
                tiles.entry(name).or_default().extend(lines);
            }
        }
    }
    let tiles = tiles.iter().map(|(name, lines)| format!("\n.tile {name}\n{lines}"));
    Ok(format!(".device {}\n{}", found.device, String::from_iter(tiles)))
}

/// Returns the name and the settings of the I/O tile at `position`.
fn pad_tile(chip: &Configuration, position: Position) -> Option<(&str, BTreeSet<&String>)> {
    let holds_pads =
        |name: &str| [":PIO", "PIC", ":MIB_CIB_LR"].iter().any(|kind| name.contains(kind));
    let (name, lines) = chip.tiles.get(&position)?.iter().find(|(name, _)| holds_pads(name))?;
    // Ignore routing arcs. In bottom-edge tiles, also ignore the configuration port's unnamed bits.
    let is_other =
        |line: &str| line.starts_with("arc") || (name.contains("PICB") && !line.contains("PIO"));
    Some((name, lines.iter().filter(|line| !is_other(line)).collect()))
}

/// Checks that every I/O tile, used or not, has exactly the settings in `wanted`.
pub fn compare(
    pads: &[Pad<'_>],
    found: &Configuration,
    wanted: &Configuration,
) -> Result<(), String> {
    for position in found.tiles.keys().chain(wanted.tiles.keys()) {
        let [found, wanted] =
            [found, wanted].map(|chip| pad_tile(chip, *position).unwrap_or_default());
        if let Some(line) = found.1.symmetric_difference(&wanted.1).next() {
            let in_tile = pads.iter().filter(|pad| pad.tiles[..2].contains(position));
            let balls = Vec::from_iter(in_tile.map(|pad| pad.pin.ball.name.as_str())).join(" or ");
            let place = if balls.is_empty() {
                "an unused ball".to_owned()
            } else {
                format!("ball {balls}")
            };
            let verb = if found.1.contains(line) { "has" } else { "lacks" };
            return Err(format!(
                "has a wrong pad: the tile {} of {place} {verb} `{line}`",
                found.0.max(wanted.0)
            ));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use toml::Spanned;

    use super::*;
    use crate::board::Board;
    use crate::family::Part;

    /// The relevant lines of `ecpunpack`'s output for the evaluation board's balls A10, F4 and L5.
    const UNPACKED: &str = "
        .tile MIB_R0C63:PIOT0
        enum: PIOA.BASE_TYPE INPUT_LVTTL33
        .tile MIB_R20C0:PICL0
        enum: PIOA.BASE_TYPE OUTPUT_SSTL18D_II
        .tile MIB_R21C0:PICL1
        enum: PIOA.BASE_TYPE OUTPUT_LVDS
        .tile MIB_R58C0:MIB_CIB_LR
        enum: PIOD.BASE_TYPE OUTPUT_SSTL18_II
        .tile CIB_R58C1:CIB_LR
        enum: CIB.JB3MUX 0
        .tile MIB_R1C0:BANKREF7A
        enum: BANK.LVDSO ON";
    const TOP: &str = r#"{
        "ports": {
            "clk": { "direction": "input", "bits": [2] },
            "lvds_clk_p": { "direction": "output", "bits": [3] },
            "vdd_en": { "direction": "output", "bits": ["0"] }
        },
        "cells": {
            "pad": {
                "type": "TRELLIS_IO",
                "attributes": { "NEXTPNR_BEL": "X0/Y20/PIOA", "LOC": "B5" },
                "connections": { "B": [3], "I": [4], "T": [5] }
            },
            "gearbox": { "type": "ODDR71B", "connections": { "Q": [4] } }
        }
    }"#;

    fn outcome(from: &str, to: &str) -> Result<String, String> {
        let word = |text: &str| Spanned::new(0..0, text.to_owned());
        let (device, package) = (word("LFE5UM5G-85F"), word("CABGA381"));
        let part = Part { device, package, speed_grade: Some(Spanned::new(0..0, 8)) };
        let device = Device::open(&part, &mut Default::default()).unwrap();
        let top = serde_json::from_str(&TOP.replace(from, to)).unwrap();
        let pads = of(&top, Board::find("ecp5-evn").unwrap().pins(), &device)?;
        let found = Configuration::parse(&UNPACKED.replace(from, to));
        let settings = wanted_settings(&pads, &found)?;
        compare(&pads, &found, &Configuration::parse(UNPACKED)).map(|()| settings)
    }

    #[test]
    fn each_difference_is_named() {
        let settings = outcome("", "").unwrap();
        assert!(
            settings.contains("PICL1\nenum: PIOA.BASE_TYPE OUTPUT_LVDS\nenum: PIOA.PULLMODE NONE")
        );
        for (from, to, words) in [
            ("Y20/", "Y23/", "has lvds_clk_p on ball B5, and the board has it on F4"),
            ("R0C63", "R0C65", "ball A10, for clk, is unused"),
            ("PIOD", "PIOC", "ball L5, for vdd_en, is not driven"),
            ("JB3MUX", "JB0MUX", "ball L5, for vdd_en, is never enabled"),
            (
                "LVDSO ON",
                "LVDSO ON\n.tile CIB_R20C1:CIB_LR\nenum: CIB.JB0MUX 0",
                "without its enable",
            ),
            ("LVDSO ON", "LVDSO OFF", "has no LVDS supply"),
            (
                "OUTPUT_LVDS",
                "OUTPUT_LVDS\nenum: PIOA.PULLMODE UP",
                "of ball F4 has `enum: PIOA.PULLMODE UP`",
            ),
            ("LVDSO ON", "LVDSO ON\n.tile MIB_R9C0:PICL1\nunknown: F1B8", "of an unused ball has"),
        ] {
            let error = outcome(from, to).unwrap_err();
            assert!(error.contains(words), "{error}");
        }
    }

    #[test]
    fn a_pads_three_tiles_depend_on_its_edge_and_its_letter() {
        for ([x, y, pad, bank], tiles) in [
            ([27, 0, 1, 0], [(0, 28), (1, 28), (1, 28)]),
            ([9, 50, 1, 8], [(50, 10), (50, 10), (49, 10)]),
            ([72, 8, 1, 2], [(9, 72), (8, 72), (8, 71)]),
            ([0, 5, 3, 7], [(6, 0), (7, 0), (7, 1)]),
        ] {
            assert_eq!(tiles_of(Site { x, y, pad, bank }), tiles);
        }
    }
}
