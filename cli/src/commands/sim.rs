//! `sim`.

use paneldrive_boards::OutputFolder;
use paneldrive_sim::{EdpEngine, EdpVerilatorEngine, Engine, Level, VerilatorEngine, Waveform};
use paneldrive_spec::Plan;

use super::folders::{default_folder, in_folder, refuse_anothers_bitstream, say_written};
use super::real_time;
use super::results::{self, Results, WAVEFORM};
use crate::arguments::{EngineName, SimArguments, SimulationArguments};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress;
use crate::source::Source;

pub fn run(arguments: &SimArguments, output: &mut Output) -> Result<(), Failure> {
    let (board, simulation) = (arguments.board.as_ref(), &arguments.simulation);
    let panel = arguments.plan.panel.open()?;
    let plan = arguments.plan.choices.plan_or_advice(&panel, board)?;
    let source = Source::open(&simulation.source, &panel, board)?;
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_folder(&arguments.plan.panel.name_or_path, Some(&panel), "sim"));
    in_folder(&path, |folder| {
        refuse_anothers_bitstream(folder, &panel, board)?;
        results::remove_earlier(folder)?;
        let mut results = Results::of_plan(&plan, board, &source, output)?;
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
    let refuse = |message| Err(Failure::new(Status::BadInput, message));
    let (source, cycles) = (results.source, arguments.cycles);
    let level = match (arguments.engine, arguments.source.verilog.is_some()) {
        (Some(EngineName::Rust), true) => {
            return refuse("the Rust engine cannot run Verilog; leave --engine out");
        }
        (Some(EngineName::Verilator), _) | (None, true) => Level::Verilog,
        _ => Level::Rust,
    };
    let (content, waveforms) =
        (source.content(), Vec::from_iter(arguments.vcd.then(|| Waveform::new(plan))));
    let (report, waveforms) = match (plan.edp(), level) {
        (Some(_), _) if arguments.vcd => {
            return refuse("--vcd is for LVDS, as eDP is simulated in symbols; leave it out");
        }
        (Some(_), Level::Rust) => {
            let (mut engine, mut screen) = (EdpEngine::new(plan, content)?, results.edp_screen());
            progress::while_doing("typing", || engine.type_text(&source.text));
            results.with_expected(|colour_at| screen.expect(colour_at));
            progress::cycles(cycles).for_each(|bar| engine.power_cycle(&mut screen, bar));
            results.set_link_failure(engine.failure());
            (screen.finish(), waveforms)
        }
        (None, Level::Rust) => {
            let (mut engine, mut sinks) =
                (Engine::new(plan, content)?, (results.screen(), waveforms));
            progress::while_doing("typing", || engine.type_text(&source.text));
            results.with_expected(|colour_at| sinks.0.expect(colour_at));
            progress::cycles(cycles).for_each(|bar| engine.power_cycle(&mut sinks, bar));
            (sinks.0.finish(), sinks.1)
        }
        (Some(_), _) => (
            real_time::run_edp(|| EdpVerilatorEngine::of_design(plan, content), cycles, results)?,
            waveforms,
        ),
        (None, _) => real_time::run_lvds(
            || VerilatorEngine::of_design(plan, content),
            cycles,
            results,
            waveforms,
        )?,
    };
    for waveform in waveforms {
        folder.write(WAVEFORM, &waveform.to_vcd())?;
    }
    results.judge(report.at_level(level), folder, output)
}
