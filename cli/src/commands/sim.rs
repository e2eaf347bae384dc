//! `sim`.

use paneldrive_boards::OutputFolder;
use paneldrive_sim::{Engine, Level, VerilatorEngine, Waveform};
use paneldrive_spec::{Panel, Plan};

use super::folders::{default_folder, in_folder, refuse_anothers_bitstream, say_written};
use super::results::{self, Results, WAVEFORM};
use crate::arguments::{EngineName, SimArguments, SimulationArguments};
use crate::failure::Failure;
use crate::output::Output;
use crate::progress;

pub fn run(arguments: &SimArguments, output: &mut Output) -> Result<(), Failure> {
    let (board, simulation) = (arguments.board.as_ref(), &arguments.simulation);
    let panel = Panel::find(&arguments.plan.panel)?;
    let plan = arguments.plan.plan(&panel, board)?;
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_folder(&arguments.plan.panel, Some(&panel), "sim"));
    in_folder(&path, |folder| {
        refuse_anothers_bitstream(folder, &panel, board)?;
        results::remove_earlier(folder)?;
        let mut results = Results::of_plan(&plan, board, simulation.pattern, output)?;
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
    let source = arguments.pattern.source(plan.mode());
    let mut sinks = (results.screen(), Waveform::new(plan.mode()));
    let level = match arguments.engine {
        EngineName::Rust => {
            let mut engine = Engine::new(plan, source)?;
            progress::cycles(arguments.cycles).for_each(|bar| engine.power_cycle(&mut sinks, bar));
            Level::Rust
        }
        EngineName::Verilator => {
            let mut engine = progress::while_doing("Verilator: compiling", || {
                VerilatorEngine::of_design(plan, source)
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
