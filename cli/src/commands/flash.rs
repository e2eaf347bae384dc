//! `flash`.

use std::path::Path;

use paneldrive_boards::RemoteError;
use paneldrive_spec::Text;
use serde_json::json;

use crate::arguments::PortArgument;
use crate::failure::Failure;
use crate::output::{Output, tell};
use crate::progress;

/// With no `port`, nothing is asked of the board first.
pub fn run(folder: &Path, port: Option<&PortArgument>, output: &mut Output) -> Result<(), Failure> {
    let mut was_powered_down = false;
    let power_down = || {
        let outcome = port.map(|port| {
            port.open().and_then(|mut remote| remote.power_off().map(|()| !remote.is_probe()))
        });
        match outcome {
            Some(Ok(had_panel)) => was_powered_down = had_panel,
            None | Some(Err(RemoteError::NoBoard)) => {}
            Some(Err(RemoteError::NoAnswer(_) | RemoteError::Foreign(_))) => {
                tell("note: none of our designs answers, so no panel was powered down first")
            }
            Some(Err(error)) => {
                tell("note: --no-power-down flashes without asking the board");
                return Err(error);
            }
        }
        Ok(())
    };
    let flashed =
        progress::while_doing("flashing", || paneldrive_boards::flash(folder, power_down))?;
    if was_powered_down {
        output.line("The panel was powered down first");
    }
    if !flashed.is_as_built {
        tell(
            "warning: the folder has no record that `paneldrive build` made this bitstream; check it before plugging a panel in",
        );
    }
    let bitstream = Text::new(flashed.bitstream.display().to_string());
    output.line(format_args!("{} wrote {bitstream} to the board", flashed.tool));
    output.set_json(json!({ "bitstream": bitstream, "tool": flashed.tool.name(), "as_built": flashed.is_as_built, "powered_down": was_powered_down }));
    Ok(())
}
