//! `doctor`.

use paneldrive::{Error, Event};
use paneldrive_boards::Board;
use paneldrive_sim::Table;
use paneldrive_spec::Text;
use paneldrive_tools::{Tool, install_simulators};
use serde_json::json;

use crate::output::{Output, cell};

/// A command's requirements, as (command, JSON keys that report its readiness, tools needed).
type Need = (String, Vec<String>, Vec<Tool>);

pub fn run(install_tools: bool, output: &mut Output) -> Result<(), Error> {
    if install_tools {
        let mut listener = output.listener();
        // The simulators are large and optional, so `doctor` installs them but `build --install-tools` does not.
        if let Err(cause) = install_simulators(|step| listener(Event::Step(step))) {
            listener(Event::Note(&format!("note: for `verify` and `serve`, {cause}")));
        }
        paneldrive::install_tools(Board::all(), &mut listener)?;
    }
    let mut families: Vec<&Board> = Vec::new();
    for board in Board::all() {
        let is_new = families.iter().all(|other| other.family_name() != board.family_name());
        families.extend(is_new.then_some(board));
    }
    let of_families = |command: &'static str, tools: fn(&Board) -> Vec<Tool>| {
        families.iter().enumerate().map(move |(index, board)| {
            // For compatibility, the unsuffixed keys `can_build` and `can_verify` refer to the first family, iCE40.
            let keys = (index == 0).then(|| format!("can_{command}")).into_iter();
            let keys = keys.chain([format!("can_{command}_{}", board.family_name())]);
            (format!("{command} for {}", board.family_name()), keys.collect(), tools(board))
        })
    };
    let mut needs: Vec<Need> = of_families("build", |board| board.builders().to_vec()).collect();
    needs.extend(of_families("verify", |board| [board.unpackers(), Tool::SIMULATORS].concat()));
    let programmer = Tool::PROGRAMMERS.iter().find(|tool| tool.locate().is_ok());
    let alone = |command: &str, key: &str, tools: &[Tool]| {
        (command.to_owned(), vec![key.to_owned()], tools.to_vec())
    };
    needs.push(alone(
        "serve, and sim --engine verilator",
        "can_simulate_verilog",
        Tool::SIMULATORS,
    ));
    needs.push(alone("import of a PDF", "can_read_pdf", &[Tool::Pdftotext]));
    needs.push(alone("flash", "can_flash", &[*programmer.unwrap_or(&Tool::PROGRAMMERS[0])]));

    list_tools(&needs, output);
    output.line("\nsim: ready, it needs no outside tool");
    for (command, keys, tools) in &needs {
        let missing: Vec<Tool> =
            tools.iter().copied().filter(|tool| tool.locate().is_err()).collect();
        keys.iter().for_each(|key| output.add_json(key, json!(missing.is_empty())));
        output.line(format_args!(
            "{command}: {}",
            if missing.is_empty() { "ready" } else { "not ready" }
        ));
        for alike in missing.chunk_by(|a, b| a.install_hint() == b.install_hint()) {
            let names = Vec::from_iter(alike.iter().map(|tool| tool.name())).join(", ");
            output.line(format_args!("  for {names}, {}", alike[0].install_hint()));
        }
    }
    if let Some(only) = programmer.filter(|tool| **tool != Tool::PROGRAMMERS[0]) {
        let preferred = Tool::PROGRAMMERS[0];
        output.line(format_args!(
            "  {only} writes only some boards; for {preferred}, {}",
            preferred.install_hint()
        ));
    }
    Ok(())
}

/// Lists each tool once, under the first command that needs it.
fn list_tools(needs: &[Need], output: &mut Output) {
    let needed =
        needs.iter().filter(|(command, ..)| command != "flash").flat_map(|(command, _, tools)| {
            tools.iter().map(|tool| (*tool, command.split(' ').next().unwrap_or_default()))
        });
    let (mut listed, mut rows, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (tool, command) in needed.chain(Tool::PROGRAMMERS.iter().map(|tool| (*tool, "flash"))) {
        if listed.contains(&tool) {
            continue;
        }
        listed.push(tool);
        let (path, version) =
            (tool.locate().ok().map(|path| Text::new(path.to_string_lossy())), tool.version());
        let place = path.as_ref().map_or("not found".to_owned(), Text::to_string);
        let number = cell(version.as_deref().map(version_number));
        rows.push([tool.name().to_owned(), command.to_owned(), number, place]);
        values.push(json!({
            "name": tool.name(), "command": command, "found": path.is_some(), "path": path,
            "version": version, "install": tool.install_hint(),
        }));
    }
    output.table(&Table::new(["tool", "for", "version", "path"], rows));
    output.set_json(json!({ "tools": values }));
}

/// Shortens a tool's version line to its first word with a dotted number, to keep the table narrow.
fn version_number(line: &str) -> &str {
    let is_number = |word: &&str| word.contains('.') && word.contains(|c: char| c.is_ascii_digit());
    line.split([' ', '(', ')']).find(is_number).unwrap_or(line)
}
