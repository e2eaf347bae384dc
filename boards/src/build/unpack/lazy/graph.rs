//! Converts a module of a Yosys JSON netlist to a graph of gates, registers and memories.

use std::collections::{BTreeMap, BTreeSet};

use crate::build::netlist::{Bit, Cell, Direction, Module, Port};

/// A net's number. Yosys numbers a design's nets from 2, so 0 and 1 are used here for constant low and high.
pub type Net = u32;
/// The edges that clock a register. Each edge is a net, with `true` for rising or `false` for falling.
pub type Edges = BTreeSet<(Net, bool)>;

pub struct Gate {
    /// The gate's function, as a C expression in which `A` and `B` stand for the inputs.
    pub formula: &'static str,
    pub inputs: Vec<Net>,
}

pub struct Register {
    pub edges: Edges,
    pub d: Net,
    pub q: Net,
    pub starts_high: bool,
}

/// An instance of `dual_port_memory` from `primitives.v`.
pub struct Memory {
    pub first_words: Vec<u64>,
    pub ports: [MemoryPort; 2],
}

pub struct MemoryPort {
    pub edges: Edges,
    pub read: Vec<Net>,
    pub address: Vec<Net>,
    pub write: Vec<Net>,
    pub data: Vec<Net>,
    pub q: Vec<Net>,
}

pub struct Graph<'a> {
    pub ports: &'a BTreeMap<String, Port>,
    /// The gates, keyed by output net.
    pub gates: BTreeMap<Net, Gate>,
    pub registers: Vec<Register>,
    pub memories: Vec<Memory>,
}

/// Converts `bits` to net numbers. An undefined bit becomes constant 0, as it would in a two-state simulator.
pub fn nets(bits: &[Bit]) -> Vec<Net> {
    let number = |bit: &Bit| match *bit {
        Bit::Net(net) => net,
        Bit::Constant(level) => (level == '1').into(),
    };
    bits.iter().map(number).collect()
}

fn nets_on(cell: &Cell, port: &str) -> Vec<Net> {
    cell.connections.get(port).map_or(Vec::new(), |bits| nets(bits))
}

fn memory(cell: &Cell) -> Option<Memory> {
    let size = |name: &str| Some(cell.parameters.get(name)?.number()? as usize);
    let (width, count) = (size("WIDTH")?, size("WORDS")?);
    let digits = Vec::from_iter(cell.parameters.get("INITIAL")?.bits()?.bytes().rev());
    let word = |digits: &[u8]| {
        digits.iter().rev().fold(0, |word, digit| word << 1 | u64::from(*digit == b'1'))
    };
    let mut first_words = Vec::from_iter(digits.chunks(width).map(word));
    first_words.resize(count, 0);
    let ports = ["A", "B"].map(|side| {
        let [clock, read, address, write, data, q] =
            ["CLOCK", "READ", "ADDRESS", "WRITE", "DATA", "Q"]
                .map(|port| nets_on(cell, &format!("{port}_{side}")));
        let edges = clock.into_iter().map(|net| (net, true)).collect();
        MemoryPort { edges, read, address, write, data, q }
    });
    Some(Memory { first_words, ports })
}

impl<'a> Graph<'a> {
    pub fn of(module: &'a Module) -> Option<Self> {
        let mut high = BTreeSet::new();
        for wire in module.wires.values() {
            let levels = wire.attributes.get("init").map_or("", |init| init.text()).bytes().rev();
            let levels = nets(&wire.bits).into_iter().zip(levels);
            high.extend(levels.filter(|(_, level)| *level == b'1').map(|(net, _)| net));
        }
        let mut graph = Self {
            ports: &module.ports,
            gates: BTreeMap::new(),
            registers: Vec::new(),
            memories: Vec::new(),
        };
        // Net numbers for the gates that are added below. These numbers start far above any number that Yosys uses.
        let mut new_nets = u32::MAX / 2..;
        for cell in module.cells.values() {
            let net = |port: &str| nets_on(cell, port).first().copied();
            let formula = match cell.kind.as_str() {
                "$_BUF_" => "A",
                "$_NOT_" => "~A",
                "$_AND_" => "A & B",
                "$_OR_" => "A | B",
                "$_XOR_" => "A ^ B",
                "$_ANDNOT_" => "A & ~B",
                "$_ORNOT_" => "A | ~B",
                "both_edges" => continue,
                "dual_port_memory" => {
                    graph.memories.push(memory(cell)?);
                    continue;
                }
                "bench_wires" => {
                    graph.join_to_ports(cell)?;
                    continue;
                }
                kind => {
                    // A register, such as `$_DFF_PN0_`. The suffix gives the clock edge. If the register has a reset,
                    // the reset's polarity and the reset value follow.
                    let letters = kind.strip_prefix("$_DFF_")?.as_bytes();
                    let (clock, mut d, q) = (net("C")?, net("D")?, net("Q")?);
                    let mut edges = match module.cell_on("both_edges", "Y", Bit::Net(clock)) {
                        Some(doubler) => {
                            [false, true].map(|level| (nets_on(doubler, "C")[0], level)).into()
                        }
                        None => Edges::from([(clock, letters[0] == b'P')]),
                    };
                    if let Some(reset) = net("R") {
                        let formula = match &letters[1..3] {
                            b"P0" => "A & ~B",
                            b"P1" => "A | B",
                            b"N0" => "A & B",
                            _ => "A | ~B",
                        };
                        let gate = Gate { formula, inputs: vec![d, reset] };
                        d = new_nets.next()?;
                        graph.gates.insert(d, gate);
                        edges.insert((reset, letters[1] == b'P'));
                    }
                    graph.registers.push(Register { edges, d, q, starts_high: high.contains(&q) });
                    continue;
                }
            };
            graph.gates.insert(
                net("Y")?,
                Gate { formula, inputs: net("A").into_iter().chain(net("B")).collect() },
            );
        }
        graph.has_no_loop().then_some(graph)
    }

    /// Connects each output of the `bench_wires` instance `cell` to the testbench's port of the same name.
    fn join_to_ports(&mut self, cell: &Cell) -> Option<()> {
        for (name, bits) in &cell.connections {
            let names =
                if name == "fast_clock" { ["bit_clock", "word_clock"] } else { [&**name; 2] };
            let port = names.into_iter().find_map(|name| self.ports.get(name))?;
            for (output, input) in nets(bits).into_iter().zip(nets(&port.bits)) {
                self.gates.insert(output, Gate { formula: "A", inputs: vec![input] });
            }
        }
        Some(())
    }

    /// The nets on the output ports.
    pub fn outputs(&self) -> impl Iterator<Item = Net> {
        let ports = self.ports.values().filter(|port| port.direction != Direction::Input);
        ports.flat_map(|port| nets(&port.bits))
    }

    fn has_no_loop(&self) -> bool {
        let mut done = BTreeSet::new();
        self.cone(self.gates.keys().copied()).0.into_iter().all(|net| {
            done.insert(net);
            self.gates[&net].inputs.iter().all(|input| {
                *input != net && (done.contains(input) || !self.gates.contains_key(input))
            })
        })
    }

    /// Returns the fan-in cone of `outputs` as (gates, leaves). The gates are in topological order, drivers first. The
    /// leaves are the non-constant nets in the cone that no gate drives.
    pub fn cone(&self, outputs: impl IntoIterator<Item = Net>) -> (Vec<Net>, BTreeSet<Net>) {
        let (mut gates, mut leaves, mut seen) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
        let mut stack: Vec<(Net, bool)> = outputs.into_iter().map(|net| (net, false)).collect();
        while let Some((net, are_inputs_done)) = stack.pop() {
            match self.gates.get(&net) {
                Some(_) if are_inputs_done => gates.push(net),
                Some(gate) if seen.insert(net) => {
                    stack.push((net, true));
                    stack.extend(gate.inputs.iter().map(|input| (*input, false)));
                }
                Some(_) => {}
                None => leaves.extend((net > 1).then_some(net)),
            }
        }
        (gates, leaves)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reset_becomes_a_gate_and_an_edge_and_a_loop_is_refused() {
        let module = |kind: &str| {
            let cell = serde_json::json!({ "type": kind, "connections": { "C": [2], "D": [3], "R": [4], "Q": [5], "A": [6], "Y": [6] } });
            let wire = serde_json::json!({ "bits": [5, 3], "attributes": { "init": "01" } });
            serde_json::from_value(
                serde_json::json!({ "cells": { "it": cell }, "netnames": { "q": wire } }),
            )
            .unwrap()
        };
        for (kind, formula, edges) in [
            ("$_DFF_PP0_", "A & ~B", [(2, true), (4, true)]),
            ("$_DFF_NP1_", "A | B", [(2, false), (4, true)]),
            ("$_DFF_PN0_", "A & B", [(2, true), (4, false)]),
            ("$_DFF_NN1_", "A | ~B", [(2, false), (4, false)]),
        ] {
            let module = module(kind);
            let graph = Graph::of(&module).unwrap();
            let it = &graph.registers[0];
            assert_eq!(
                (graph.gates[&it.d].formula, &it.edges, it.starts_high),
                (formula, &edges.into(), true)
            );
            assert_eq!(graph.cone([it.d, 0, 1, 2]), (vec![it.d], [2, 3, 4].into()));
        }
        assert!(
            Graph::of(&module("$_NOT_")).is_none() && Graph::of(&module("$_DLATCH_P_")).is_none()
        );
    }
}
