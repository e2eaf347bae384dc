//! LVDS through the chip's 7:1 gearboxes, in place of the design's serializer.
//!
//! OVIDEO sends D0 first, according to its model in Gowin's simulation library, `prim_sim.v`. The model counts fast
//! clock cycles from the release of reset. So the lanes align only if the fast clock is stopped during that release.
//! We infer that DHCEN stops the clock while CE is high, from the library's model of the similar DHCENC.

use paneldrive_hdl::GearboxStart;
use paneldrive_spec::Lane;
use paneldrive_spec::units::round;

use super::device;
use super::pll::PllSettings;
use crate::build::clocks::{Clock, Clocks, Domain};
use crate::build::verilog::Module;

pub const PIXEL_CLOCK: &str = "pixel_clock";
pub const FAST_CLOCK: &str = "pll_clock";
pub const DIVIDER: &str = "divider";

pub fn add(top: &mut Module, pll: PllSettings, lanes: &[Lane]) -> Clocks {
    let PllSettings { reference_mhz, selectors: [input, feedback, output] } = pll;
    top.verbatim(
        &[FAST_CLOCK, "is_pll_locked", "gated_clock", PIXEL_CLOCK],
        &format!(
            r#"rPLL #(.DEVICE("{}"), .FCLKIN("{reference_mhz}"), .IDIV_SEL({input}), .FBDIV_SEL({feedback}), .ODIV_SEL({output})) pll (
    .CLKIN(oscillator), .CLKOUT({FAST_CLOCK}), .LOCK(is_pll_locked), .RESET(1'b0), .RESET_P(1'b0), .CLKFB(1'b0),
    .IDSEL(6'b0), .FBDSEL(6'b0), .ODSEL(6'b0), .PSDA(4'b0), .DUTYDA(4'b0), .FDLY(4'b0)
);
DHCEN gate (.CLKIN({FAST_CLOCK}), .CE(stop_fast_clock), .CLKOUT(gated_clock));
CLKDIV #(.DIV_MODE("3.5")) {DIVIDER} (.HCLKIN(gated_clock), .RESETN(!reset_gearboxes), .CALIB(1'b0), .CLKOUT({PIXEL_CLOCK}));"#,
            device::NAME
        ),
    );
    top.block(
        "start",
        GearboxStart::default(),
        &[
            ("clock", "oscillator"),
            ("stop", "stop_fast_clock"),
            ("reset", "reset_gearboxes"),
            ("pll_locked", "is_pll_locked"),
            ("is_ready", "pll_locked"),
        ],
    );
    // This assignment only keeps `bit_clock` from being undriven.
    // `bit_clock` clocks the design's serializer, which is unused here and is removed in synthesis.
    top.assign("bit_clock", PIXEL_CLOCK);

    // Tri-state the pads whenever there is no video, because a true LVDS driver cannot hold both legs low.
    top.assign("are_pairs_driven", "pads_enabled && video_running");
    for &lane in lanes {
        let (name, level) = (lane.port(), format!("{}_level", lane.port()));
        let slot = |slot| format!(".D{slot}(lvds_slot{slot}[{}]),", lane as usize);
        top.verbatim(
            &[&level],
            &format!(
                "OVIDEO {name}_gearbox (\n    {}\n    .PCLK({PIXEL_CLOCK}), .FCLK(gated_clock), .RESET(reset_gearboxes), .Q({level})\n);",
                Vec::from_iter((0..7).map(slot)).join(" ")
            ),
        );
        // The pad's enable is asynchronous.
        top.verbatim(
            &[format!("{name}_p"), format!("{name}_n")],
            &format!(
                "TLVDS_TBUF {name}_pad (.I({level}), .OEN(!(are_pairs_driven)), .O({name}_p), .OB({name}_n));"
            ),
        );
    }
    let mhz = pll.pixel_clock_hz() as f64 / 1e6;
    Clocks::new(
        &[Clock { domain: Domain::Pixel, mhz, net: Some(PIXEL_CLOCK) }],
        reference_mhz,
        format!("{} Mb/s a pair; {pll}", round(2.0 * pll.output_mhz())),
    )
}
