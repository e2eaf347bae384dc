//! Locks the video input's first register stage, and the external memory's I/O registers, to sites beside the pads.
//! nextpnr does not time pad-to-register paths, so its own placement would give each pin a different delay.

use std::collections::{BTreeMap, BTreeSet};

use super::{BuildError, Workspace};
use crate::board::pins::{Ball, PinMap};
use crate::build::netlist::{Bit, Cell, Module, Property};
use crate::family::Site;

/// Places the input registers. `sites_near` returns nextpnr's register sites near a pad, the nearest first.
pub fn place_input_registers(
    work: &Workspace<'_>,
    sites_near: &dyn Fn(Site) -> Vec<String>,
) -> Result<(), BuildError> {
    let board = work.design.board;
    let sites_near = |ball: &Ball| sites_near(board.device().facts().package.known_site(ball));
    if work.design.clocks.has_input() || work.design.clocks.has_memory {
        work.change_netlist(|top| place(top, board.pins(), sites_near))?;
    }
    Ok(())
}

fn tile_of(site: &str) -> &str {
    site.rsplit_once('/').unwrap_or_default().0
}

fn data_input(cell: &Cell) -> Option<Bit> {
    cell.bit("D").or(cell.bit("DI")).filter(|_| cell.kind.contains("FF"))
}

/// Returns the names of the registers that read or drive the port bit `net`, with no logic before them.
fn registers_on(top: &Module, net: Bit) -> Vec<String> {
    let pad = top.cell_on("TRELLIS_IO", "B", net).or(top.cell_on("IOBUF", "IO", net));
    let [input, output] = ["O", "I"].map(|port| pad.map_or(Some(net), |pad| pad.bit(port)));
    let is_registered = |net| {
        top.cells.values().any(|cell| data_input(cell).is_some() && cell.bit("Q") == Some(net))
    };
    let is_wanted = |cell: &Cell| {
        data_input(cell).is_some_and(|data| {
            if is_registered(data) { cell.bit("Q") == output } else { Some(data) == input }
        })
    };
    let near = |cell: &Cell| data_input(cell) == input || cell.bit("Q") == output;
    top.cells
        .iter()
        .filter(|(_, cell)| near(cell) && is_wanted(cell))
        .map(|(name, _)| name.clone())
        .collect()
}

fn place(top: &mut Module, pins: &PinMap, sites_near: impl Fn(&Ball) -> Vec<String>) {
    // Avoid tiles that already hold a locked cell. That cell may use another clock, and a tile has only one clock.
    // A tile also has only one clock edge, so falling-edge and rising-edge registers get separate tiles.
    let fixed = top.cells.values().filter_map(|cell| cell.attributes.get("BEL"));
    let mut tile_edges =
        BTreeMap::from_iter(fixed.map(|site| (tile_of(site.text()).to_owned(), None)));
    let mut taken = BTreeSet::new();
    for pin in [pins.video_in_placements_of(top), pins.memory_placements()].concat() {
        let Some(net) = pin.net_in(top) else { continue };
        for name in registers_on(top, net) {
            let register =
                top.cells.get_mut(&name).filter(|cell| !cell.attributes.contains_key("BEL"));
            let Some(register) = register else { continue };
            let is_inverted =
                register.parameters.get("CLKMUX").is_some_and(|mux| mux.text() == "INV");
            let is_falling = Some(is_inverted || register.kind.starts_with("DFFN"));
            let is_free = |site: &String| {
                !taken.contains(site)
                    && tile_edges.get(tile_of(site)).is_none_or(|edge| *edge == is_falling)
            };
            if let Some(site) = sites_near(pin.ball).into_iter().find(is_free) {
                register.attributes.insert("BEL".to_owned(), Property::of_text(&site));
                tile_edges.insert(tile_of(&site).to_owned(), is_falling);
                taken.insert(site);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pads_own_registers_are_locked_and_a_tile_has_one_clock_edge() {
        let register = |kind: &str, d: u32, q: u32| serde_json::json!({ "type": kind, "connections": { "D": [d], "Q": [q] } });
        let port = |net: u32| serde_json::json!({ "direction": "inout", "bits": [net] });
        let mut top = serde_json::from_value(serde_json::json!({
            "ports": { "rgb_de": port(2), "memory_rwds": port(3), "memory_cs_n": port(4) },
            "cells": {
                "fixed": { "attributes": { "BEL": "A/1" } },
                "pad": { "type": "IOBUF", "connections": { "IO": [3], "I": [5], "O": [6] } },
                "first": register("DFF", 2, 10),
                "second": register("DFF", 10, 11),
                "latch": register("DL", 2, 12),
                "read": register("DFFN", 6, 13),
                "written": register("DFF", 11, 5),
                "after logic": register("DFF", 12, 4),
            }
        }))
        .unwrap();
        let sites = ["A/0", "B/0", "B/1", "C/0", "D/0", "E/0"].map(str::to_owned);
        place(&mut top, crate::Board::find("tang-nano-9k").unwrap().pins(), |_| sites.to_vec());
        let locked = top
            .cells
            .iter()
            .filter_map(|(name, cell)| Some((&**name, cell.attributes.get("BEL")?.text())));
        assert_eq!(
            Vec::from_iter(locked),
            [("first", "B/0"), ("fixed", "A/1"), ("read", "C/0"), ("written", "B/1")]
        );
    }
}
