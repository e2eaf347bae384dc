//! The ports and wiring that a top level needs for a live video input.

use paneldrive_spec::{LiveVideo, Plan, SamplingEdge};

use super::link::CorePort;
use crate::build::verilog::Module;

/// Returns each colour's name and its number of input wires, in the driver port's order from bit 0: blue, green, red.
/// Each colour takes eight bits of the driver's port, even if the colour has fewer wires.
fn wires(live: &LiveVideo) -> impl Iterator<Item = (&'static str, u32)> {
    ["red", "green", "blue"].into_iter().zip(LiveVideo::bits_by_colour(live.depth_bits)).rev()
}

/// Returns the ports of the live input, or none if `plan` has no live input.
pub fn core_ports(plan: &Plan, link_clock: &str) -> Vec<CorePort> {
    let Some(live) = plan.live() else { return Vec::new() };
    let edge = if live.edge == SamplingEdge::Rising { "rising" } else { "falling" };
    let mhz = live.source_mode.pixel_clock_mhz();
    let pin = |name: &str, bits, meaning: &str| {
        CorePort::input(&format!("source_{name}"), bits, meaning).part_of("source_pins$0")
    };
    let clock = format!(
        "The source's pixel clock, about {mhz} MHz. The others are read on its {edge} edge"
    );
    let mut ports = vec![CorePort::input("source_clock", 1, &clock).part_of("source_clock$0")];
    let colour = |(name, bits)| {
        pin(name, 8, &format!("The source's {name}, of which the top {bits} bits are used"))
    };
    ports.extend(wires(live).map(colour));
    let states = format!(
        "0 no clock, 1 no DE, 2 wrong size, 3 wrong rate, 4 locking, 5 live; in the domain of `{link_clock}`"
    );
    ports.extend([
        pin("de", 1, "High with each of its pixels"),
        pin("hs", 1, "Its HS, in either polarity. It is not needed, and may be tied low"),
        pin("vs", 1, "Its VS, likewise"),
        CorePort::output("input_state", 3, &states).part_of("input_state$0"),
    ]);
    ports
}

/// Connects the board's video input pins (`rgb_*`) to the core's nets (`source_*`).
pub fn add_pins(top: &mut Module, live: &LiveVideo) {
    for name in ["clock", "de", "hs", "vs"] {
        let pin = format!("rgb_{name}");
        top.assign(&format!("source_{name}"), if top.has_port(&pin) { &pin } else { "1'b0" });
    }
    for (name, bits) in wires(live) {
        let pins = format!("rgb_{name}");
        let level = if bits == 8 { pins } else { format!("{{{pins}, {}'b0}}", 8 - bits) };
        top.assign(&format!("source_{name}"), &level);
    }
}
