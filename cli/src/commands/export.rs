//! `export`.

use paneldrive_boards::{PixelInput, export};
use serde_json::json;

use super::folders::{default_folder, in_folder, say_written};
use crate::arguments::{ExportArguments, InputName};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::tables::plan_summary;

pub fn run(arguments: &ExportArguments, output: &mut Output) -> Result<(), Failure> {
    let input = match (arguments.input, arguments.latency) {
        (InputName::Xy, latency_clocks) => PixelInput::Position(latency_clocks.unwrap_or(0)),
        (InputName::Stream, None) => PixelInput::Stream,
        (InputName::Stream, Some(_)) => {
            return Err(Failure::new(
                Status::BadInput,
                "--latency is for --input xy; leave it out",
            ));
        }
    };
    let (board, panel) = (arguments.board.as_ref(), arguments.plan.panel.open()?);
    let plan = arguments.plan.choices.plan_or_advice(&panel, board)?;
    let files = export(&plan, board, input)?;
    let path = arguments.out.clone().unwrap_or_else(|| {
        default_folder(&arguments.plan.panel.name_or_path, Some(&panel), "core")
    });
    in_folder(&path, |folder| {
        if folder.target().is_some() {
            return Err(Failure::new(
                Status::BadInput,
                format!("{} holds a build\n  give another --out", path.display()),
            ));
        }
        // An earlier export may have been for another board, or for none.
        ["paneldrive_board.v", "top.pcf", "top.lpf"]
            .into_iter()
            .try_for_each(|name| folder.remove_own(name))?;
        for (name, text) in &files {
            folder.write(name, text.as_bytes())?;
        }
        output.line(panel.name());
        plan_summary(&plan, board)?.into_iter().for_each(|line| output.line(line));
        let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
        say_written(output, folder, &names.join(", "));
        output.set_json(json!({ "panel": panel.name(), "board": board.map(|board| board.name()), "mode": plan.mode(), "files": names }));
        Ok(())
    })
}
