//! `sim`.

use paneldrive_boards::OutputFolder;
use paneldrive_sim::{Engine, Level, VerilatorEngine, Waveform};
use paneldrive_spec::Plan;

use super::folders::{default_folder, in_folder, refuse_anothers_bitstream, say_written};
use super::results::{self, Results, WAVEFORM};
use crate::arguments::{EngineName, SimArguments, SimulationArguments};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress;

pub fn run(arguments: &SimArguments, output: &mut Output) -> Result<(), Failure> {
    let (board, simulation) = (arguments.board.as_ref(), &arguments.simulation);
    let panel = arguments.plan.panel.open()?;
    let plan = arguments.plan.plan(&panel, board)?;
    for mismatch in &arguments.mismatch {
        mismatch.check(&plan.lvds()).map_err(|cause| {
            Failure::new(Status::BadInput, format!("--mismatch {mismatch}: {cause}"))
        })?;
    }
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_folder(&arguments.plan.panel.name_or_path, Some(&panel), "sim"));
    in_folder(&path, |folder| {
        refuse_anothers_bitstream(folder, &panel, board)?;
        results::remove_earlier(folder)?;
        let mut results = Results::of_plan(&plan, board, simulation.pattern, output)?;
        results.set_mismatches(&arguments.mismatch, &plan.lvds(), output);
        let outcome = simulate(&plan, simulation, &mut results, folder, output);
        results.report(outcome, folder, output)?;
        let waveform = if simulation.vcd { "pins.vcd, " } else { "" };
        say_written(output, folder, &format!("frame.png, {waveform}report.html and report.json"));
        Ok(())
    })
}

pub fn simulate(
    plan: &Plan,
    arguments: &SimulationArguments,
    results: &mut Results<'_>,
    folder: &mut OutputFolder,
    output: &mut Output,
) -> Result<(), Failure> {
    let content = &arguments.pattern;
    let mut sinks = (results.screen(), Waveform::new(plan));
    let level = match arguments.engine {
        EngineName::Rust => {
            let mut engine = Engine::new(plan, content)?;
            progress::cycles(arguments.cycles).for_each(|bar| engine.power_cycle(&mut sinks, bar));
            Level::Rust
        }
        EngineName::Verilator => {
            let mut engine = progress::while_doing("Verilator: compiling", || {
                VerilatorEngine::of_design(plan, content)
            })?;
            progress::cycles(arguments.cycles)
                .try_for_each(|bar| engine.power_cycle(&mut sinks, bar))?;
            Level::Verilog
        }
    };
    let (screen, waveform) = sinks;
    if arguments.vcd {
        folder.write(WAVEFORM, &waveform.to_vcd())?;
    }
    results.judge(screen.finish().at_level(level), folder, output)
}
