//! The module `paneldrive_core`: the whole design, with no vendor primitives.

use paneldrive_hdl::{Content, DesignError, LiveInput, Outside, VerilogModule, VerilogPort};
use paneldrive_spec::Plan;

use super::pixels::{self, PixelInput};
use crate::build::top::{CorePort, Link, driver_net, link_of};
use crate::build::verilog::Module;

pub const FILE: &str = "paneldrive_core.v";

/// The warnings that Verilator's `-Wall` gives for rust-hdl's Verilog, each with the reason why it is harmless.
const WAIVERS: [(&str, &str); 7] = [
    ("DECLFILENAME", "the file holds many modules"),
    ("UNUSED", "blocks are shared between designs, and not all use every output"),
    ("WIDTH", "literals have 32 or 64 bits; the Verilog is tested against the Rust"),
    ("CMPCONST", "some limits are constants that cannot be exceeded"),
    ("PINCONNECTEMPTY", "unused outputs are left open"),
    ("UNOPTFLAT", "signals pass through one always block and back, with no true loop"),
    ("ALWCOMBORDER", "the same signals, read before they are set in that block"),
];

pub struct Core {
    /// The core's Verilog, which is written to [`FILE`].
    pub verilog: String,
    /// The core module's name and ports, without its Verilog text. Files that instantiate the core use this.
    pub declaration: VerilogModule,
    /// The name of the clock on which the core asks for pixels.
    pub pixel_clock: &'static str,
    /// The ports for clocks, power, the link and a live source's pins.
    pub link_ports: Vec<CorePort>,
    /// The ports through which the user's logic supplies pixels.
    pub pixel_ports: Vec<CorePort>,
}

impl Core {
    pub fn new(plan: &Plan, input: PixelInput) -> Result<Self, DesignError> {
        if plan.controlled_board().is_some() {
            let advice = "a core has no serial interface; plan it without `remote_control`";
            return Err(DesignError::Unsuitable(advice.to_owned()));
        }
        if plan.live().is_some() != (input == PixelInput::Rgb) {
            let advice =
                "`PixelInput::Rgb` goes with a plan that has `live_input`, and with no other";
            return Err(DesignError::Unsuitable(advice.to_owned()));
        }
        let link = link_of(plan);
        let (pixel_clock, link_ports) = (link.pixel_clock(), link.core_ports());
        let pixel_ports = pixels::ports(plan, input, pixel_clock);
        let module = module(plan, link.as_ref(), input, &[&link_ports[..], &pixel_ports].concat())?;
        Ok(Self {
            verilog: with_heading(plan, &module.text),
            declaration: declaration_of(&module),
            pixel_clock,
            link_ports,
            pixel_ports,
        })
    }
}

/// Returns a copy of `module` that has the name and ports but no Verilog text.
/// A file can instantiate the copy without repeating the module's definition.
pub fn declaration_of(module: &VerilogModule) -> VerilogModule {
    VerilogModule { name: module.name.clone(), ports: module.ports.clone(), text: String::new() }
}

pub fn verilog_ports(ports: &[CorePort]) -> Vec<VerilogPort> {
    ports.iter().map(CorePort::to_verilog).collect()
}

fn module(
    plan: &Plan,
    link: &dyn Link,
    input: PixelInput,
    ports: &[CorePort],
) -> Result<VerilogModule, DesignError> {
    let mut core = Module::new("paneldrive_core", ports.iter().map(CorePort::to_verilog));
    let pixel_nets = pixels::add(&mut core, plan, input, link.pixel_clock());
    // A core has no serial port or DDC bus, so tie those inputs of the driver to their idle levels.
    let idle = [("serial_in", "1'b1"), ("ddc_lines", "2'b11")]
        .map(|(port, net)| (port.to_owned(), net.to_owned()));
    let outside = Outside { latency_clocks: input.latency_clocks() };
    let content: &dyn Content = if input == PixelInput::Rgb { &LiveInput } else { &outside };
    let driver = link.driver(content, "paneldrive_driver");
    core.instance_with("driver", driver, &|port| {
        let other = pixel_nets.iter().chain(&idle).find(|(name, _)| name == port);
        driver_net(ports, port).or(other.map(|(_, net)| net.clone()))
    });
    core.finish()
}

fn with_heading(plan: &Plan, core: &str) -> String {
    let waivers = WAIVERS.map(|(rule, why)| format!("/* verilator lint_off {rule} */ // {why}\n"));
    let ends = WAIVERS.map(|(rule, _)| format!("/* verilator lint_on {rule} */\n"));
    format!(
        "// Made by paneldrive for {}: {}. ports.md describes the ports.\n// Registers take their first values from `initial`, and there is no reset.\n{}{core}\n{}",
        plan.panel().name(),
        plan.mode(),
        waivers.concat(),
        ends.concat()
    )
}
