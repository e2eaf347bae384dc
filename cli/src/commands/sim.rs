//! `sim`.

use paneldrive_spec::Panel;

use super::results::{Results, default_folder, in_folder, say_written};
use crate::arguments::SimArguments;
use crate::failure::Failure;
use crate::output::Output;

pub fn run(arguments: &SimArguments, output: &mut Output) -> Result<(), Failure> {
    let (board, picture) = (arguments.board.as_ref(), &arguments.picture);
    let panel = Panel::find(&arguments.plan.panel)?;
    let plan = arguments.plan.plan(&panel, board)?;
    let path = arguments.out.clone().unwrap_or_else(|| default_folder(&panel, "sim"));
    in_folder(&path, |folder| {
        let mut results = Results::begin(&plan, board, picture.pattern, folder, output)?;
        let outcome = results.simulate(picture, folder, output);
        results.report(outcome, folder, output)?;
        let waveform = if picture.vcd { "pins.vcd, " } else { "" };
        say_written(output, folder, &format!("frame.png, {waveform}report.html and report.json"));
        Ok(())
    })
}
