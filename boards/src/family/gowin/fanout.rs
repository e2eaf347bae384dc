//! Keeps nets off the chip's long wires, by duplicating the drivers of high-fanout nets.
//!
//! nextpnr 0.11.1 feeds long wires through routing switches in the I/O rows, even in a gearbox's tile. Apycula 0.36 has
//! removed those switches from its database (`remove_iologic_segment_ends` in `chipdb.py`), and nextpnr has no option
//! to avoid them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::build::netlist::{Bit, Cell, Direction, Module, Property};

/// Only nets with a fanout in this range can get a long wire; see `route_segmented` in nextpnr's `globals.cc`.
const LONG_WIRE_LOADS: RangeInclusive<usize> = 11..=50;
/// The maximum number of passes. Duplicating a driver adds a load to each of the driver's input nets, so those nets may
/// need splitting in the next pass.
const MOST_ROUNDS: usize = 16;
/// The first net number for duplicated nets. It is far above the design's net numbers, which Yosys counts from 2.
const FIRST_COPY_NET: u32 = 1 << 25;

pub fn split_nets(top: &mut Module) {
    // Each output gets its buffer later, and that is one more load on the original net.
    let outputs = top.ports.values().filter(|port| port.direction == Direction::Output);
    let pads = Vec::from_iter(outputs.flat_map(|port| port.bits.clone()));
    let with_pads = |net: Bit, loads: usize| loads + pads.iter().filter(|pad| **pad == net).count();
    for _ in 0..MOST_ROUNDS {
        let (mut drivers, mut loads) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for (name, cell) in &top.cells {
            for (port, bits) in cell.connections.iter().filter(|(port, _)| !port.contains("CLK")) {
                for (index, &bit) in bits.iter().enumerate() {
                    if cell.port_directions.get(port) == Some(&Direction::Output) {
                        drivers.insert(bit, name.clone());
                    } else {
                        // nextpnr splits an OVIDEO into two cells, so its reset counts as two loads.
                        let count = if cell.kind == "OVIDEO" && port == "RESET" { 2 } else { 1 };
                        let load = (name.clone(), port.clone(), index);
                        loads.entry(bit).or_default().extend(vec![load; count]);
                    }
                }
            }
        }
        loads.retain(|net, loads| {
            let is_constant = |name: &String| ["VCC", "GND"].contains(&&*top.cells[name].kind);
            LONG_WIRE_LOADS.contains(&with_pads(*net, loads.len()))
                && drivers.get(net).is_some_and(|it| !is_constant(it))
        });
        if loads.is_empty() {
            return;
        }
        for (net, loads) in loads {
            // Split the loads into groups that are too small for a long wire. The loads are sorted by name, so each group
            // tends to stay within one module.
            let groups = with_pads(net, loads.len()).div_ceil(LONG_WIRE_LOADS.start() - 1);
            for share in loads.chunks(loads.len().div_ceil(groups)).skip(1) {
                let new_net = add_copy(top, net, &drivers);
                for (load, port, index) in share {
                    let bits = top.cells.get_mut(load).and_then(|it| it.connections.get_mut(port));
                    bits.into_iter().for_each(|bits| bits[*index] = new_net);
                }
            }
        }
    }
}

/// Duplicates or buffers the driver of `net`, and returns the new output net.
fn add_copy(top: &mut Module, net: Bit, drivers: &BTreeMap<Bit, String>) -> Bit {
    let mut copy = top.cells[&drivers[&net]].clone();
    // Only LUTs and flip-flops with no fixed site (`BEL`) can be duplicated. Buffer other drivers, such as block RAM, with
    // a LUT1.
    if !["DFF", "LUT"].iter().any(|kind| copy.kind.starts_with(kind))
        || copy.attributes.contains_key("BEL")
    {
        copy = Cell::new("LUT1");
        copy.parameters.insert("INIT".to_owned(), Property::of_bits("10"));
        copy.connect("I0", Direction::Input, vec![net]);
    }
    // Also copy the LUT that feeds the flip-flop's D input. A flip-flop has a direct input only from its adjacent LUT,
    // so sharing the original LUT would add a LUT delay.
    let is_lut =
        |net: &Bit| drivers.get(net).is_some_and(|it| top.cells[it].kind.starts_with("LUT"));
    if let Some(data) = copy.bit("D").filter(is_lut) {
        copy.connect("D", Direction::Input, vec![add_copy(top, data, drivers)]);
    }
    let (number, output) = (top.cells.len(), if copy.kind.starts_with("DFF") { "Q" } else { "F" });
    let new_net = Bit::Net(FIRST_COPY_NET + number as u32);
    copy.connect(output, Direction::Output, vec![new_net]);
    top.cells.insert(format!("{}_copy{number}", drivers[&net]), copy);
    new_net
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs `split_nets` on a cell of type `kind` with `load_count` loads. Returns the type and fanout of each driver.
    fn drivers_after_split(kind: &str, load_count: u32, has_pad: bool) -> Vec<(String, usize)> {
        let mut top = Module::default();
        if has_pad {
            top.ports =
                serde_json::from_str(r#"{"led": {"direction": "output", "bits": [2]}}"#).unwrap();
        }
        for index in 0..=load_count {
            let mut cell = Cell::new(if index == 0 { kind } else { "LOAD" });
            let (port, way) =
                if index == 0 { ("Q", Direction::Output) } else { ("D", Direction::Input) };
            cell.connect(port, way, vec![Bit::Net(2)]);
            top.cells.insert(format!("cell{index}"), cell);
        }
        split_nets(&mut top);
        let count = |net| top.cells_of("LOAD").filter(|load| load.bit("D") == Some(net)).count();
        let driver =
            |cell: &Cell| Some((cell.kind.clone(), count(cell.bit("Q").or(cell.bit("F"))?)));
        top.cells.values().filter_map(driver).collect()
    }

    #[test]
    fn an_output_pad_counts_as_a_load() {
        let of = |loads| ("DFFE".to_owned(), loads);
        assert_eq!(drivers_after_split("DFFE", 9, true), [of(9)]);
        assert_eq!(drivers_after_split("DFFE", 10, true), [of(5), of(5)]);
        assert_eq!(drivers_after_split("DFFE", 19, true), [of(5), of(9), of(5)]);
        assert_eq!(drivers_after_split("DFFE", 50, true), [of(50)]);
    }

    #[test]
    fn only_nets_that_could_get_a_long_wire_are_split() {
        let of = |kind: &str, loads| (kind.to_owned(), loads);
        assert_eq!(drivers_after_split("DFFE", 10, false), [of("DFFE", 10)]);
        assert_eq!(
            drivers_after_split("DFFE", 21, false),
            [of("DFFE", 7), of("DFFE", 7), of("DFFE", 7)]
        );
        assert_eq!(drivers_after_split("SDPB", 11, false), [of("SDPB", 6), of("LUT1", 5)]);
        assert_eq!(drivers_after_split("DFFE", 51, false), [of("DFFE", 51)]);
    }
}
