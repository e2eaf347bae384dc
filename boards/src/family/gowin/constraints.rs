//! Generates `top.cst` and `top.sdc`.
//! The CST format has no clock constraints, so `top.cst` holds the SDC lines as comments.

use super::gearboxes::{DIVIDER, FAST_CLOCK, PIXEL_CLOCK};
use crate::board::pins::{Job, Placement, Polarity, VIDEO_TIMING_PORTS};
use crate::build::clocks::BIT_CLOCKS_PER_PIXEL;

const SDC_MARK: &str = "// SDC: ";
/// The site for the pixel clock's divider. This site shares its clock gate with the gearboxes on the bottom side of the
/// die. `BOTTOMSIDE[0]` is behind a different gate.
const DIVIDER_SITE: &str = "BOTTOMSIDE[1]";

/// Returns the name of the net on the output of `port`'s input buffer.
/// A clock constraint must name this net, since nextpnr does not propagate the constraint through the buffer.
pub fn buffered_net(port: &str) -> String {
    format!("{port}_buffered")
}

/// The attribute that we believe inverts an LVDS pad's output enable. We inferred this effect; see `docs/evidence.md`.
pub const INVERTED_ENABLE: &str = "TRIMUX_PADDT=INV";
/// The attribute that keeps an LVDS pad's output enable uninverted. Without the attribute, Apycula 0.36 sets the
/// inverter's fuse on every `TLVDS_TBUF`. Apycula 0.32 leaves that fuse clear.
const PLAIN_ENABLE: &str = "TRIMUX_PADDT=SIG";

/// Returns a pad's I/O standard and its pull mode.
/// Every pad gets an explicit mode, since the packer's default is a pull-up.
pub fn buffer_of(pin: &Placement<'_>) -> (String, &'static str) {
    let pull = match pin.job {
        Job::PlusLeg(_) | Job::MinusLeg(_) => return ("LVDS25".to_owned(), "NONE"),
        Job::Button(Polarity::Low) | Job::SerialIn | Job::Ddc => "UP",
        Job::Button(Polarity::High) | Job::Enable | Job::VideoIn => "DOWN",
        _ => "NONE",
    };
    (format!("LVCMOS{}", (pin.volts * 10.0).round()), pull)
}

pub fn of_pin(pin: &Placement<'_>, comment: &str, inverts_pair_enable: bool) -> String {
    let (port, number, (standard, pull)) = (pin.name(), &pin.ball.name, buffer_of(pin));
    let enable = if inverts_pair_enable { INVERTED_ENABLE } else { PLAIN_ENABLE };
    let enable = pin.job.lane().map(|_| format!("IO_PORT \"{port}\" {enable};\n"));
    format!(
        "IO_LOC \"{port}\" {number};{comment}\nIO_PORT \"{port}\" IO_TYPE={standard} PULL_MODE={pull};\n{}",
        enable.unwrap_or_default()
    )
}

/// Returns a clock's constraints. `net` is either the pixel clock's hierarchical name or a port.
pub fn of_clock(net: &str, mhz: f64) -> String {
    let rate = |target: String, mhz: f64| {
        format!("{SDC_MARK}create_clock -period {:.4} [{target}]\n", 1e3 / mhz)
    };
    match net.strip_suffix(PIXEL_CLOCK) {
        // Put the video clock on a global buffer. Otherwise a clock from an ordinary I/O pin would use general routing.
        None if net == VIDEO_TIMING_PORTS[0] => {
            format!("CLOCK_LOC \"{}\" BUFG;\n", buffered_net(net))
                + &rate(format!("get_ports {net}"), mhz)
        }
        None => rate(format!("get_ports {net}"), mhz),
        Some(path) => format!(
            "INS_LOC \"{path}{DIVIDER}\" {DIVIDER_SITE};\n{}{}",
            rate(format!("get_nets {path}{FAST_CLOCK}"), BIT_CLOCKS_PER_PIXEL * mhz),
            rate(format!("get_nets {net}"), mhz)
        ),
    }
}

pub fn to_sdc(constraints: &str) -> String {
    let lines = constraints.lines().filter_map(|line| line.strip_prefix(SDC_MARK));
    let on_net = |line: &str| match line.split_once("get_ports ") {
        Some((start, port)) => {
            format!("{start}get_nets {}]\n", buffered_net(port.trim_end_matches(']')))
        }
        None => format!("{line}\n"),
    };
    lines.map(on_net).collect()
}
