//! Verilog to bitstream with Yosys, nextpnr and icepack.

use std::fs;
use std::path::PathBuf;

use paneldrive_tools::{Scratch, Tool, ToolError};

use super::{is_bitstream, sdf, timing};
use crate::folder::BITSTREAM;
use crate::{BuildError, Built, Design, Fit, OutputFolder};

/// The chip's limit for a global clock. Placing for this rather than for the real rate leaves room
/// for the PLL's uneven duty cycle, which nextpnr takes to be 50 %.
const BIT_CLOCK_AIM_MHZ: f64 = 275.0;
/// Fixed, so that a build can be repeated byte for byte.
const SEEDS: std::ops::RangeInclusive<u32> = 1..=8;

pub fn run_flow(
    design: &Design,
    folder: &mut OutputFolder,
    mut progress: impl FnMut(&str),
) -> Result<Built, BuildError> {
    for stale in [BITSTREAM, "yosys.log", "nextpnr.log", "icepack.log"] {
        folder.clear(stale)?;
    }
    // The tools get a folder of their own and relative names, which is all that YoWASP's can reach.
    let sources =
        [("top.v", design.verilog.as_bytes()), ("top.pcf", design.constraints.as_bytes())];
    let scratch = Scratch::with(&sources)?;
    for (name, bytes) in sources {
        folder.write(name, bytes)?;
    }
    let mut flow = Flow { folder, scratch };

    progress("Yosys: synthesis");
    flow.run(
        Tool::Yosys,
        &["-p", "read_verilog top.v; synth_ice40 -top top -json top.json; check -assert"],
    )?;

    let mut best: Option<(Fit, Vec<u8>)> = None;
    for seed in SEEDS {
        progress(&format!("nextpnr: place and route, seed {seed}"));
        let (fit, log) = flow.place_and_route(design, seed)?;
        let is_good_enough = merit(&fit) >= (true, BIT_CLOCK_AIM_MHZ);
        if best.as_ref().is_none_or(|(best, _)| merit(&fit) > merit(best)) {
            best = Some((fit, log));
        }
        if is_good_enough {
            break;
        }
    }
    let (fit, log) = best.expect("there is at least one seed");
    let log = flow.folder.write(&log_name(Tool::Nextpnr), &log)?;
    if !fit.misses().is_empty() {
        return Err(BuildError::TimingMissed { fit: Box::new(fit), log });
    }

    progress("icepack: bitstream");
    flow.run(Tool::Icepack, &[&format!("{}.asc", fit.seed), BITSTREAM])?;
    let bitstream = flow.read(Tool::Icepack, BITSTREAM)?;
    if !is_bitstream(&bitstream) {
        return Err(
            flow.failure(Tool::Icepack, "what it wrote is not a whole bitstream".to_owned())
        );
    }
    Ok(Built { bitstream, fit })
}

fn merit(fit: &Fit) -> (bool, f64) {
    (fit.misses().is_empty(), fit.clocks[0].achieved_mhz)
}

fn log_name(tool: Tool) -> String {
    format!("{}.log", tool.name().trim_end_matches("-ice40"))
}

struct Flow<'a> {
    folder: &'a mut OutputFolder,
    scratch: Scratch,
}

impl Flow<'_> {
    fn place_and_route(
        &mut self,
        design: &Design,
        seed: u32,
    ) -> Result<(Fit, Vec<u8>), BuildError> {
        let [seed_text, layout, report, delays] =
            ["", ".asc", ".json", ".sdf"].map(|ending| format!("{seed}{ending}"));
        let chip = ["--hx8k", "--package", "cb132", "--json", "top.json", "--pcf", "top.pcf"];
        // Timing is judged here instead, with the paths between domains.
        let options = [
            "--timing-allow-fail",
            "--seed",
            &seed_text,
            "--asc",
            &layout,
            "--report",
            &report,
            "--sdf",
            &delays,
        ];
        let log = self.run(Tool::Nextpnr, &[chip.as_slice(), &options].concat())?;

        let [report, delays] =
            [self.read(Tool::Nextpnr, &report)?, self.read(Tool::Nextpnr, &delays)?];
        let fit = sdf::pixel_clock_delay_ns(&String::from_utf8_lossy(&delays))
            .ok_or_else(|| "its SDF file does not give the pixel clock's delay".to_owned())
            .and_then(|delay_ns| {
                timing::judge(&String::from_utf8_lossy(&report), delay_ns, &design.clocks, seed)
            })
            .map_err(|cause| self.failure(Tool::Nextpnr, cause))?;
        Ok((fit, log))
    }

    /// Returns the tool's output, which is also its log file.
    fn run(&mut self, tool: Tool, arguments: &[&str]) -> Result<Vec<u8>, BuildError> {
        let run = tool.run(arguments, &self.scratch)?;
        self.folder.write(&log_name(tool), run.output())?;
        match run.failure() {
            None => Ok(run.output().to_vec()),
            Some(cause) => Err(self.failure(tool, cause)),
        }
    }

    fn read(&self, tool: Tool, name: &str) -> Result<Vec<u8>, BuildError> {
        fs::read(self.scratch.path().join(name))
            .map_err(|error| self.failure(tool, format!("it left no {name}: {error}")))
    }

    fn failure(&self, tool: Tool, cause: String) -> BuildError {
        let log: PathBuf = self.folder.path().join(log_name(tool));
        ToolError::Failed { tool, cause, log }.into()
    }
}
