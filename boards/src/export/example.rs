//! Generates an example top level, which feeds a colour gradient to the exported core.

use paneldrive_hdl::{DesignError, VerilogModule, VerilogPort};
use paneldrive_spec::Plan;

use super::pixels::PixelInput;
use crate::build::verilog::Module;

pub const FILE: &str = "example.v";
/// The instance name of the core or wrapper in the example. The constraints refer to this name.
pub const INSTANCE: &str = "panel";

/// Returns Verilog for a module `top` that instantiates `module`. The ports in `outer` become ports of `top`. The ports
/// in `inner` become wires, through which `top` supplies pixels.
pub fn verilog(
    plan: &Plan,
    input: PixelInput,
    clock: &str,
    module: VerilogModule,
    outer: Vec<VerilogPort>,
    inner: &[VerilogPort],
) -> Result<String, DesignError> {
    let (copies, (width_px, height_px)) = (plan.panel().pixels_per_clock(), plan.mode().size_px());
    let each_pixel = |text: &str| format!("{{{copies}{{{text}}}}}");
    let source = match input {
        PixelInput::Position(0) => format!(
            "    assign {{red, green, blue}} = {{{}}};\n",
            ["x[7:0]", "y[7:0]", "frame[7:0]"].map(each_pixel).join(", ")
        ),
        PixelInput::Position(latency_clocks) => format!(
            "    reg [{}:0] stages = 0;\n    always @(posedge {clock}) stages <= {{stages, x[7:0], y[7:0], frame[7:0]}};\n    \
             wire [23:0] colour = stages[{} +: 24];\n    assign {{red, green, blue}} = {{{}}};\n",
            24 * latency_clocks - 1,
            24 * (latency_clocks - 1),
            ["colour[23:16]", "colour[15:8]", "colour[7:0]"].map(each_pixel).join(", ")
        ),
        PixelInput::Rgb => String::new(),
        PixelInput::Stream => format!(
            "    reg [11:0] x = 0, y = 0;
    assign s_axis_aclk = {clock};
    assign s_axis_tvalid = 1'b1;
    assign s_axis_tdata = {};
    assign s_axis_tuser = x == 0 && y == 0;
    assign s_axis_tlast = x == {};
    always @(posedge s_axis_aclk) if (s_axis_tready) begin
        x <= s_axis_tlast ? 12'd0 : x + 12'd{copies};
        if (s_axis_tlast) y <= y == {} ? 12'd0 : y + 12'd1;
    end
",
            each_pixel("x[7:0], y[7:0], 8'h80"),
            (width_px - 1) / copies * copies,
            height_px - 1
        ),
    };
    let advice =
        if source.is_empty() { "" } else { " Put your own picture in place of the gradient." };
    let heading = format!("// An example of {} in use.{advice}\n", module.name);
    let mut top = Module::new("top", outer);
    inner.iter().for_each(|port| top.wire(&port.name, port.bits));
    let fed = inner.iter().filter(|port| port.is_input).map(|port| &port.name);
    top.verbatim(&Vec::from_iter(fed), &textwrap::dedent(&source));
    if inner.iter().any(|port| port.name == "power_request") {
        top.assign("power_request", "1'b1");
    }
    top.instance_with(INSTANCE, Ok(module), &|port| Some(port.to_owned()));
    Ok(heading + &top.finish()?.text)
}
