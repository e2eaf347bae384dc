//! `build`.

use paneldrive_boards::{BuildError, OutputFolder, Wiring};
use paneldrive_spec::{Panel, Plan, Text};

use super::doctor::toolchain;
use super::results::{Results, default_folder, in_folder, say_written};
use super::wiring::DIAGRAM;
use crate::arguments::BuildArguments;
use crate::failure::Failure;
use crate::output::Output;
use crate::progress;

pub fn run(arguments: &BuildArguments, output: &mut Output) -> Result<(), Failure> {
    let board = &arguments.board;
    let panel = Panel::find(&arguments.plan.panel);
    let path = match (&arguments.out, &panel) {
        (Some(path), _) => path.clone(),
        (None, Ok(panel)) => default_folder(panel, board.name()),
        (None, Err(_)) => return Ok(panel.map(drop)?),
    };
    in_folder(&path, |folder| {
        // First of all, so that no failure leaves an older bitstream for `flash` to find.
        folder.remove_own(OutputFolder::BITSTREAM)?;
        let panel = panel?;
        let plan = arguments.plan.plan(&panel, Some(board))?;
        folder.clear(OutputFolder::BITSTREAM)?;

        let pattern = arguments.picture.pattern;
        let mut results = Results::begin(&plan, Some(board), pattern, folder, output)?;
        let outcome = make_bitstream(arguments, &plan, &mut results, folder, output);
        let bitstream = results.report(outcome, folder, output)?;
        folder.write_bitstream(&bitstream, board, &panel, &pattern.to_string())?;

        let picture = if arguments.no_sim { "" } else { "frame.png, " };
        say_written(
            output,
            folder,
            &format!("top.bin, {DIAGRAM}, {picture}report.html and report.json"),
        );
        let path = Text::new(path.display().to_string());
        output.line(format_args!("Nothing has run on hardware. Check the wiring with the panel unplugged, after: paneldrive flash {path}"));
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
    folder.write(DIAGRAM, Wiring::new(plan.panel(), board).to_svg().as_bytes())?;
    let tools = toolchain(arguments.install_tools)?;
    if !arguments.no_sim {
        results.simulate(&arguments.picture, folder, output)?;
    }
    let design = board.design(plan, arguments.picture.pattern.source(plan.mode()))?;
    let built =
        design.build(&tools, folder, progress::spinner("building")).inspect_err(|error| {
            if let BuildError::TimingMissed { fit, .. } = error {
                results.fit = Some(fit.as_ref().clone());
            }
        })?;
    results.fit = Some(built.fit);
    Ok(built.bitstream)
}
