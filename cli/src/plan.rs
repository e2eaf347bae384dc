//! Planning a design. When a plan fails, the error suggests a board or a flag that would work.

use std::path::Path;

use paneldrive_boards::Board;
use paneldrive_spec::{BoardLimits, Overrides, Panel, Plan, ReadOptions};

use crate::Error;

/// Opens a panel as [`Panel::find`] does, but also accepts a PDF datasheet.
pub(crate) fn open_panel(name_or_path: &Path) -> Result<Panel, Error> {
    let mut options = ReadOptions::default();
    options.pdf_reader = Some(paneldrive_tools::PDF_READER);
    Ok(Panel::open(name_or_path, &options)?)
}

pub(crate) fn limits(board: Option<&Board>) -> Option<&dyn BoardLimits> {
    board.map(|board| board as &dyn BoardLimits)
}

/// Returns the plan for driving `panel` from `board`. With no board, no PLL restricts the pixel clock.
///
/// # Errors
/// If a limit would be broken. The error names another board on which the same plan would work, if there is one.
pub fn plan(panel: &Panel, board: Option<&Board>, overrides: &Overrides) -> Result<Plan, Error> {
    let on = |board: Option<&Board>| Plan::new(panel, limits(board), overrides);
    on(board).map_err(|error| {
        let mut error = Error::from(error);
        let mut halved = overrides.clone();
        halved.live_half_size = true;
        if overrides.live_input.is_some() && Plan::new(panel, limits(board), &halved).is_ok() {
            error = Error::new(
                error.kind(),
                format!("{error}\n  --scale 2 works, at half the panel's size"),
            );
        }
        error.naming_another_board(board, |other| on(Some(other)).is_ok())
    })
}

/// Like [`plan`], but the design includes the serial interface only if `has_control` is true.
pub(crate) fn plan_with_control(
    panel: &Panel,
    board: Option<&Board>,
    overrides: &Overrides,
    has_control: bool,
) -> Result<Plan, Error> {
    let mut overrides = overrides.clone();
    overrides.remote_control = has_control;
    plan(panel, board, &overrides)
}
