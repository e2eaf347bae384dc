//! The design as a Verilog core, for someone else's project. All that is written here is wiring.

mod example;
mod ports;
mod wrapper;

use paneldrive_hdl::{
    DesignError, EdpDriver, Outside, PanelDriver, STREAM_LATENCY_CLOCKS, stream_input_verilog,
    to_verilog,
};
use paneldrive_spec::Plan;

use crate::{Board, TopError};
use ports::Port;

/// What Verilator's `-Wall` says of rust-hdl's Verilog, and why each is harmless.
const WAIVERS: [(&str, &str); 7] = [
    ("DECLFILENAME", "the file holds many modules"),
    ("UNUSED", "blocks are shared between designs, and not all use every output"),
    ("WIDTH", "literals have 32 or 64 bits; the Verilog is tested against the Rust"),
    ("CMPCONST", "some limits are constants that cannot be exceeded"),
    ("PINCONNECTEMPTY", "unused outputs are left open"),
    ("UNOPTFLAT", "signals pass through one always block and back, with no true loop"),
    ("ALWCOMBORDER", "likewise"),
];

/// How a core takes its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelInput {
    /// It gives x and y, and takes the colour this many clocks later.
    Position(usize),
    /// AXI4-Stream video, with a clock of its own.
    Stream,
}

/// The core that carries out `plan`, an example and a table of the ports; with a `board`, also a wrapper
/// and constraints. Each is a file's name and its text.
///
/// # Errors
/// If `plan` was not made for `board` or has `remote_control`, or the latency is too long.
pub fn export(
    plan: &Plan,
    board: Option<&Board>,
    input: PixelInput,
) -> Result<Vec<(&'static str, String)>, TopError> {
    if plan.controlled_board().is_some() {
        return Err(DesignError::Unsuitable(
            "a core has no serial interface; plan it without `remote_control`".to_owned(),
        )
        .into());
    }
    let (driver_ports, pixel_ports) = (ports::of_driver(plan), ports::of_pixels(plan, input));
    let all_ports = [&driver_ports[..], &pixel_ports].concat();
    let mut files = vec![
        ("paneldrive_core.v", core(plan, input, &driver_ports, &pixel_ports)?),
        ("ports.md", ports::table(plan, &all_ports)),
    ];
    match board {
        None => files.push((
            "example.v",
            example::verilog(plan, input, "paneldrive_core", &driver_ports, &pixel_ports),
        )),
        Some(board) => {
            let wrapper = wrapper::of(board, plan, &driver_ports, &pixel_ports)?;
            files.extend([
                (
                    "example.v",
                    example::verilog(
                        plan,
                        input,
                        "paneldrive_board",
                        &wrapper.pins,
                        &wrapper.own_ports,
                    ),
                ),
                ("paneldrive_board.v", wrapper.verilog),
                (board.constraints_name(), wrapper.constraints),
            ]);
        }
    }
    Ok(files)
}

/// rust-hdl names every module after its place below `top`.
fn renamed(verilog: &str, name: &str) -> String {
    verilog
        .replace("module top(", &format!("module {name}("))
        .replace("endmodule // top\n", "endmodule\n")
        .replace("top$", &format!("{name}$"))
}

/// The declarations in a module's text that start with `keyword`, with their widths.
fn declared<'a>(module: &'a str, keyword: &'a str) -> impl Iterator<Item = (&'a str, u32)> {
    module.lines().filter_map(move |line| {
        let rest = line.trim().strip_prefix(keyword)?.strip_suffix(';')?;
        let top_bit = rest
            .split_once('[')
            .and_then(|(_, range)| range.split_once(':')?.0.parse::<u32>().ok());
        Some((rest.rsplit(' ').next()?, top_bit.map_or(1, |top_bit| top_bit + 1)))
    })
}

fn top_module(verilog: &str) -> &str {
    verilog
        .split_inclusive("endmodule")
        .find(|module| module.contains("module top("))
        .unwrap_or_default()
}

fn core(
    plan: &Plan,
    input: PixelInput,
    driver_ports: &[Port],
    pixel_ports: &[Port],
) -> Result<String, TopError> {
    let (latency_clocks, stream) = match input {
        PixelInput::Position(latency_clocks) => (latency_clocks, String::new()),
        PixelInput::Stream => {
            (STREAM_LATENCY_CLOCKS, renamed(&stream_input_verilog(plan)?, "paneldrive_stream"))
        }
    };
    let content = Outside { latency_clocks };
    let driver = match plan.edp() {
        Some(_) => to_verilog(Box::new(EdpDriver::new(plan, &content)?).as_mut())?,
        None => to_verilog(Box::new(PanelDriver::new(plan, &content)?).as_mut())?,
    };

    let copies = plan.panel().pixels_per_clock();
    let swap = u32::from(plan.lvds().is_some_and(|lvds| lvds.are_links_swapped));
    let given = |copy: u32| {
        let column = copy ^ swap;
        let level = |(name, place): (&str, u32)| match input {
            PixelInput::Position(_) => format!("{name}[{} +: 8]", 8 * column),
            PixelInput::Stream => format!("pixels[{} +: 8]", 24 * column + place),
        };
        (
            format!("given${copy}"),
            format!("{{{}}}", [("blue", 0), ("green", 8), ("red", 16)].map(level).join(", ")),
        )
    };
    let mut nets: Vec<(String, String)> =
        (0..copies).map(given).chain([("asked$0".to_owned(), "asked".to_owned())]).collect();
    nets.extend(ports::by_driver_port(driver_ports));
    let net = |port: &str| nets.iter().find(|(name, _)| name == port).map(|(_, net)| net.clone());
    let inputs = declared(top_module(&driver), "input")
        .map(|(port, bits)| (port, net(port).unwrap_or(format!("{bits}'b0"))));
    let outputs = declared(top_module(&driver), "output")
        .map(|(port, _)| (port, net(port).unwrap_or_default()));
    let pixel_wiring = match input {
        PixelInput::Position(_) => "    assign {active, frame, y, x} = asked;\n".to_owned(),
        PixelInput::Stream => {
            let stream_ports = ["tdata", "tuser", "tlast", "tvalid", "tready"]
                .map(|name| (name, format!("s_axis_{name}")));
            let others = [
                ("stream_clock", "s_axis_aclk"),
                ("clock", ports::pixel_clock(plan)),
                ("asked", "asked"),
                ("pixels", "pixels"),
                ("fault", "stream_fault"),
            ];
            let connections =
                stream_ports.into_iter().chain(others.map(|(port, net)| (port, net.to_owned())));
            format!(
                "    wire [{}:0] pixels;\n{}",
                24 * copies - 1,
                ports::instance("paneldrive_stream stream", connections)
            )
        }
    };
    let [waivers, ends] = ["off", "on"].map(|state| {
        WAIVERS
            .map(|(rule, why)| {
                format!(
                    "/* verilator lint_{state} {rule} */{}\n",
                    if state == "off" { format!(" // {why}") } else { String::new() }
                )
            })
            .concat()
    });
    Ok(format!(
        "// Made by paneldrive for {}: {}. ports.md describes the ports.\n// Registers take their first values from `initial`, and there is no reset.\n{waivers}\n{}    wire [40:0] asked;\n{pixel_wiring}{}endmodule\n{}{stream}\n{ends}",
        plan.panel().name(),
        plan.mode(),
        ports::header("paneldrive_core", &[driver_ports, pixel_ports].concat()),
        ports::instance("paneldrive_driver driver", inputs.chain(outputs)),
        renamed(&driver, "paneldrive_driver"),
    ))
}
