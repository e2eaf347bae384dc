//! Runs Yosys, nextpnr and the bitstream packer. The tools work in a scratch folder with relative file names, because
//! YoWASP's WebAssembly builds cannot open other paths. The tools' logs go to the user's output folder.

use std::fs;
use std::path::PathBuf;

use paneldrive_tools::{Scratch, Tool, ToolError};

use super::fit::{BuildError, Fit};
use super::sdf::Graph;
use super::shortage::Shortage;
use super::{timing, warnings};
use crate::build::design::Design;
use crate::build::folder::{NETLIST, OutputFolder};
use crate::build::netlist::{Module, Netlist};

/// Yosys commands that merge each memory into one cell.
/// Yosys reads each initial word of a memory as a separate cell. Merging those cells first speeds up the early passes.
const GATHER_MEMORIES: &str = "hierarchy -top top; proc; opt_clean; memory_collect";

pub struct Workspace<'a> {
    pub design: &'a Design,
    pub nextpnr: Tool,
    pub packer: Tool,
    folder: &'a mut OutputFolder,
    scratch: Scratch,
}

/// The result of one nextpnr run.
pub struct Placed {
    /// The placement's timing and size. An `Err` is a defect other than timing that makes the placement unusable.
    pub fit: Result<Fit, String>,
    pub log: Vec<u8>,
}

fn log_name(tool: Tool) -> String {
    format!("{}.log", tool.name().split('-').next().unwrap_or_default())
}

impl<'a> Workspace<'a> {
    pub(super) fn new(
        design: &'a Design,
        folder: &'a mut OutputFolder,
    ) -> Result<Self, BuildError> {
        let family = design.board.family();
        let &[_, nextpnr, packer] = family.builders else {
            unreachable!("a family has three build tools")
        };
        folder.clear_bitstreams()?;
        family.builders.iter().try_for_each(|tool| folder.clear(&log_name(*tool)))?;
        let mut work = Self { design, nextpnr, packer, folder, scratch: Scratch::with(&[])? };
        work.keep("top.v", design.verilog.as_bytes())?;
        work.keep(family.constraints_name, design.constraints.as_bytes())?;
        Ok(work)
    }

    /// Writes a file to the scratch folder only.
    pub fn put(&self, name: &str, bytes: &[u8]) -> Result<(), BuildError> {
        Ok(self.scratch.write(name, bytes)?)
    }

    /// Writes a file to both the scratch folder and the user's folder.
    pub fn keep(&mut self, name: &str, bytes: &[u8]) -> Result<(), BuildError> {
        self.folder.write(name, bytes)?;
        self.put(name, bytes)
    }

    /// Reads a file that `tool` should have written.
    pub fn read(&self, tool: Tool, name: &str) -> Result<Vec<u8>, BuildError> {
        fs::read(self.scratch.path().join(name))
            .map_err(|error| self.failure(tool, format!("it left no {name}: {error}")))
    }

    /// Reads a netlist that `tool` should have written.
    pub fn read_netlist(&self, tool: Tool, name: &str) -> Result<Netlist, BuildError> {
        let netlist = Netlist::from_json(&self.read(tool, name)?).ok();
        let netlist = netlist.filter(|netlist| netlist.modules.contains_key("top"));
        netlist.ok_or_else(|| self.failure(tool, format!("its {name} cannot be read")))
    }

    /// Runs the Yosys script `commands` on the design. The script must write [`NETLIST`].
    pub fn synthesise(&mut self, commands: &str) -> Result<(), BuildError> {
        let script = format!("read_verilog top.v; {GATHER_MEMORIES}; {commands}; check -assert");
        self.run_cleanly(Tool::Yosys, &["-p", &script])
    }

    /// Applies `change` to the synthesized top module, before place and route.
    pub fn change_netlist(&self, change: impl FnOnce(&mut Module)) -> Result<(), BuildError> {
        let mut netlist = self.read_netlist(Tool::Yosys, NETLIST)?;
        netlist.modules.get_mut("top").map(change);
        self.put(NETLIST, &netlist.to_json())
    }

    /// Runs nextpnr with a family's `options`, and checks the result's timing. `inspect` is called before the timing
    /// check. `inspect` may add arcs to the timing graph, and returns a message if the placement is unusable.
    pub fn place_and_route(
        &mut self,
        seed: u32,
        options: &[&str],
        inspect: &dyn Fn(&Self, &mut Graph<'_>) -> Option<String>,
    ) -> Result<Placed, BuildError> {
        let [seed_text, report, sdf] = ["", ".json", ".sdf"].map(|end| format!("{seed}{end}"));
        // Do not let nextpnr fail on timing. `timing::judge` checks timing below, including the paths between clocks.
        let common = ["--json", NETLIST, "--timing-allow-fail", "--seed", &seed_text];
        let results = ["--report", &report, "--sdf", &sdf];
        let log = self.run(self.nextpnr, &[options, &common, &results].concat())?;

        let (report, sdf) = (self.read(self.nextpnr, &report)?, self.read(self.nextpnr, &sdf)?);
        let (sdf, Design { board, clocks, .. }) = (String::from_utf8_lossy(&sdf), self.design);
        let failure = |cause| self.failure(self.nextpnr, cause);
        let mut graph =
            Graph::of(&sdf).ok_or_else(|| failure("its SDF file cannot be read".to_owned()))?;
        if let Some(flaw) = inspect(self, &mut graph).or_else(|| warnings::first_unknown(&log)) {
            return Ok(Placed { fit: Err(flaw), log });
        }
        let fit = timing::judge(&report, &graph, board.family().logic_cell, clocks, seed);
        Ok(Placed { fit: Ok(fit.map_err(failure)?), log })
    }

    /// Runs the packer, which must write the bitstream.
    pub fn pack(&mut self, options: &[&str]) -> Result<(), BuildError> {
        self.run_cleanly(self.packer, options)
    }

    fn run_cleanly(&mut self, tool: Tool, arguments: &[&str]) -> Result<(), BuildError> {
        let warning = warnings::first_unknown(&self.run(tool, arguments)?);
        warning.map_or(Ok(()), |warning| Err(self.failure(tool, warning)))
    }

    /// Runs `tool`, saves the tool's output as a log file, and returns the output.
    fn run(&mut self, tool: Tool, arguments: &[&str]) -> Result<Vec<u8>, BuildError> {
        let run = tool.run(arguments, &self.scratch)?;
        self.keep_log(tool, run.output())?;
        let Some(cause) = run.failure() else { return Ok(run.output().to_vec()) };
        let shortages = Shortage::in_log(&String::from_utf8_lossy(run.output()));
        if tool == self.nextpnr && !shortages.is_empty() {
            return Err(BuildError::TooLarge { chip: self.design.board.chip(), shortages });
        }
        Err(self.failure(tool, cause))
    }

    pub(super) fn keep_log(&mut self, tool: Tool, log: &[u8]) -> Result<PathBuf, BuildError> {
        Ok(self.folder.write(&log_name(tool), log)?)
    }

    pub(super) fn failure(&self, tool: Tool, cause: String) -> BuildError {
        ToolError::Failed { tool, cause, log: self.folder.path().join(log_name(tool)) }.into()
    }
}
