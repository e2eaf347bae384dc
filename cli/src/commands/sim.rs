//! `sim`.

use paneldrive_boards::OutputFolder;
use paneldrive_sim::{
    EdpEngine, EdpVerilatorEngine, Engine, Level, Report, VerilatorEngine, Waveform,
};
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
    let plan = arguments.plan.plan_or_advice(&panel, board)?;
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_folder(&arguments.plan.panel.name_or_path, Some(&panel), "sim"));
    in_folder(&path, |folder| {
        refuse_anothers_bitstream(folder, &panel, board)?;
        results::remove_earlier(folder)?;
        let mut results = Results::of_plan(&plan, board, simulation.pattern, output)?;
        results.set_faults(&arguments.mismatch, &arguments.quirk, output)?;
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
    if plan.edp().is_some() {
        let report = simulate_edp(plan, arguments, results)?;
        return results.judge(report, folder, output);
    }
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

fn simulate_edp(
    plan: &Plan,
    arguments: &SimulationArguments,
    results: &mut Results<'_>,
) -> Result<Report, Failure> {
    if arguments.vcd {
        return Err(Failure::new(
            Status::BadInput,
            "--vcd is for LVDS, as eDP is simulated in symbols; leave it out",
        ));
    }
    let (content, mut screen) = (&arguments.pattern, results.edp_screen());
    let (level, failure) = match arguments.engine {
        EngineName::Rust => {
            let mut engine = EdpEngine::new(plan, content)?;
            progress::cycles(arguments.cycles).for_each(|bar| engine.power_cycle(&mut screen, bar));
            (Level::Rust, engine.failure())
        }
        EngineName::Verilator => {
            let mut engine = progress::while_doing("Verilator: compiling", || {
                EdpVerilatorEngine::of_design(plan, content)
            })?;
            progress::cycles(arguments.cycles)
                .try_for_each(|bar| engine.power_cycle(&mut screen, bar))?;
            (Level::Verilog, engine.failure())
        }
    };
    results.set_link_failure(failure);
    Ok(screen.finish().at_level(level))
}
