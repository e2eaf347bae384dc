//! The module `paneldrive_xilinx7`: the core with an MMCM, global buffers, ODDRs and LVDS pads.

use paneldrive_hdl::{DesignError, ToggleButton, VerilogModule};
use paneldrive_spec::{Lane, Plan};

use super::mmcm::MmcmSettings;
use crate::board::pins::ENABLE_PORTS;
use crate::build::top::CorePort;
use crate::build::verilog::Module;
use crate::export::core::{Core, verilog_ports};

pub const FILE: &str = "paneldrive_xilinx7.v";
/// The name prefix of every port that carries an LVDS pair.
pub const PAIR_PREFIX: &str = "lvds_";
/// The core's ports that the wrapper connects internally, in addition to the pairs' ports.
/// Every other port of the core becomes a port of the wrapper.
const CONNECTED: [&str; 8] = [
    "oscillator",
    "pll_locked",
    "power_request",
    "tick",
    "bit_clock",
    "divided_clock",
    "pixel_clock",
    "pads_enabled",
];

pub struct Wrapper {
    pub module: VerilogModule,
    /// The ports that must be connected directly to FPGA pins.
    pub pins: Vec<CorePort>,
    /// The ports for the user's logic.
    pub inner: Vec<CorePort>,
}

impl Wrapper {
    pub fn new(plan: &Plan, core: &Core, mmcm: MmcmSettings) -> Result<Self, DesignError> {
        let lanes = plan.lvds().ok_or(DesignError::OtherLink)?.lanes();
        let (pins, inner) = ports(plan, core, &lanes);
        let mut top =
            Module::new("paneldrive_xilinx7", verilog_ports(&[&pins[..], &inner].concat()));
        core.link_ports.iter().for_each(|port| top.wire(&port.name, port.bits));
        add_clocks(&mut top, mmcm);
        // Tri-state the pads whenever there is no video, because a true LVDS driver cannot hold both legs low.
        top.assign("pads_float", "!(pads_enabled && video_running)");
        lanes.iter().for_each(|lane| add_pad(&mut top, *lane));
        let nets = [
            ("clock", "oscillator"),
            ("tick", "tick"),
            ("pressed", "button"),
            ("is_on", "is_switched_on"),
        ];
        top.block("toggle", ToggleButton::default(), &nets);
        top.instance_with("core", Ok(core.declaration.clone()), &|port| {
            let request = "power_request && is_switched_on";
            Some(if port == "power_request" { request } else { port }.to_owned())
        });
        Ok(Self { module: top.finish()?, pins, inner })
    }
}

/// Returns the wrapper's ports in two lists: those that go to FPGA pins, and those for the user's logic.
fn ports(plan: &Plan, core: &Core, lanes: &[Lane]) -> (Vec<CorePort>, Vec<CorePort>) {
    let (input, output) = (CorePort::input, CorePort::output);
    let mut pins = vec![
        input("clk", 1, &format!("The {} MHz oscillator", plan.oscillator_mhz())),
        input("button", 1, "High while pressed. Each press switches the panel off or on"),
    ];
    for lane in lanes {
        let leg = |(leg, side)| {
            output(&format!("{}_{leg}", lane.port()), 1, &format!("The {side} leg of {lane}"))
        };
        pins.extend([('p', "plus"), ('n', "minus")].map(leg));
    }
    let mut inner = vec![
        input(
            "power_request",
            1,
            "Low keeps the panel off, whatever the button says; in the domain of `clk`",
        ),
        output(
            "pixel_clock",
            1,
            "The core's pixel clock. Its periods are three and four bit clocks by turns",
        ),
    ];
    for port in &core.link_ports {
        let name = port.name.as_str();
        if CONNECTED.contains(&name) || name.starts_with(PAIR_PREFIX) {
            continue;
        }
        let is_pin = port.is_input || ENABLE_PORTS.contains(&name);
        if is_pin { &mut pins } else { &mut inner }.push(port.clone());
    }
    inner.extend_from_slice(&core.pixel_ports);
    (pins, inner)
}

/// Adds the MMCM and the global clock buffers.
/// The MMCM's feedback needs no buffer, because nothing depends on the bit clock's phase relative to the oscillator.
fn add_clocks(top: &mut Module, mmcm: MmcmSettings) {
    let MmcmSettings { reference_mhz, input_divider, output_divider, .. } = mmcm;
    let (period_ns, multiplier) = (1e3 / f64::from(reference_mhz.get()), mmcm.multiplier());
    top.verbatim(
        &["oscillator", "feedback", "mmcm_clock", "pll_locked", "bit_clock", "pixel_clock"],
        &format!(
            "BUFG oscillator_buffer (.I(clk), .O(oscillator));
MMCME2_BASE #(
    .CLKIN1_PERIOD({period_ns:.3}), .DIVCLK_DIVIDE({input_divider}), .CLKFBOUT_MULT_F({multiplier:.3}), .CLKOUT0_DIVIDE_F({output_divider}.000)
) mmcm (
    .CLKIN1(oscillator), .CLKFBOUT(feedback), .CLKFBIN(feedback), .RST(1'b0), .PWRDWN(1'b0),
    .CLKOUT0(mmcm_clock), .LOCKED(pll_locked)
);
BUFG bit_buffer (.I(mmcm_clock), .O(bit_clock));
BUFG pixel_buffer (.I(divided_clock), .O(pixel_clock));"
        ),
    );
}

/// Adds the ODDR and the LVDS pad of `lane`.
/// In `SAME_EDGE` mode an ODDR samples both bits on the rising edge, and sends D1 first.
fn add_pad(top: &mut Module, lane: Lane) {
    let (pair, bit) = (lane.port(), lane as usize);
    top.verbatim(
        &["p", "n", "level"].map(|end| format!("{pair}_{end}")),
        &format!(
            r#"ODDR #(.DDR_CLK_EDGE("SAME_EDGE")) {pair}_register (
    .C(bit_clock), .CE(1'b1), .R(1'b0), .S(1'b0),
    .D1(lvds_first_p[{bit}]), .D2(lvds_second_p[{bit}]), .Q({pair}_level)
);
OBUFTDS {pair}_pad (.I({pair}_level), .T(pads_float), .O({pair}_p), .OB({pair}_n));"#
        ),
    );
}
