//! A board's own top level, with the core in the driver's place and the pixel ports brought out.

use paneldrive_hdl::Pattern;
use paneldrive_spec::Plan;

use super::ports::{self, Port, port};
use super::{declared, renamed, top_module};
use crate::{Board, TopError};

pub struct Wrapper {
    pub verilog: String,
    /// For the example's top level.
    pub constraints: String,
    pub pins: Vec<Port>,
    /// Those that face the user's logic.
    pub own_ports: Vec<Port>,
}

pub fn of(
    board: &Board,
    plan: &Plan,
    driver_ports: &[Port],
    pixel_ports: &[Port],
) -> Result<Wrapper, TopError> {
    let design = board.design(plan, &Pattern::Bars)?;
    let top = top_module(&design.verilog);
    let pins_of = |keyword, direction| {
        declared(top, keyword).map(move |(name, bits)| port(direction, bits, name, ""))
    };
    let pins = pins_of("input", "in").chain(pins_of("output", "out")).collect();
    let clock = ports::pixel_clock(plan);
    let own_ports = [&[port("out", 1, clock, "")], pixel_ports].concat();

    let part = |(index, port): (usize, &Port)| {
        let below =
            driver_ports[..index].iter().filter(|other| other.driver_port == port.driver_port);
        let slice = format!("[{} +: {}]", below.map(|other| other.bits).sum::<u32>(), port.bits);
        (
            port.name.clone(),
            format!("driver${}{}", port.driver_port, if port.bits > 1 { &slice } else { "" }),
        )
    };
    let connections = driver_ports
        .iter()
        .enumerate()
        .map(part)
        .chain(pixel_ports.iter().map(|port| (port.name.clone(), port.name.clone())));
    let core = format!(
        "{}    assign {clock} = driver${clock};\n",
        ports::instance("paneldrive_core core", connections)
    );

    let (head, rest) = top.split_once(");\n").unwrap_or_default();
    let (before, rest) = rest.split_once("    top$driver driver(").unwrap_or_default();
    let after = rest.split_once(");\n").unwrap_or_default().1;
    let names: String = own_ports.iter().map(|port| format!(",{}", port.name)).collect();
    let declarations: String =
        own_ports.iter().map(|port| format!("    {};\n", port.declaration())).collect();
    let others = design
        .verilog
        .split_inclusive("endmodule")
        .filter(|module| *module != top && !module.contains("module top$driver"));
    let verilog = format!(
        "{head}{names});\n{declarations}{before}{core}{after}{}",
        others.collect::<String>()
    );
    // Nets inside the wrapper are one level further down.
    let constraints = ["pll.", "pixel_buffer.", "serdes."]
        .iter()
        .fold(design.constraints.clone(), |text, net| text.replace(net, &format!("panel.{net}")));
    Ok(Wrapper { verilog: renamed(&verilog, "paneldrive_board"), constraints, pins, own_ports })
}
