//! `wiring`.

use std::path::PathBuf;

use paneldrive::{Error, Overrides};
use paneldrive_boards::{Board, Connection, InputWire, Wiring};
use paneldrive_sim::Table;
use paneldrive_spec::BoardLimits;
use serde_json::json;

use super::folders::{chosen_folder, say_written};
use crate::arguments::{InputArguments, PanelArguments};
use crate::bad_input;
use crate::output::{Output, cell};

pub fn run(
    arguments: &PanelArguments,
    board: Board,
    (is_live, input): (bool, &InputArguments),
    out: Option<PathBuf>,
    output: &mut Output,
) -> Result<(), Error> {
    let panel = arguments.open()?;
    let folder = chosen_folder(out.as_ref(), &arguments.name_or_path, Some(&panel), board.name());
    let (wiring, diagram) = if is_live {
        paneldrive::write_live_wiring_with(
            &panel,
            &board,
            &input.overrides(),
            &folder,
            &mut output.listener(),
        )?
    } else if input.overrides() == Overrides::default() {
        paneldrive::write_wiring(&panel, &board, &folder, &mut output.listener())?
    } else {
        let advice =
            "--scale and --input-bits are for live video\n  give --source rgb, or leave them out";
        return Err(bad_input(advice));
    };
    output.line(format_args!("{} to {}", board.title(), panel.name()));
    print(&wiring, output);
    say_written(output, &folder, "wiring.svg and parts.csv");
    output.set_json(json!({
        "panel": panel.name(),
        "board": board.name(),
        "connections": wiring.connections(),
        "inputs": wiring.inputs(),
        "warnings": wiring.warnings(),
        "notes": wiring.notes(),
        "diagram": diagram.to_string_lossy(),
    }));
    Ok(())
}

pub fn print(wiring: &Wiring, output: &mut Output) {
    let input_cells = |wire: &InputWire| {
        let note = if wire.is_optional { " (optional)" } else { "" };
        [
            format!("{}{note}", wire.signal),
            wire.pi_text(),
            wire.dvi_output.clone(),
            wire.parts.clone(),
            wire.to.clone(),
            cell(wire.ball),
        ]
    };
    if !wiring.inputs().is_empty() {
        output.section(&Table::new(
            ["signal", "from the Raspberry Pi", "or a DVI module", "through", "header pin", "ball"],
            wiring.inputs().iter().map(input_cells),
        ));
    }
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
