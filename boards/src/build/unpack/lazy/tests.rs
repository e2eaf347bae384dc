use std::collections::BTreeMap;

use serde_json::{from_value, json};

use super::expressions::Expressions;
use super::graph::{Gate, Graph, Memory, MemoryPort, Net, Register};
use super::groups::{self, Role};
use super::writer;
use crate::build::netlist::{Module, Port};

type Ports = BTreeMap<String, Port>;

/// Inputs on the nets 2 to 4, an output on net 12, and two wide outputs that are constant.
fn ports() -> Ports {
    let input = |net: Net| json!({ "direction": "input", "bits": [net] });
    let low = |bits| json!({ "direction": "output", "bits": vec!["0"; bits] });
    let a = json!({ "direction": "output", "bits": [12] });
    from_value(json!({ "oscillator": input(2), "bit_clock": input(3), "control": input(4), "a": a, "b": low(31), "c": low(33) })).unwrap()
}

/// Each register is a rising clock and a D input. The outputs are numbered from 10.
/// There is also a chain of `gates` gates that ends at net 1000, and reads `leaves` by turns.
fn graph<'a>(ports: &'a Ports, registers: &[(Net, Net)], gates: Net, leaves: &[Net]) -> Graph<'a> {
    let register =
        |(q, &(clock, d))| Register { edges: [(clock, true)].into(), d, q, starts_high: false };
    let gate =
        |(net, leaf): (Net, &Net)| (net, Gate { formula: "A & ~B", inputs: vec![*leaf, net + 1] });
    Graph {
        ports,
        gates: (1000..1000 + gates).zip(leaves.iter().cycle()).map(gate).collect(),
        registers: (10..).zip(registers).map(register).collect(),
        memories: Vec::new(),
    }
}

#[test]
fn gates_memories_double_edges_and_the_benchs_wires_are_read() {
    let gate =
        |kind, y: Net| json!({ "type": kind, "connections": { "A": [2], "B": ["1"], "Y": [y] } });
    let module: Module = from_value(json!({ "ports": ports(), "cells": {
        "0": gate("$_BUF_", 20), "1": gate("$_NOT_", 21), "2": gate("$_AND_", 22), "3": gate("$_OR_", 23),
        "4": gate("$_XOR_", 24), "5": gate("$_ANDNOT_", 25), "6": gate("$_ORNOT_", 26),
        "wires": { "type": "bench_wires", "connections": { "fast_clock": [30], "control": [31] } },
        "doubler": { "type": "both_edges", "connections": { "C": [3], "Y": [40] } },
        "register": { "type": "$_DFF_P_", "connections": { "C": [40], "D": ["x"], "Q": [41] } },
        "memory": {
            "type": "dual_port_memory",
            "parameters": { "WIDTH": 3, "WORDS": 3, "INITIAL": "x11110" },
            "connections": { "CLOCK_B": [2], "ADDRESS_B": [4, "1"] },
        },
    } })).unwrap();
    let graph = Graph::of(&module).unwrap();
    let formulas = Vec::from_iter(graph.gates.values().map(|gate| gate.formula));
    assert_eq!(formulas, ["A", "~A", "A & B", "A | B", "A ^ B", "A & ~B", "A | ~B", "A", "A"]);
    assert_eq!([22, 30, 31].map(|net| &graph.gates[&net].inputs[..]), [&[2, 1][..], &[3], &[4]]);
    let (register, memory) = (&graph.registers[0], &graph.memories[0]);
    assert_eq!((&register.edges, register.d), (&[(3, false), (3, true)].into(), 0));
    assert_eq!((&memory.first_words, &memory.ports[1].address), (&vec![6, 3, 0], &vec![4, 1]));
    assert_eq!(Vec::from_iter(graph.outputs().filter(|net| *net != 0)), [12]);
}

#[test]
fn a_word_is_packed_by_shifts_and_cached_once_that_costs_less() {
    let ports = ports();
    let one_gate = graph(&ports, &[], 1, &[2]);
    let mut expressions = Expressions::new(&one_gate);
    expressions.place("a", &[2, 3, 4]);
    assert_eq!(
        expressions.value(&[3, 4, 0, 2, 1, 1000]),
        "memo0.of({a & 7u}, [&]() -> uint64_t {\nconst uint64_t n1000 = (a >> 0) & ~uint64_t(0);\n\
         return (a << 3 & 8u) | (a >> 1 & 3u) | (n1000 << 5 & 32u) | (uint64_t(1) << 4 & 16u) | 0;\n})"
    );
    // Two moves cost 6 and each gate 2. A cache pays above 4, plus 6 for each word.
    for (words, gates, class) in [
        (0, 0, ""),
        (1, 2, ""),
        (1, 3, "ManyResults<1>"),
        (8, 23, ""),
        (8, 24, "ManyResults<8>"),
        (9, 27, "LastResult<9>"),
    ] {
        let leaves = Vec::from_iter(2..2 + words);
        let graph = graph(&ports, &[], gates, &leaves);
        let mut expressions = Expressions::new(&graph);
        leaves.iter().for_each(|net| expressions.place(&format!("w{net}"), &[*net]));
        assert_eq!(expressions.value(&[1000, 1]).ends_with("}()"), class.is_empty());
        assert_eq!(expressions.memos.concat().split(' ').nth(2).unwrap_or_default(), class);
    }
}

#[test]
fn only_a_domain_of_over_300_gates_is_split_by_role() {
    use Role::*;
    // Register 1 reads only itself, and register 4 reads an input through register 6.
    let registers = [(2, 1000), (2, 11), (2, 4), (2, 4), (2, 16), (3, 13), (2, 4)];
    let ports = ports();
    let roles = |gates| {
        let groups = groups::of(&graph(&ports, &registers, gates, &[4]));
        let role =
            |index| groups.iter().find(|group| group.registers.contains(&index)).unwrap().role;
        [0, 1, 2, 3, 4, 5, 6].map(role)
    };
    assert!(roles(300) == [Inner, Inner, ReadByOutputs, Inner, Inner, Inner, Inner]);
    assert!(
        roles(301) == [Inner, FreeRunning, ReadByOutputs, ReadByOtherDomains, Inner, Inner, Inner]
    );
}

#[test]
fn registers_that_read_one_net_share_a_group_of_6_to_31_or_else_a_word_of_63() {
    // The first count is of the registers that read the chain. Each other count has an input of its own.
    for (gates, counts, sizes) in [
        (300, &[64][..], &[63, 1][..]),
        (301, &[64], &[31, 31, 2]),
        (301, &[6, 6, 7], &[6, 6, 7]),
        (301, &[5, 6, 5], &[6, 10]),
    ] {
        let inputs = [1000, 5, 6].into_iter().zip(counts);
        let registers = Vec::from_iter(inputs.flat_map(|(d, count)| vec![(2, d); *count]));
        let ports = Ports::new();
        // The chain's open end is its only leaf.
        let groups = groups::of(&graph(&ports, &registers, gates, &[1]));
        assert_eq!(Vec::from_iter(groups.iter().map(|group| group.registers.len())), sizes);
    }
}

#[test]
fn the_class_has_each_edge_start_value_memory_port_and_output() {
    let ports = ports();
    let mut graph = graph(&ports, &[(2, 13), (2, 10), (3, 11), (12, 4), (2, 4)], 0, &[]);
    graph.registers[3].edges = [(12, false)].into();
    (graph.registers[0].starts_high, graph.registers[4].starts_high) = (true, true);
    let port = |clock, nets: [Net; 5]| {
        let [read, address, write, data, q] = nets.map(|net| vec![net]);
        MemoryPort { edges: [(clock, true)].into(), read, address, write, data, q }
    };
    let sides = [port(2, [4, 10, 14, 11, 20]), port(3, [0, 11, 0, 11, 21])];
    graph.memories.push(Memory { first_words: vec![7, 9], ports: sides });
    let class = writer::class(&graph, &groups::of(&graph)).unwrap();
    for text in [
        "write_count = 0;\nuint64_t w1 = 0u, next_w1 = 0u;\n",
        "Logic : LinkSide {\nuint64_t bit_clock = 0;\nuint64_t control = 0;\nuint64_t oscillator = 0;\n\
         uint64_t memory0[2] = {7u,9u};\nuint64_t w0 = 5u, next_w0 = 5u;\n",
        "uint64_t q0b_1 = 0;\n};",
        "last_inputs.change_to({control & 1u})",
        "last_effects.change_to({control & 1u, w2 & 1u, a, b, c[0], c[1]})",
        "if (q0a_0) next_q0a = memory0[q0a_1];\nreturn 0 | (w0 ^ next_w0) & 2u | q0a_2;",
        "w0 = next_w0;\nq0a = next_q0a;\nif (q0a_2) write_count++, memory0[q0a_1] ^= (memory0[q0a_1] ^ q0a_3) & q0a_2;",
        // The bit clock is clock 0, and its rising edge is bit 32. Net 12 is clock 1.
        "if (edges & 4294967296u) {\n{\nnext_w1 = [&]() -> uint64_t {\nreturn (w0 >> 1 & 1u) | 0;",
        "if (edges & 4294967296u) {\nw1 = next_w1;\n}\nif (edges & 2u) {\nw2 = next_w2;\n}",
        "if (!(edges & 4294967296u) && !(false && has_oscillator_risen)) break;",
        "uint32_t b = {};\nuint32_t c[2] = {};",
        "a = word >> 0 & 1u;\nb = word >> 1 & 2147483647u;\n}",
        "c[0] = word >> 0 & 4294967295u;\n}",
        "c[1] = word >> 0 & 1u;\n}",
    ] {
        assert!(class.contains(text), "{text}");
    }
}

#[test]
fn a_class_has_up_to_31_clocks_and_guards_four_groups_at_once() {
    let ports = ports();
    let class = |registers: &[(Net, Net)]| {
        let graph = graph(&ports, registers, 0, &[]);
        writer::class(&graph, &groups::of(&graph))
    };
    let has_class =
        |clocks: Net| class(&Vec::from_iter((0..clocks).map(|net| (100 + net, 4)))).is_some();
    assert_eq!([31, 32].map(has_class), [true, false]);
    // The register on the output has a group of its own, and the others fill words of 63.
    let guard = ["Inputs<1> inputs_w0;", "if (inputs_w0.change_to({control & 1u})){"];
    let has_guard = |count| guard.map(|text| class(&vec![(3, 4); count]).unwrap().contains(text));
    assert_eq!([127, 128].map(has_guard), [[false; 2], [true; 2]]);
    assert!(class(&[(2, 4), (10, 2)]).unwrap().contains("!(true && has_oscillator_risen)"));
    assert!(class(&[(3, 2)]).unwrap().contains("change_to({control & 1u, oscillator & 1u})"));
}
