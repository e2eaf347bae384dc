//! Adds the I/O buffers that nextpnr expects to a synthesized design.

use super::constraints::buffered_net;
use crate::build::netlist::{Cell, Direction, Module, Wire};

/// Adds an I/O buffer to each port bit that does not already have an `IOBUF`.
pub fn add_pads(top: &mut Module) {
    let mut outer_nets = top.new_nets();
    for (port_name, mut port) in std::mem::take(&mut top.ports) {
        let (is_bus, is_input) = (port.bits.len() > 1, port.direction == Direction::Input);
        for ((index, bit), outer) in port.bits.iter_mut().enumerate().zip(&mut outer_nets) {
            if top.cell_on("IOBUF", "IO", *bit).is_some() {
                port.direction = Direction::Inout;
                continue;
            }
            let name = if is_bus { format!("{port_name}[{index}]") } else { port_name.clone() };
            let inner = std::mem::replace(bit, outer);
            if is_input {
                // Give the net a single name, since the constraints and nextpnr's report identify a clock by name.
                top.wires.retain(|_, wire| wire.bits != [inner]);
                top.wires.insert(buffered_net(&name), Wire::new(vec![inner]));
            }
            let (kind, from, to) =
                if is_input { ("IBUF", outer, inner) } else { ("OBUF", inner, outer) };
            let mut pad = Cell::new(kind);
            pad.connect("I", Direction::Input, vec![from]);
            pad.connect("O", Direction::Output, vec![to]);
            top.cells.insert(format!("{name}_buffer"), pad);
        }
        top.wires.insert(port_name.clone(), Wire::new(port.bits.clone()));
        top.ports.insert(port_name, port);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_port_bit_gets_one_buffer_and_an_inputs_net_one_name() {
        let json = r#"{
            "ports": {
                "clk": { "direction": "input", "bits": [2] },
                "led": { "direction": "output", "bits": [3, 4] },
                "sda": { "direction": "output", "bits": [5] }
            },
            "cells": { "pad": { "type": "IOBUF", "connections": { "IO": [5] } } },
            "netnames": { "alias": { "bits": [2] }, "lit": { "bits": [3] } }
        }"#;
        let mut top = serde_json::from_str(json).unwrap();
        add_pads(&mut top);
        let cells =
            Vec::from_iter(top.cells.iter().map(|(name, cell)| format!("{name} {}", cell.kind)));
        assert_eq!(
            cells,
            ["clk_buffer IBUF", "led[0]_buffer OBUF", "led[1]_buffer OBUF", "pad IOBUF"]
        );
        assert_eq!(Vec::from_iter(top.wires.keys()), ["clk", "clk_buffered", "led", "lit", "sda"]);
    }
}
