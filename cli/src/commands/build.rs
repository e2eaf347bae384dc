//! `build`.

use paneldrive_boards::{BuildError, OutputFolder, Wiring};
use paneldrive_spec::{Plan, Text};
use paneldrive_tools::{Tool, install_builders};
use serde_json::json;

use super::folders::{default_folder, in_folder, say_written};
use super::results::{self, Results};
use super::sim::simulate;
use super::wiring::DIAGRAM;
use crate::arguments::BuildArguments;
use crate::failure::Failure;
use crate::output::Output;
use crate::progress;
use crate::source::{EXPECTED, Source};

pub fn run(arguments: &BuildArguments, output: &mut Output) -> Result<(), Failure> {
    let board = &arguments.board;
    let Some(name_or_path) = &arguments.panel else { return build_probe(arguments, output) };
    let panel = arguments.reading.open(name_or_path);
    let mut choices = arguments.choices.clone();
    choices.remote_control = !arguments.no_control;
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_folder(name_or_path, panel.as_ref().ok(), board.name()));
    in_folder(&path, |folder| {
        remove_earlier(folder)?;
        let panel = panel?;
        let plan = choices.plan_or_advice(&panel, Some(board))?;
        folder.clear_bitstreams()?;

        install_if_asked(arguments)?;
        let source = Source::open(&arguments.simulation.source, &panel, Some(board))?;
        let mut results = Results::of_plan(&plan, Some(board), &source, output)?;
        let outcome = make_bitstream(arguments, &plan, &mut results, folder, output);
        let bitstream = results.report(outcome, folder, output)?;
        if let Some(shown) = source.to_keep() {
            folder.write(EXPECTED, &shown.to_png())?;
        }
        folder.write_bitstream(&bitstream, board, &panel, &source.name)?;

        let picture = if arguments.no_sim { "" } else { "frame.png, " };
        say_written(
            output,
            folder,
            &format!("{}, {DIAGRAM}, {picture}report.html and report.json", board.bitstream_name()),
        );
        let path = Text::new(path.display().to_string());
        output.line(format_args!("To check what was built: paneldrive verify {path}"));
        output.line(format_args!(
            "Nothing has run on hardware, so keep the panel unplugged for: paneldrive flash {path}"
        ));
        Ok(())
    })
}

/// First of all, so that no failure leaves an older bitstream for `flash` to find.
fn remove_earlier(folder: &mut OutputFolder) -> Result<(), Failure> {
    folder.remove_own_bitstream()?;
    folder.remove_own(EXPECTED)?;
    results::remove_earlier(folder)
}

fn install_if_asked(arguments: &BuildArguments) -> Result<(), Failure> {
    if arguments.install_tools {
        install_builders(arguments.board.builders(), progress::spinner("looking for the tools"))?;
    }
    Ok(())
}

fn build_probe(arguments: &BuildArguments, output: &mut Output) -> Result<(), Failure> {
    let board = &arguments.board;
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_folder("probe".as_ref(), None, board.name()));
    in_folder(&path, |folder| {
        remove_earlier(folder)?;
        install_if_asked(arguments)?;
        Tool::require(board.builders())?;
        let (built, wiring) =
            (board.probe()?.build(folder, progress::spinner("building"))?, Wiring::of_probe(board));
        folder.write(DIAGRAM, wiring.to_svg().as_bytes())?;
        folder.write_probe(&built.bitstream, board)?;
        super::wiring::print(&wiring, output);
        say_written(output, folder, &format!("{} and {DIAGRAM}", board.bitstream_name()));
        output.line(format_args!(
            "Next: paneldrive flash {}, then paneldrive detect",
            Text::new(path.display().to_string())
        ));
        output.set_json(json!(built.fit));
        [("board", json!(board.name())), ("source", json!("probe")), ("passed", json!(true))]
            .into_iter()
            .for_each(|(key, value)| output.add_json(key, value));
        Ok(())
    })
}

fn make_bitstream(
    arguments: &BuildArguments,
    plan: &Plan,
    results: &mut Results<'_>,
    folder: &mut OutputFolder,
    output: &mut Output,
) -> Result<Vec<u8>, Failure> {
    let board = &arguments.board;
    folder.write(DIAGRAM, Wiring::new(plan.panel(), board)?.to_svg().as_bytes())?;
    Tool::require(board.builders())?;
    if !arguments.no_sim {
        simulate(plan, &arguments.simulation, results, folder, output)?;
    }
    let design = board.design(plan, results.source.content())?;
    let built = design.build(folder, progress::spinner("building")).inspect_err(|error| {
        if let BuildError::TimingMissed { fit, .. } = error {
            results.fit = Some(fit.as_ref().clone());
        }
    })?;
    results.fit = Some(built.fit);
    Ok(built.bitstream)
}
