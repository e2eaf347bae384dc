//! `verify`.

use std::fs;
use std::num::NonZeroU8;

use paneldrive_boards::{Board, FastClock, Fit, OutputFolder, Target, Unpacked, unpack};
use paneldrive_sim::{EdpVerilatorEngine, Level, Report, VerilatorEngine};
use paneldrive_spec::{Panel, units};
use serde_json::json;

use super::folders::{in_folder, say_written};
use super::real_time;
use super::results::{self, REPORT_JSON, Results};
use crate::arguments::VerifyArguments;
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::progress;
use crate::source::Source;

pub fn run(arguments: &VerifyArguments, output: &mut Output) -> Result<(), Failure> {
    let built = OutputFolder::open(&arguments.folder)?;
    if built.target().is_some_and(|target| target.source == "probe") {
        return Err(Failure::new(
            Status::BadInput,
            "that folder holds a probe, which drives no panel\n  flash it, and run `paneldrive detect`",
        ));
    }
    if let Some(out) = arguments
        .out
        .as_ref()
        .filter(|out| out.canonicalize().ok() != arguments.folder.canonicalize().ok())
        && OutputFolder::open(out)?.target().is_some()
    {
        return Err(Failure::new(
            Status::BadInput,
            format!("{} holds another build\n  give another --out", out.display()),
        ));
    }
    // The build's record says only what the file is meant to be. The file has to show that it is.
    let (panel, board) = claim(arguments, built.target())?;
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
    let source = expected_source(arguments, &built, &panel, &unpacked.board)?;
    let details = json!({ clock_key: units::round(mhz), "notes": unpacked.notes });
    let mut results = Results::begin(
        &panel,
        Some(&unpacked.board),
        &source,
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
    let verilog =
        if results.source.text.is_empty() { &unpacked.silent_verilog } else { &unpacked.verilog };
    let oscillator_mhz = unpacked.oscillator_mhz;
    match unpacked.clock {
        FastClock::Bit(mhz) => Ok(real_time::run_lvds(
            || VerilatorEngine::of_board(verilog, oscillator_mhz, mhz, panel),
            cycles,
            results,
            Vec::new(),
        )?
        .0),
        FastClock::Word(mhz) => real_time::run_edp(
            || EdpVerilatorEngine::of_board(verilog, oscillator_mhz, mhz, panel),
            cycles,
            results,
        ),
    }
}

fn unstated(arguments: &VerifyArguments, what: &str, flag: &str) -> Failure {
    let folder = arguments.folder.display();
    Failure::new(
        Status::BadInput,
        format!("{folder} does not say which {what} its bitstream is for\n  give {flag}"),
    )
}

fn expected_source(
    arguments: &VerifyArguments,
    built: &OutputFolder,
    panel: &Panel,
    board: &Board,
) -> Result<Source, Failure> {
    let source = match (arguments.pattern, built.target()) {
        (None, Some(target)) => {
            Source::of_build(&target.source, built, panel, board, arguments.text.as_deref())?
        }
        (given, _) => Some(Source::pattern(given.unwrap_or_default())),
    };
    let source = source.ok_or_else(|| unstated(arguments, "pattern", "--pattern"))?;
    if arguments.text.is_some() && source.name != "terminal" {
        return Err(Failure::new(
            Status::BadInput,
            "--text is for a build with --source terminal; leave it out",
        ));
    }
    Ok(source)
}

fn claim(
    arguments: &VerifyArguments,
    target: Option<&Target>,
) -> Result<(Panel, Option<Board>), Failure> {
    let folder = arguments.folder.display();
    let panel = match (&arguments.panel, target) {
        (Some(name), _) => arguments.reading.open(name)?,
        (None, Some(target)) => {
            let origin = format!("the panel recorded in {folder}");
            Panel::from_bytes(target.panel_toml.as_bytes(), &origin, &arguments.reading.options()?)?
        }
        (None, None) => {
            return Err(unstated(
                arguments,
                "panel",
                "the folder that a successful `paneldrive build` wrote, or --panel",
            ));
        }
    };
    let board = match (arguments.board, target) {
        (None, Some(target)) => {
            Some(Board::find(&target.board).map_err(|_| unstated(arguments, "board", "--board"))?)
        }
        (given, _) => given,
    };
    Ok((panel, board))
}

/// The build's timing, kept in the new report only while it is still about this very file.
fn fit_of(built: &OutputFolder) -> Option<Fit> {
    let is_unchanged = built.has_own_bitstream() && built.is_own(REPORT_JSON);
    serde_json::from_slice(&fs::read(built.path().join(REPORT_JSON)).ok().filter(|_| is_unchanged)?)
        .ok()
}
