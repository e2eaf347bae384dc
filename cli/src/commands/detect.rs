//! `detect`.

use paneldrive_boards::Board;
use paneldrive_spec::{Panel, ReadOptions, Text};
use serde_json::json;

use super::folders::write_new_file;
use super::show::describe;
use crate::arguments::{Choices, DetectArguments};
use crate::failure::Failure;
use crate::output::{Output, tell};
use crate::progress;

pub fn run(arguments: &DetectArguments, output: &mut Output) -> Result<(), Failure> {
    let (options, mut remote) = (arguments.reading.options()?, arguments.port.open()?);
    let edid = progress::while_doing("reading the EDID", || remote.edid())?;
    let read = Panel::from_bytes(&edid, "the panel's EDID", &options)?;
    read.warnings().iter().for_each(|warning| tell(&format!("warning: {warning}")));
    let built_in = Panel::built_in()
        .into_iter()
        .find(|panel| panel.edid() == Some(&edid[..]) && options == ReadOptions::default());
    let (panel, choices) = (built_in.as_ref().unwrap_or(&read), Choices::default());
    if let Some(path) = &arguments.save {
        write_new_file(path, panel.toml())?;
    }
    describe(panel, &choices, arguments.board, output)?;

    let boards =
        arguments.board.into_iter().chain(remote.board()).chain(Board::all().iter().copied());
    let board = boards.into_iter().find(|board| choices.plan(panel, Some(board)).is_ok());
    let saved = arguments
        .save
        .as_ref()
        .map(|path| quoted(&Text::new(path.display().to_string()).to_string()));
    let next = board.map(|board| match saved.or(built_in.as_ref().map(Panel::short_name)) {
        Some(name) => format!("paneldrive build {name} --board {}", board.name()),
        None => format!(
            "paneldrive detect --save my-panel.toml && paneldrive build my-panel.toml --board {}",
            board.name()
        ),
    });
    let next = next.map(|next| match &arguments.port.port {
        Some(port) => next.replace(
            "detect --save",
            &format!("detect --port {} --save", quoted(&Text::new(port).to_string())),
        ),
        None => next,
    });
    output.line(
        next.as_ref().map_or("\nNone of the boards can drive it.".to_owned(), |next| {
            format!("\nNext: {next}")
        }),
    );
    output.add_json("edid", json!(hex::encode(&edid)));
    output.add_json("next", json!(next));
    Ok(())
}

/// For a POSIX shell.
fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "._/-".contains(c)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}
