//! The `wire-check` command, and the `build --wire-check` command that builds its bitstream.

mod guide;
mod subject;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use paneldrive::summary::fit_tables;
use paneldrive::{Board, Error, ErrorKind, Panel};
use paneldrive_boards::wire_check::{Checklist, Duty, FaultKind, Finding, Readings, Row, Verdict};
use paneldrive_sim::Table;
use paneldrive_spec::{BoardLimits, Text};
use serde_json::json;

use super::folders::{say_written, write_new_file};
use crate::arguments::{Choices, WireCheckArguments};
use crate::bad_input;
use crate::output::{Output, cell, tell};
use guide::Guide;
use subject::{Running, Subject};

const LARGEST_FILE_BYTES: u64 = 1 << 20;
/// The most alternative faults to list in the text output. If there are more, only their count is printed.
const MOST_ALTERNATIVES_SHOWN: usize = 2;

pub fn build(
    panel: &Panel,
    board: &Board,
    choices: &Choices,
    folder: &Path,
    output: &mut Output,
) -> Result<(), Error> {
    let overrides = choices.overrides();
    let fit =
        paneldrive::build_wire_check(panel, board, &overrides, folder, &mut output.listener())?;
    output.line(format_args!("The wire check for {}", panel.name()));
    fit_tables(&fit).iter().for_each(|(_, table)| output.section(table));
    say_written(output, folder, &format!("{}, wiring.svg and parts.csv", board.bitstream_name()));
    let path = Text::new(folder.display().to_string());
    output.line(format_args!(
        "Unplug the panel and any inverter. Then: paneldrive flash {path}, and paneldrive wire-check {path}"
    ));
    output.set_json(json!(fit));
    output.add_json("panel", json!(panel.name()));
    output.add_json("board", json!(board.name()));
    output.add_json("source", json!("wire-check"));
    output.add_json("passed", json!(true));
    Ok(())
}

pub fn run(arguments: &WireCheckArguments, output: &mut Output) -> Result<(), Error> {
    let is_guided = !arguments.steps && arguments.readings.is_none();
    let is_unnamed = arguments.subject.is_none();
    // The interactive check always needs the board, to drive the wires. With `--steps` or `--readings`, connect only
    // if no folder or panel is named, or if a port is given. In that case the board is asked what its running
    // design was built for.
    let needs_board = is_guided || is_unnamed || arguments.port.port.is_some();
    let mut remote = needs_board.then(|| arguments.port.open()).transpose().map_err(|error| {
        let (error, advice) = (
            Error::from(error),
            "\n  to do without a board, name the wire check's folder, or the panel and --board",
        );
        Error::new(
            error.kind(),
            format!("{error}{}", if !is_guided && is_unnamed { advice } else { "" }),
        )
    })?;
    let running = remote.as_mut().map(Running::of).transpose()?;
    let Subject { panel, board, pixel_clock_hz } = Subject::find(arguments, running.as_ref())?;
    let mut checklist = Checklist::new(&panel, &board, pixel_clock_hz)?;
    if arguments.links_exchanged {
        let problem = "--links-exchanged is for a panel with two links; leave it out";
        checklist = checklist.with_links_exchanged().ok_or(bad_input(problem))?;
    }
    let title = format!("The wire check for {} on the {}", panel.name(), board.title());

    let (readings, notes) = match (&arguments.readings, remote.filter(|_| is_guided)) {
        (Some(path), _) => (read_file(path, &checklist)?, Vec::new()),
        (None, Some(remote)) => {
            let save = arguments.save.as_deref();
            save.map_or(Ok(()), check_free)?;
            tell(&format!("{title}\n\n"));
            let mut guide = Guide::new(remote, &checklist);
            let result = guide.run(arguments.unplugged);
            let save = save.filter(|_| !guide.readings.is_empty());
            let saved =
                save.map_or(Ok(()), |path| write_new_file(path, &checklist.write(&guide.readings)));
            // Print the readings taken so far, even if the check ended in an error.
            if let Err(error) = result.and(saved) {
                if !guide.readings.is_empty() {
                    report(&checklist.judge(&guide.readings), output);
                }
                return Err(error);
            }
            output.line("");
            (guide.readings, guide.notes)
        }
        (None, None) => {
            let blank = Readings::default();
            output.line(checklist.write(&blank).trim_end());
            output.set_json(json!({ "panel": panel.name(), "board": board.name(), "readings": checklist.judge(&blank).readings }));
            return Ok(());
        }
    };
    let mut verdict = checklist.judge(&readings);
    verdict.notes.extend(notes);
    output.line(title);
    report(&verdict, output);
    output.add_json("panel", json!(panel.name()));
    output.add_json("board", json!(board.name()));
    conclude(&verdict, output)
}

/// Fails if the `--save` path already exists. Called before measuring starts, so that no readings are wasted.
fn check_free(path: &Path) -> Result<(), Error> {
    if path.symlink_metadata().is_ok() {
        let message = format!(
            "{} is already there\n  give --save a new name, or delete it first",
            path.display()
        );
        return Err(bad_input(message));
    }
    Ok(())
}

fn read_file(path: &Path, checklist: &Checklist) -> Result<Readings, Error> {
    let is_stdin = path == Path::new("-");
    let origin = if is_stdin { "standard input".into() } else { path.to_string_lossy() };
    let mut bytes = Vec::new();
    let mut read =
        |source: &mut dyn Read| source.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes);
    let count = if is_stdin {
        read(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut file| read(&mut file))
    };
    let cause = match count {
        Ok(count) if count as u64 <= LARGEST_FILE_BYTES => {
            let readings = checklist.read(Text::decode(&bytes).raw(), &origin);
            return readings.map_err(bad_input);
        }
        Ok(_) => "it is over 1 MiB".to_owned(),
        Err(cause) => cause.to_string(),
    };
    let fix = "give a file that `wire-check --save` wrote, or fill in the one that `wire-check --steps` prints";
    Err(bad_input(format!("cannot read {origin}: {cause}\n  {fix}")))
}

fn report(verdict: &Verdict, output: &mut Output) {
    let cells = |row: &Row| {
        let failure = if row.has_limit { "FAIL" } else { "no limit" };
        let outcome = if row.passed { "pass" } else { row.volts.map_or("not taken", |_| failure) };
        let range = format!("{:.2} to {:.2}", row.least_volts, row.most_volts);
        let expected = if row.has_limit { range } else { "unknown".to_owned() };
        [
            row.step.clone(),
            row.pin.clone(),
            row.purpose.clone(),
            expected,
            cell(row.volts),
            outcome.to_owned(),
        ]
    };
    let header = ["step", "pin", "purpose", "expected V", "read V", "verdict"];
    output.section(&Table::new(header, verdict.readings.iter().map(cells)));
    output.notes(verdict.duty.iter().map(duty_sentence).chain(verdict.notes.iter().cloned()));
    output.notes(verdict.faults.iter().map(fault_sentence));
    output.set_json(json!(verdict));
}

fn duty_sentence(duty: &Duty) -> String {
    let Duty {
        percent, pixel_clock_mhz, narrowest_bit_ns, needed_bit_ns, clock_to_use_mhz, ..
    } = duty;
    format!(
        "The bit clock's duty cycle is {percent} %. At {pixel_clock_mhz} MHz the narrowest bit is {narrowest_bit_ns} ns, against {needed_bit_ns} ns wanted. The clock to use is {clock_to_use_mhz} MHz."
    )
}

/// Whether the finding is inconclusive: it stops the adapter from passing, but does not prove a fault.
fn is_doubt(finding: &Finding) -> bool {
    matches!(finding.kind, FaultKind::UnknownLimit | FaultKind::CoarseReading)
}

fn fault_sentence(finding: &Finding) -> String {
    let label = if is_doubt(finding) { "NOT CHECKED" } else { "FAULT" };
    let mut text = format!("{label}: {}. {}", finding.cause, finding.fix);
    match finding.alternatives.len() {
        0 => {}
        1..=MOST_ALTERNATIVES_SHOWN => {
            text += &format!(" The readings also fit this: {}.", finding.alternatives.join("; or "))
        }
        count => {
            text += &format!(" The readings also fit {count} other faults, which --json lists.")
        }
    }
    text.extend(
        finding
            .to_confirm
            .iter()
            .map(|reading| format!(" To be sure, add the reading `{reading}`.")),
    );
    text
}

fn conclude(verdict: &Verdict, output: &mut Output) -> Result<(), Error> {
    let missing = verdict.readings.iter().filter(|row| row.volts.is_none()).count();
    let (doubts, faults): (Vec<_>, Vec<_>) =
        verdict.faults.iter().partition(|finding| is_doubt(finding));
    let problem = match (faults.len(), missing) {
        _ if verdict.passed => {
            output.line("\nEvery reading is right. Build with the same link options but without --wire-check, and flash that. Before you plug the panel in, measure the pull-downs and the ramps, which this check cannot see: docs/first-light.md says how.");
            return Ok(());
        }
        (0, 0) if !doubts.is_empty() => format!("the adapter has not passed, as {}\n  {}", doubts[0].cause, doubts[0].fix),
        (0, 1) => "a reading was not taken, so the adapter has not passed\n  take it before you plug the panel in".to_owned(),
        (0, _) => format!("{missing} readings were not taken, so the adapter has not passed\n  take them before you plug the panel in"),
        (1, _) => "the check found a fault\n  put it right, and check again before you plug the panel in".to_owned(),
        (count, _) => format!("the check found {count} faults\n  put them right, and check again before you plug the panel in"),
    };
    Err(Error::new(ErrorKind::Violation, problem))
}
