//! Assigns signals to LUT inputs by arrival time. The fastest input is nearly half a nanosecond faster than the
//! slowest, and neither ABC nor nextpnr optimises the assignment on a Gowin chip.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::build::netlist::{Bit, Cell, Direction, Module, Property};

/// The delay from each LUT4 input to the output, fastest first, from nextpnr's SDF file.
pub const INPUT_DELAYS_PS: [(&str, u32); 4] =
    [("I3", 625), ("I2", 822), ("I0", 1031), ("I1", 1098)];
const INPUTS: [&str; 4] = ["I0", "I1", "I2", "I3"];
// Rough delays from routed designs, used only to rank signals by arrival time.
const WIRE_PS: u32 = 900;
const WIRE_PER_LOAD_PS: u32 = 30;
const MOST_LOADS: u32 = 50;
const BLOCK_RAM_PS: u32 = 3000;

/// Permutes each LUT's inputs so that the latest-arriving signal has the fastest pin.
/// Also converts every LUT to a LUT4, because nextpnr ignores timing when placing a smaller LUT.
pub fn put_late_signals_on_fast_inputs(top: &mut Module) {
    let (mut loads, mut arrivals_ps) = (BTreeMap::<Bit, u32>::new(), BTreeMap::new());
    for cell in top.cells.values() {
        for (port, bits) in &cell.connections {
            if cell.port_directions.get(port) != Some(&Direction::Output) {
                bits.iter().for_each(|bit| *loads.entry(*bit).or_default() += 1);
            } else if cell.kind.starts_with("SDP") {
                arrivals_ps.extend(bits.iter().map(|bit| (*bit, BLOCK_RAM_PS)));
            }
        }
    }
    let luts = top.cells.values_mut().filter(|cell| cell.kind.starts_with("LUT"));
    let mut luts = BTreeMap::from_iter(luts.filter_map(|cell| Some((cell.bit("F")?, cell))));
    // Visit the LUTs in topological order, drivers first.
    let mut stack = Vec::new();
    while let Some((output, lut)) = stack.pop().or_else(|| luts.pop_first()) {
        let inputs = Vec::from_iter(INPUTS.into_iter().map_while(|input| lut.bit(input)));
        if let Some(earlier) = inputs.iter().find_map(|input| luts.remove_entry(input)) {
            stack.extend([(output, lut), earlier]);
            continue;
        }
        let arrival_ps = |input: Bit| {
            let wire_ps = WIRE_PS + WIRE_PER_LOAD_PS * loads[&input].min(MOST_LOADS);
            arrivals_ps.get(&input).unwrap_or(&0) + wire_ps
        };
        let mut order = Vec::from_iter(0..inputs.len());
        order.sort_by_key(|index| Reverse(arrival_ps(inputs[*index])));
        let paths_ps = order
            .iter()
            .zip(INPUT_DELAYS_PS)
            .map(|(index, (_, ps))| arrival_ps(inputs[*index]) + ps);
        arrivals_ps.insert(output, paths_ps.max().unwrap_or(0));
        reorder(lut, &inputs, &order);
    }
}

/// Rewires `lut` and permutes its INIT to match. `order` holds indices into `inputs`, latest arrival first.
fn reorder(lut: &mut Cell, inputs: &[Bit], order: &[usize]) {
    let Some(table) = lut.parameters.get("INIT").and_then(Property::number) else { return };
    let moves = || order.iter().zip(INPUT_DELAYS_PS).map(|(old, (port, _))| (*old, port));
    let entry = |row: usize| {
        let level = |port| INPUTS.iter().position(|it| *it == port).map_or(0, |bit| row >> bit & 1);
        let old_row: usize = moves().map(|(old, port)| level(port) << old).sum();
        if table >> old_row & 1 == 1 { '1' } else { '0' }
    };
    let table = String::from_iter((0..16).rev().map(entry));
    lut.parameters.insert("INIT".to_owned(), Property::of_bits(&table));
    lut.kind = "LUT4".to_owned();
    lut.connections.retain(|port, _| port == "F");
    lut.port_directions.retain(|port, _| port == "F");
    moves().for_each(|(old, port)| lut.connect(port, Direction::Input, vec![inputs[old]]));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lut(table: &str, inputs: &[u32], output: u32) -> Cell {
        let mut cell = Cell::new(&format!("LUT{}", inputs.len()));
        cell.parameters.insert("INIT".to_owned(), Property::of_bits(table));
        cell.connect("F", Direction::Output, vec![Bit::Net(output)]);
        for (port, net) in INPUTS.into_iter().zip(inputs) {
            cell.connect(port, Direction::Input, vec![Bit::Net(*net)]);
        }
        cell
    }

    #[test]
    fn the_later_signal_moves_to_the_fastest_input_and_the_function_stays() {
        let mut top = Module::default();
        top.cells.insert("inverter".to_owned(), lut("01", &[2], 3));
        top.cells.insert("3 and not 4".to_owned(), lut("0010", &[3, 4], 5));
        put_late_signals_on_fast_inputs(&mut top);
        let cell = &top.cells["3 and not 4"];
        assert_eq!(
            INPUTS.map(|port| cell.bit(port)),
            [None, None, Some(Bit::Net(4)), Some(Bit::Net(3))]
        );
        assert_eq!((&*cell.kind, cell.parameters["INIT"].text()), ("LUT4", "0000111100000000"));
    }

    #[test]
    fn a_signal_is_later_for_each_load_each_lut_and_a_block_ram() {
        // Net 2 comes through LUTs of 900 + 30 + 625 ps each. Net 3 has loads of 30 ps each, or comes from a RAM in 3 ns.
        for (luts, loads, kind, latest) in [
            (0, 1, "DFF", 3),
            (0, 0, "DFF", 2),
            (1, 60, "DFF", 2),
            (1, 0, "SDPB", 3),
            (2, 0, "SDPB", 2),
            (2, 3, "SDPB", 2),
            (2, 4, "SDPB", 3),
        ] {
            let (mut top, mut source) = (Module::default(), Cell::new(kind));
            source.connect("Q", Direction::Output, vec![Bit::Net(3)]);
            source.connect("D", Direction::Input, vec![Bit::Net(3); loads]);
            let chain = [lut("10", &[5], 2), lut("10", &[6], 5)].into_iter().take(luts);
            let cells = [lut("1000", &[2, 3], 4), source].into_iter().chain(chain);
            top.cells.extend(cells.enumerate().map(|(index, cell)| (index.to_string(), cell)));
            put_late_signals_on_fast_inputs(&mut top);
            assert_eq!(top.cells["0"].bit("I3"), Some(Bit::Net(latest)), "{luts} {loads} {kind}");
        }
    }
}
