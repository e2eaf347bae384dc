//! `doctor`.

use paneldrive_boards::{Tool, ToolError, Toolchain};
use paneldrive_sim::Table;
use paneldrive_spec::Text;
use serde_json::json;

use crate::failure::Failure;
use crate::output::Output;
use crate::progress;
use crate::tables::cell;

pub fn toolchain(may_install: bool) -> Result<Toolchain, ToolError> {
    if may_install {
        Toolchain::find_or_install(progress::spinner("looking for the tools"))
    } else {
        Toolchain::find()
    }
}

pub fn run(install_tools: bool, output: &mut Output) -> Result<(), Failure> {
    if install_tools {
        toolchain(true)?;
    }
    let (mut rows, mut values) = (Vec::new(), Vec::new());
    for (command, tools) in [("build", Tool::BUILDERS), ("flash", Tool::PROGRAMMERS)] {
        for tool in tools {
            let path = tool.locate().map(|path| Text::new(path.to_string_lossy()));
            let version = tool.version();
            let place = path.as_ref().map_or("not found".to_owned(), Text::to_string);
            rows.push([tool.name().to_owned(), command.to_owned(), place, cell(version.as_ref())]);
            values.push(json!({
                "name": tool.name(), "command": command, "found": path.is_some(), "path": path,
                "version": version, "install": tool.install_hint(),
            }));
        }
    }
    output.table(&Table::new(["tool", "for", "path", "version"], rows));

    let can_build = Toolchain::find().is_ok();
    let can_flash = Tool::PROGRAMMERS.iter().any(|tool| tool.locate().is_some());
    let state = |command: &str, is_ready: bool, tool: Tool| {
        if is_ready {
            format!("{command}: ready")
        } else {
            format!("{command}: not ready; {}", tool.install_hint())
        }
    };
    output.line("\nsim: ready, it needs no outside tool");
    output.line(state("build", can_build, Tool::Yosys));
    output.line(state("flash", can_flash, Tool::Iceprog));
    output.set_json(json!({ "tools": values, "can_build": can_build, "can_flash": can_flash }));
    Ok(())
}
