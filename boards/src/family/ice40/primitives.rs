//! Adds the chip's PLL, clock buffer and DDR pads to a top-level module.

use paneldrive_spec::Lane;

use super::pll::PllSettings;
use crate::build::clocks::{Clock, Clocks};
use crate::build::verilog::{Module, input, output};

/// The bit clock's target Fmax, which is the chip's limit for a global clock. Aiming above the real frequency leaves a
/// margin for the PLL's uneven duty cycle. nextpnr assumes a duty cycle of 50 %.
const BIT_CLOCK_AIM_MHZ: f64 = 275.0;

pub fn add_clocks(top: &mut Module, settings: PllSettings) -> Clocks {
    let PllSettings { divr, divf, divq, reference_mhz } = settings;
    let filter_range = settings.filter_range();
    let ports = [input("reference", 1), output("clock", 1), output("locked", 1)];
    let mut pll = Module::new(&top.name_below("pll"), ports);
    // Use `SB_PLL40_CORE`, because this PLL variant lets the oscillator also clock other logic.
    pll.verbatim(
        &["clock", "locked"],
        &format!(
            "(* keep *) wire bit_clock;
assign clock = bit_clock;
SB_PLL40_CORE #(
    .FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{divr}), .DIVF(7'd{divf}), .DIVQ(3'd{divq}), .FILTER_RANGE(3'd{filter_range})
) pll (
    .REFERENCECLK(reference), .PLLOUTGLOBAL(bit_clock), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0)
);"
        ),
    );
    let nets = [("reference", "oscillator"), ("clock", "bit_clock"), ("locked", "pll_locked")];
    top.instance("pll", pll.finish(), &nets);

    let ports = [input("unbuffered", 1), output("clock", 1)];
    let mut buffer = Module::new(&top.name_below("pixel_buffer"), ports);
    buffer.verbatim(
        &["clock"],
        "(* keep *) wire pixel_clock;
assign clock = pixel_clock;
SB_GB buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(unbuffered), .GLOBAL_BUFFER_OUTPUT(pixel_clock));",
    );
    let nets = [("unbuffered", "divided_clock"), ("clock", "pixel_clock")];
    top.instance("pixel_buffer", buffer.finish(), &nets);

    let nets = ["pll.bit_clock", "pixel_buffer.pixel_clock"].map(Some);
    let clocks = Clock::of_serializer(settings.output_mhz(), nets);
    Clocks {
        aim_mhz: BIT_CLOCK_AIM_MHZ,
        ..Clocks::new(&clocks, reference_mhz, settings.to_string())
    }
}

/// Adds the DDR output pads of `lane`, with an asynchronous output enable.
/// Each leg's falling-edge bit passes through an extra register, and has only half a cycle to reach the pad.
/// So the two legs' registers are locked to `cells`, the logic cells beside the pads.
pub fn add_pads(top: &mut Module, lane: Lane, cells: [String; 2]) {
    for (leg, cell) in ['p', 'n'].into_iter().zip(cells) {
        let (port, bit) = (format!("{}_{leg}", lane.port()), lane as usize);
        top.verbatim(
            &[&port, &format!("{port}_held")],
            &format!(
                "(* keep, BEL = \"{cell}\" *) SB_DFF {port}_hold (.C(bit_clock), .D(lvds_second_{leg}[{bit}]), .Q({port}_held));
SB_IO #(.PIN_TYPE(6'b100001), .PULLUP(1'b0)) {port}_pad (
    .PACKAGE_PIN({port}), .OUTPUT_CLK(bit_clock), .OUTPUT_ENABLE(pads_enabled),
    .D_OUT_0(lvds_first_{leg}[{bit}]), .D_OUT_1({port}_held)
);"
            ),
        );
    }
}
