//! The one source of the Cu's pin maps.

use paneldrive_spec::Lane;
use rust_hdl::prelude::{Atom, Constraint};
use rust_hdl_bsp_alchitry_cu::pins as v1_support;

use super::OSCILLATOR_MHZ;
use crate::pins::{DDC_PORTS, HeaderPin, PairSite, PinMap, has_port, pin};

const NO_SHIELD: &str = "Take any Io shield off the board.";

fn balls_of(signal: &dyn Atom) -> Vec<String> {
    let location = |pin: rust_hdl::prelude::PinConstraint| match pin.constraint {
        Constraint::Location(ball) => Some(ball),
        _ => None,
    };
    signal.constraints().into_iter().filter_map(location).collect()
}

fn pairs(sites: [(HeaderPin, HeaderPin, u8); 10]) -> [Option<PairSite>; 10] {
    sites.map(|(p, n, tile_row)| Some(PairSite { p, n, tile_row }))
}

/// The support crate knows V1's clock, LEDs and header A, and nothing else.
pub fn v1() -> PinMap {
    let a = |header| pin(header, v1_support::map_alchitry_pin_to_cu_pad(header));
    PinMap {
        clock_ball: balls_of(&v1_support::clock()).concat(),
        led_balls: balls_of(&v1_support::leds()),
        pairs: pairs([
            (a("A14"), a("A15"), 30),
            (a("A5"), a("A6"), 18),
            (a("A8"), a("A9"), 17),
            (a("A11"), a("A12"), 25),
            (a("A17"), a("A18"), 27),
            (a("A42"), a("A43"), 16),
            (a("A33"), a("A34"), 22),
            (a("A36"), a("A37"), 21),
            (a("A39"), a("A40"), 20),
            (a("A45"), a("A46"), 11),
        ]),
        vdd_en: pin("B5", "A10"),
        vled_en: pin("B6", "A11"),
        bl_en: pin("B8", "C9"),
        bl_pwm: pin("B9", "C10"),
        ddc: [pin("B14", "C14"), pin("B15", "D14")],
        ground_headers: "A4, A10, A16",
        supply_headers: "A7, A13, A19",
        button_ball: "P8",
        serial_balls: ["P14", "M9"],
        has_true_lvds: false,
        edp: None,
        advice: |_| {
            vec![
                "The ground and 3.3 V header pins come from a third party's drawing. Check them with a meter.",
                NO_SHIELD,
            ]
        },
    }
}

pub fn v2() -> PinMap {
    PinMap {
        led_balls: ["J11", "K11", "G12", "H12", "K14", "J12", "L14", "K12"]
            .map(str::to_owned)
            .into(),
        pairs: pairs([
            (pin("A28", "H4"), pin("A30", "G4"), 20),
            (pin("A3", "C1"), pin("A9", "B1"), 30),
            (pin("A12", "F3"), pin("A16", "F4"), 21),
            (pin("A18", "E1"), pin("A24", "D1"), 25),
            (pin("A5", "D3"), pin("A21", "C3"), 27),
            (pin("B15", "N1"), pin("B17", "P1"), 4),
            (pin("B3", "L1"), pin("B9", "M1"), 6),
            (pin("B11", "K3"), pin("B23", "K4"), 11),
            (pin("A4", "H3"), pin("A42", "H1"), 16),
            (pin("A10", "G3"), pin("A48", "G1"), 17),
        ]),
        vdd_en: pin("A57", "A11"),
        vled_en: pin("A59", "C10"),
        bl_en: pin("A63", "A12"),
        bl_pwm: pin("A65", "C11"),
        ddc: [pin("A69", "C12"), pin("A71", "B14")],
        ground_headers: "A7, A14, A20, A26",
        supply_headers: "control 1, 3, 5",
        advice: v2_advice,
        ..v1()
    }
}

fn v2_advice(lanes: &[Lane]) -> Vec<&'static str> {
    let mut advice = vec![if lanes.contains(&Lane::D3) {
        "Leave A22 unconnected: it lies between the two legs of a pair. The legs of d3 lie among those of other pairs."
    } else {
        "Leave A5 and A22 unconnected: each lies between the two legs of a pair."
    }];
    if lanes.contains(&Lane::Link2D2) {
        advice.push("The legs of link 2's last pairs are far apart on the header. Use an adapter board with matched tracks, not loose wires.");
    }
    advice.push(NO_SHIELD);
    advice
}

/// The ports that `verilog` has, or with `None` all of them, and optional but for those of the plainest design.
pub fn to_pcf(map: &PinMap, title: &str, verilog: Option<&str>) -> String {
    let mut lines = vec![format!(
        "# paneldrive's pins on the {title}. Names are package balls; comments give the header pin."
    )];
    let mut add = |options: &str, port: &str, ball: &str, header: &str| {
        let comment = if header.is_empty() { String::new() } else { format!(" # {header}") };
        lines.extend(
            has_port(verilog, port).then(|| format!("set_io {options}{port} {ball}{comment}")),
        );
    };
    let optional = if verilog.is_none() { "-nowarn " } else { "" };
    add("", "clk", &map.clock_ball, "");
    add("-pullup yes ", "button_n", map.button_ball, "");
    add(&format!("{optional}-pullup yes "), "uart_rx", map.serial_balls[0], "");
    add(optional, "uart_tx", map.serial_balls[1], "");
    for (index, ball) in map.led_balls.iter().enumerate() {
        add("", &format!("led[{index}]"), ball, "");
    }
    for lane in Lane::ALL {
        for (leg, pin) in [('p', map.pair(lane).p), ('n', map.pair(lane).n)] {
            add(
                if lane as u8 > Lane::D2 as u8 { optional } else { "" },
                &format!("{}_{leg}", lane.port()),
                pin.ball,
                pin.header,
            );
        }
    }
    for (port, pin) in map.enables() {
        add("", port, pin.ball, pin.header);
    }
    for (port, pin) in DDC_PORTS.into_iter().zip(map.ddc) {
        add(optional, port, pin.ball, pin.header);
    }
    lines.push(format!("set_frequency clk {OSCILLATOR_MHZ}"));
    lines.join("\n") + "\n"
}
