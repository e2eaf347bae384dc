//! A top level that feeds the core a gradient.

use paneldrive_spec::Plan;

use super::PixelInput;
use super::ports::{self, Port};

/// `module` has the ports `outer`, which the top level passes on, and `inner`.
pub fn verilog(
    plan: &Plan,
    input: PixelInput,
    module: &str,
    outer: &[Port],
    inner: &[Port],
) -> String {
    let (copies, clock, (width_px, height_px)) =
        (plan.panel().pixels_per_clock(), ports::pixel_clock(plan), plan.mode().size_px());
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
    let nets: String = inner.iter().map(|port| format!("    {};\n", port.net())).collect();
    let connections = outer.iter().chain(inner).map(|port| (&port.name, port.name.clone()));
    format!(
        "// An example of {module} in use. Put your own picture in place of the gradient.\n{}{nets}\n{source}\n{}endmodule\n",
        ports::header("top", outer),
        ports::instance(&format!("{module} panel"), connections)
    )
}
