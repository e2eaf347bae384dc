//! Compiles a testbench and its design to C++ that skips any logic whose result is already known.
//!
//! On a typical clock edge, most of a design is idle or repeats an earlier state. So the registers are put in small
//! groups, and each group has a cache that maps its inputs to its next state. The next state is computed only on a
//! cache miss. Caching never changes the simulation's result.

mod expressions;
mod graph;
mod groups;
mod writer;

use std::fs;

use paneldrive_tools::{Scratch, Tool};

use crate::build::netlist::Netlist;
use graph::Graph;

/// A Yosys script that reduces the testbench to two-input gates, plain registers, and the modules of `primitives.v`.
const SCRIPT: &str = "read_verilog -sv bench.v; hierarchy -top bench; proc; flatten; opt_expr; opt_clean; \
    memory_collect; memory_map; techmap; dffunmap; setundef -zero -undriven; opt_expr -mux_bool; opt_merge; opt_clean; \
    abc -g AND,OR,XOR,ANDNOT,ORNOT -script +strash;dc2;amap; opt_clean -purge; write_json gates.json";

/// Returns the source of a C++ class `Vbench`, which behaves like Verilator's model of `verilog`.
/// Returns `None` if Yosys is missing or fails, or if the design has a combinational loop or a latch.
pub fn model(verilog: &str) -> Option<String> {
    let scratch = Scratch::with(&[("bench.v", verilog.as_bytes())]).ok()?;
    Tool::Yosys.run(&["-q", "-p", SCRIPT], &scratch).ok()?;
    let gates = fs::read(scratch.path().join("gates.json")).ok()?;
    let module = Netlist::from_json(&gates).ok()?.modules.remove("bench")?;
    let graph = Graph::of(&module)?;
    writer::class(&graph, &groups::of(&graph))
}

#[cfg(test)]
mod tests;
