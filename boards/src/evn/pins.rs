//! The one source of the evaluation board's pin map.

use paneldrive_spec::Lane;

use super::OSCILLATOR_MHZ;
use crate::pins::{DDC_PORTS, EdpSites, PairSite, PinMap, has_port, pin};

pub fn pin_map() -> PinMap {
    // Only A/B pairs have true LVDS drivers, and the headers have eight. A second link takes d3's.
    let pair =
        |p, p_ball, n, n_ball| Some(PairSite { p: pin(p, p_ball), n: pin(n, n_ball), tile_row: 0 });
    let fifth = pair("J32-34", "A2", "J32-33", "B1");
    PinMap {
        clock_ball: "A10".to_owned(),
        button_ball: "P4",
        serial_balls: ["P2", "P3"],
        led_balls: ["A13", "A12", "B19", "A18", "B18", "C17", "A17", "B17"]
            .map(str::to_owned)
            .into(),
        pairs: [
            pair("J32-26", "F4", "J32-25", "E3"),
            pair("J32-6", "A4", "J32-5", "A5"),
            pair("J32-14", "C4", "J32-13", "B4"),
            pair("J32-22", "E4", "J32-21", "D5"),
            fifth,
            fifth,
            pair("J33-10", "C1", "J33-9", "D1"),
            pair("J33-18", "H4", "J33-17", "G5"),
            pair("J33-26", "G3", "J33-25", "F3"),
            None,
        ],
        has_true_lvds: true,
        edp: Some(EdpSites {
            lanes: [
                [pin("SMA J9", "W4"), pin("SMA J13", "W5")],
                [pin("SMA J11", "W8"), pin("SMA J15", "W9")],
                [pin("SMA of W13", "W13"), pin("SMA of W14", "W14")],
                [pin("SMA of W17", "W17"), pin("SMA of W18", "W18")],
            ],
            aux_drivers: [pin("J40-7", "J4"), pin("J40-8", "J5")],
            aux_receiver: [pin("J40-9", "J3"), pin("J40-10", "K3")],
            hpd: pin("J40-11", "L4"),
            touch_reset_n: pin("J40-16", "P5"),
            touch_en: pin("J40-17", "N3"),
        }),
        vdd_en: pin("J40-12", "L5"),
        bl_en: pin("J40-13", "M4"),
        bl_pwm: pin("J40-14", "N5"),
        vled_en: pin("J40-15", "N4"),
        // AUX has these on eDP.
        ddc: [pin("J40-7", "J4"), pin("J40-8", "J5")],
        ground_headers: "J40-19",
        supply_headers: "J40-20",
        advice,
    }
}

fn advice(lanes: &[Lane]) -> Vec<&'static str> {
    let of_link = if lanes.is_empty() {
        "The SMA sockets are not fitted: solder a Molex 73391-0060 for each lane wire. The board has no coupling capacitors of its own."
    } else {
        "Set JP11 to 2.5 V, which true LVDS needs. J32 and J33 are not fitted, and their pin numbers come from a third party's table: check them with a meter."
    };
    vec![
        of_link,
        "Fit JP2, leave JP1 open and keep the USB cable in: the 12 MHz clock comes from the USB chip.",
        "For the serial port, fit 0 \u{3a9} at R34 and R35, and set the USB chip's second channel to a UART.",
    ]
}

/// The ports that `verilog` has, or with `None` those of every design. That gives d3's and AUX's pins twice.
pub fn to_lpf(map: &PinMap, title: &str, verilog: Option<&str>) -> String {
    let mut lines = vec![format!(
        "# paneldrive's pins on the {title}. Sites are package balls; comments give the header pin."
    )];
    let mut add = |port: &str, ball: &str, buffer: &str, header: &str| {
        let comment = if header.is_empty() { String::new() } else { format!(" # {header}") };
        lines.extend(has_port(verilog, port).then(|| format!("LOCATE COMP \"{port}\" SITE \"{ball}\";{comment}\nIOBUF PORT \"{port}\" IO_TYPE={buffer};")));
    };
    add("clk", &map.clock_ball, "LVCMOS33", "");
    add("button_n", map.button_ball, "LVCMOS33 PULLMODE=UP", "");
    add("uart_rx", map.serial_balls[0], "LVCMOS33 PULLMODE=UP", "");
    for (index, ball) in map.led_balls.iter().enumerate() {
        add(&format!("led_n[{index}]"), ball, "LVCMOS25", "");
    }
    for (port, pin) in map.enables() {
        add(port, pin.ball, "LVCMOS33", pin.header);
    }
    add("uart_tx", map.serial_balls[1], "LVCMOS33", "");
    for (port, pin) in DDC_PORTS.into_iter().zip(map.ddc) {
        add(port, pin.ball, "LVCMOS33 PULLMODE=UP", pin.header);
    }
    for &lane in &Lane::ALL[..9] {
        add(&format!("{}_p", lane.port()), map.pair(lane).p.ball, "LVDS", map.pair(lane).p.header);
    }
    if let Some(edp) = &map.edp {
        for (port, pin, buffer) in [
            ("aux_tx_p", edp.aux_drivers[0], "LVCMOS33 PULLMODE=NONE"),
            ("aux_tx_n", edp.aux_drivers[1], "LVCMOS33 PULLMODE=NONE"),
            ("aux_rx_p", edp.aux_receiver[0], "LVDS"),
            ("hpd", edp.hpd, "LVCMOS33 PULLMODE=NONE"),
            ("touch_reset_n", edp.touch_reset_n, "LVCMOS33"),
            ("touch_en", edp.touch_en, "LVCMOS33"),
        ] {
            add(port, pin.ball, buffer, pin.header);
        }
    }
    lines.push(format!("FREQUENCY PORT \"clk\" {OSCILLATOR_MHZ} MHZ;"));
    lines.join("\n") + "\n"
}
