//! `doctor`.

use paneldrive_sim::Table;
use paneldrive_spec::Text;
use paneldrive_tools::{Tool, install_builders};
use serde_json::json;

use crate::failure::Failure;
use crate::output::Output;
use crate::progress;
use crate::tables::cell;

pub fn run(install_tools: bool, output: &mut Output) -> Result<(), Failure> {
    if install_tools {
        install_builders(
            &[Tool::BUILDERS, &Tool::ECP5_BUILDERS[1..]].concat(),
            progress::spinner("looking for the tools"),
        )?;
    }
    let (mut rows, mut values) = (Vec::new(), Vec::new());
    let groups = [
        ("build", Tool::BUILDERS),
        ("build", &Tool::ECP5_BUILDERS[1..]),
        ("verify", Tool::UNPACKERS),
        ("verify", Tool::SIMULATORS),
        ("flash", Tool::PROGRAMMERS),
    ];
    for (command, tools) in groups {
        for tool in tools {
            let path = tool.locate().ok().map(|path| Text::new(path.to_string_lossy()));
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

    let has = |tools| Tool::require(tools).is_ok();
    let mut value = json!({ "tools": values });
    output.line("\nsim: ready, it needs no outside tool");
    for (command, key, is_ready, tool) in [
        ("sim --engine verilator", "can_simulate_verilog", has(Tool::SIMULATORS), Tool::Verilator),
        ("build", "can_build", has(Tool::BUILDERS), Tool::Yosys),
        ("build --board ecp5-evn", "can_build_ecp5", has(Tool::ECP5_BUILDERS), Tool::NextpnrEcp5),
        ("verify", "can_verify", has(Tool::UNPACKERS) && has(Tool::SIMULATORS), Tool::IceboxVlog),
        ("flash", "can_flash", Tool::PROGRAMMERS.chunks(1).any(has), Tool::Iceprog),
    ] {
        output.line(if is_ready {
            format!("{command}: ready")
        } else {
            format!("{command}: not ready; {}", tool.install_hint())
        });
        value[key] = json!(is_ready);
    }
    output.set_json(value);
    Ok(())
}
