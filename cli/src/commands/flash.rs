//! `flash`.

use std::path::Path;

use paneldrive_spec::Text;
use serde_json::json;

use crate::failure::Failure;
use crate::output::{Output, tell};
use crate::progress;

pub fn run(folder: &Path, output: &mut Output) -> Result<(), Failure> {
    let flashed = progress::while_doing("flashing", || paneldrive_boards::flash(folder))?;
    if !flashed.is_as_built {
        tell(
            "warning: the folder has no record that `paneldrive build` made this bitstream; check it before plugging a panel in",
        );
    }
    let bitstream = Text::new(flashed.bitstream.display().to_string());
    output.line(format_args!("{} wrote {bitstream} to the board", flashed.tool));
    output.set_json(json!({ "bitstream": bitstream, "tool": flashed.tool.name(), "as_built": flashed.is_as_built }));
    Ok(())
}
