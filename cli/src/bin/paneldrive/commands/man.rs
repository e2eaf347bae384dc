//! `man`.

use std::path::Path;

use clap::CommandFactory;
use clap_mangen::Man;
use paneldrive::Error;
use serde_json::json;

use super::folders::say_written;
use crate::arguments::Arguments;
use crate::bad_input;
use crate::output::Output;

pub fn run(folder: Option<&Path>, output: &mut Output) -> Result<(), Error> {
    let program = Arguments::command().disable_help_subcommand(true);
    let unwritable = |cause| {
        bad_input(format!("cannot write the pages: {cause}\n  give a folder that you can write"))
    };
    let Some(folder) = folder else {
        let mut page = Vec::new();
        Man::new(program).render(&mut page).map_err(unwritable)?;
        let page = String::from_utf8_lossy(&page);
        output.line(page.trim_end());
        output.set_json(json!({ "page": page }));
        return Ok(());
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(program, folder))
        .map_err(unwritable)?;
    say_written(output, folder, "paneldrive.1 and a page for each command");
    output.set_json(json!({ "folder": folder.to_string_lossy() }));
    Ok(())
}
