//! `wiring`.

use std::path::PathBuf;

use paneldrive_boards::{Board, Connection, Wiring};
use paneldrive_sim::Table;
use paneldrive_spec::BoardLimits;
use serde_json::json;

use super::folders::{default_folder, in_folder, refuse_anothers_bitstream, say_written};
use crate::arguments::PanelArguments;
use crate::failure::Failure;
use crate::output::Output;
use crate::tables::cell;

pub const DIAGRAM: &str = "wiring.svg";

pub fn run(
    arguments: &PanelArguments,
    board: Board,
    out: Option<PathBuf>,
    output: &mut Output,
) -> Result<(), Failure> {
    let panel = arguments.open()?;
    let wiring = Wiring::new(&panel, &board).map_err(|error| {
        Failure::from(error)
            .naming_another_board(Some(&board), |other| Wiring::new(&panel, other).is_ok())
    })?;
    output.line(format_args!("{} to {}", board.title(), panel.name()));
    print(&wiring, output);

    in_folder(
        &out.unwrap_or_else(|| default_folder(&arguments.name_or_path, Some(&panel), board.name())),
        |folder| {
            refuse_anothers_bitstream(folder, &panel, Some(&board))?;
            let diagram = folder.write(DIAGRAM, wiring.to_svg().as_bytes())?;
            say_written(output, folder, DIAGRAM);
            output.set_json(json!({
                "panel": panel.name(),
                "board": board.name(),
                "connections": wiring.connections(),
                "warnings": wiring.warnings(),
                "notes": wiring.notes(),
                "diagram": diagram.to_string_lossy(),
            }));
            Ok(())
        },
    )
}

pub fn print(wiring: &Wiring, output: &mut Output) {
    let cells = |wire: &Connection| {
        [
            wire.signal.clone(),
            wire.from.clone(),
            cell(wire.ball),
            wire.parts.clone(),
            wire.to.clone(),
            wire.pins_text(),
        ]
    };
    output.section(&Table::new(
        ["signal", "header pin", "ball", "through", "to", "connector"],
        wiring.connections().into_iter().map(cells),
    ));
    output.notes(wiring.warnings().iter().map(|warning| format!("WARNING: {warning}")));
    output.notes(wiring.notes());
}
