//! `verify`.

use std::fs;
use std::num::NonZeroU8;

use paneldrive_boards::{Board, FastClock, Fit, OutputFolder, Target, Unpacked, unpack};
use paneldrive_hdl::Pattern;
use paneldrive_sim::{EdpVerilatorEngine, Level, Report, VerilatorEngine};
use paneldrive_spec::{Panel, units};
use serde_json::json;

use super::folders::{in_folder, say_written};
use super::results::{self, REPORT_JSON, Results};
use crate::arguments::VerifyArguments;
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress;

pub fn run(arguments: &VerifyArguments, output: &mut Output) -> Result<(), Failure> {
    let built = OutputFolder::open(&arguments.folder)?;
    // The build's record says only what the file is meant to be. The file has to show that it is.
    let (panel, board, pattern) = claim(arguments, built.target())?;
    panel.check_drivable(None)?;
    let unpacked =
        progress::while_doing("reading the build back", || unpack(&arguments.folder, board))?;
    let (clock_key, mhz) = match (unpacked.clock, panel.link().edp()) {
        (FastClock::Bit(mhz), None) => ("bit_clock_mhz", mhz),
        (FastClock::Word(mhz), Some(_)) => ("word_clock_mhz", mhz),
        _ => {
            return Err(Failure::new(
                Status::BadInput,
                format!(
                    "the build is for the other kind of link than {} has\n  give another --panel",
                    panel.name()
                ),
            ));
        }
    };
    let details = json!({ clock_key: units::round(mhz), "notes": unpacked.notes });
    let mut results = Results::begin(
        &panel,
        Some(&unpacked.board),
        pattern,
        unpacked.notes.clone(),
        &details,
        output,
    );
    results.fit = fit_of(&built);
    let level = if unpacked.is_netlist { Level::Netlist } else { Level::Bitstream };
    let report = run_cycles(&unpacked, &panel, arguments.cycles, &mut results)?.at_level(level);

    in_folder(arguments.out.as_ref().unwrap_or(&arguments.folder), |folder| {
        results::remove_earlier(folder)?;
        let outcome = results.judge(report, folder, output);
        results.report(outcome, folder, output)?;
        say_written(output, folder, "frame.png, report.html and report.json");
        Ok(())
    })
}

fn run_cycles(
    unpacked: &Unpacked,
    panel: &Panel,
    cycles: NonZeroU8,
    results: &mut Results<'_>,
) -> Result<Report, Failure> {
    let (verilog, oscillator_mhz, compiling) =
        (&unpacked.verilog, unpacked.oscillator_mhz, "Verilator: compiling");
    match unpacked.clock {
        FastClock::Bit(mhz) => {
            let mut engine = progress::while_doing(compiling, || {
                VerilatorEngine::of_board(verilog, oscillator_mhz, mhz, panel)
            })?;
            let mut screen = results.screen();
            progress::cycles(cycles).try_for_each(|bar| engine.power_cycle(&mut screen, bar))?;
            Ok(screen.finish())
        }
        FastClock::Word(mhz) => {
            let mut engine = progress::while_doing(compiling, || {
                EdpVerilatorEngine::of_board(verilog, oscillator_mhz, mhz, panel)
            })?;
            let mut screen = results.edp_screen();
            progress::cycles(cycles).try_for_each(|bar| engine.power_cycle(&mut screen, bar))?;
            results.set_link_failure(engine.failure());
            Ok(screen.finish())
        }
    }
}

fn claim(
    arguments: &VerifyArguments,
    target: Option<&Target>,
) -> Result<(Panel, Option<Board>, Pattern), Failure> {
    let folder = arguments.folder.display();
    let unusable = |what: &str, flag: &str| {
        Failure::new(
            Status::BadInput,
            format!("{folder} does not say which {what} its bitstream is for\n  give {flag}"),
        )
    };
    let panel = match (&arguments.panel, target) {
        (Some(name), _) => arguments.reading.open(name)?,
        (None, Some(target)) => {
            let origin = format!("the panel recorded in {folder}");
            Panel::from_bytes(target.panel_toml.as_bytes(), &origin, &arguments.reading.options()?)?
        }
        (None, None) => {
            return Err(unusable(
                "panel",
                "the folder that a successful `paneldrive build` wrote, or --panel",
            ));
        }
    };
    let board = match (arguments.board, target) {
        (None, Some(target)) => {
            Some(Board::find(&target.board).map_err(|_| unusable("board", "--board"))?)
        }
        (given, _) => given,
    };
    let pattern = match (arguments.pattern, target) {
        (None, Some(target)) => {
            target.source.parse().map_err(|_| unusable("pattern", "--pattern"))?
        }
        (given, _) => given.unwrap_or_default(),
    };
    Ok((panel, board, pattern))
}

/// The build's timing, kept in the new report only while it is still about this very file.
fn fit_of(built: &OutputFolder) -> Option<Fit> {
    let is_unchanged = built.has_own_bitstream() && built.is_own(REPORT_JSON);
    serde_json::from_slice(&fs::read(built.path().join(REPORT_JSON)).ok().filter(|_| is_unchanged)?)
        .ok()
}
