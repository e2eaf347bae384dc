//! Exports the design as a Verilog core for use in another project, with documentation and an optional board wrapper.
//! The Verilog that this module adds around the design's logic is only wiring and vendor primitives.

mod core;
mod example;
mod fusesoc;
mod pixels;
mod ports_page;
mod xilinx7;

use paneldrive_spec::Plan;

use self::core::{Core, declaration_of, verilog_ports};
use crate::board::Board;
use crate::build::top::{Top, TopError};
use crate::build::verilog::output;
pub use pixels::PixelInput;
pub use xilinx7::Xilinx7;

const WRAPPER_FILE: &str = "paneldrive_board.v";

/// Returns the name and text of each file of an export: the core that implements `plan`, a page about its ports, an
/// example and a FuseSoC core file. If `board` is given, the export also has a wrapper and constraints.
///
/// # Errors
/// If `plan` was not made for `board`, `plan` has `remote_control`, or the latency in `input` is too long.
pub fn export(
    plan: &Plan,
    board: Option<&Board>,
    input: PixelInput,
) -> Result<Vec<(&'static str, String)>, TopError> {
    let core = Core::new(plan, input)?;
    let (clock, pixel_ports) = (core.pixel_clock, verilog_ports(&core.pixel_ports));
    let page = ports_page::of_core(plan, &core);
    let mut files = vec![(core::FILE, core.verilog), (ports_page::FILE, page)];
    let Some(board) = board else {
        let outer = verilog_ports(&core.link_ports);
        let example = example::verilog(plan, input, clock, core.declaration, outer, &pixel_ports)?;
        files.extend([(example::FILE, example), fusesoc::file(plan, None)]);
        return Ok(files);
    };

    board.check_safe().map_err(|error| TopError::Unsupported(error.to_string()))?;
    let own_ports = [&[output(clock, 1)], &pixel_ports[..]].concat();
    let mut top = Top::new(board, plan, "paneldrive_board", &own_ports)?;
    top.module.instance_with("core", Ok(core.declaration), &|port| Some(port.to_owned()));
    let (pins, constraints) =
        (top.pin_ports(), board.constraints_for(&top, &format!("{}.", example::INSTANCE)));
    let wrapper = top.module.finish()?;
    let example = example::verilog(plan, input, clock, declaration_of(&wrapper), pins, &own_ports)?;
    files.extend([
        (example::FILE, example),
        (
            WRAPPER_FILE,
            format!("// The core, with a board's PLL, pads, buttons and LEDs.\n{}", wrapper.text),
        ),
        (board.constraints_name(), constraints),
        fusesoc::file(plan, Some(WRAPPER_FILE)),
    ]);
    Ok(files)
}
