//! The core's ports, and the Verilog that lists them.

use std::fmt::Display;

use paneldrive_spec::Plan;

use super::PixelInput;

#[derive(Clone)]
pub struct Port {
    pub name: String,
    pub is_input: bool,
    pub bits: u32,
    pub meaning: String,
    /// The driver's port that it is, or is a part of. The parts of one are listed from bit 0.
    pub driver_port: String,
}

pub fn port(direction: &str, bits: u32, name: &str, meaning: &str) -> Port {
    Port {
        name: name.to_owned(),
        is_input: direction == "in",
        bits,
        meaning: meaning.to_owned(),
        driver_port: name.to_owned(),
    }
}

pub fn pixel_clock(plan: &Plan) -> &'static str {
    if plan.edp().is_some() { "word_clock" } else { "pixel_clock" }
}

pub fn of_driver(plan: &Plan) -> Vec<Port> {
    let mut ports = vec![
        port(
            "in",
            1,
            "oscillator",
            &format!(
                "A free-running {} MHz, which times the power sequence",
                plan.oscillator_mhz()
            ),
        ),
        port("in", 1, "pll_locked", "High while the other clocks are good; at any time"),
        port("in", 1, "power_request", "High to have the panel on; in the oscillator's domain"),
        port("out", 1, "vdd_en", "Switches the panel's logic supply on"),
        port("out", 1, "vled_en", "Switches the LED supply on"),
        port("out", 1, "bl_pwm", "The LED driver's PWM"),
        port("out", 1, "bl_en", "Enables the LED driver or the inverter"),
        port(
            "out",
            1,
            "video_running",
            &format!("Video is being sent; in the domain of `{}`", pixel_clock(plan)),
        ),
        port("out", 1, "tick", "High for one oscillator clock in each microsecond"),
        port("out", 8, "status", "For a row of LEDs, as on the boards"),
    ];
    let part_of = |driver_port: String, port: Port| Port { driver_port, ..port };
    if let Some(stream) = plan.edp() {
        ports.extend([
            port(
                "in",
                1,
                "word_clock",
                &format!(
                    "{} MHz, from the transmitters",
                    stream.link.rate.symbol_rate_hz() / 2_000_000
                ),
            ),
            port("out", 1, "lanes_enabled", "While low, the transmitters must be idle"),
            port("out", 2, "swing", "The swing level that the transmitters must make"),
            port("out", 2, "pre_emphasis", "Likewise, their pre-emphasis"),
            port("in", 1, "hpd", "The panel's hot plug signal"),
            port("in", 1, "aux_in", "High while AUX+ is above AUX-"),
            port("out", 1, "aux_out", "AUX+; AUX- is its opposite"),
            port("out", 1, "aux_enabled", "While low, both AUX drivers must float"),
            port("out", 1, "touch_reset_n", "Lets a touch sensor out of reset"),
            port("out", 1, "touch_en", "Enables it"),
        ]);
        let lane = |lane| {
            part_of(
                format!("lanes${lane}"),
                port("out", 20, &format!("lane{lane}"), "Two ten-bit symbols a clock, bit 0 first"),
            )
        };
        ports.extend((0..stream.link.lanes).map(lane));
        return ports;
    }
    let bit_clock_mhz = paneldrive_spec::units::round(3.5 * plan.link_mode().pixel_clock_mhz());
    ports.extend([
        port("in", 1, "bit_clock", &format!("{bit_clock_mhz} MHz, 3.5 times a link's pixel rate")),
        port("out", 1, "divided_clock", "`bit_clock` divided by 3 and 4 by turns"),
        port(
            "in",
            1,
            "pixel_clock",
            "`divided_clock` through a clock buffer; its logic must meet 3 bit clocks",
        ),
        port(
            "out",
            1,
            "pads_enabled",
            "While low, the pads must float, without waiting for a clock",
        ),
    ]);
    let legs = [
        (
            "lvds_first_p",
            "For DDR pads: the plus legs while `bit_clock` is next high. From bit 0: clock, d0 to d3, then the same of link 2",
        ),
        ("lvds_second_p", "The plus legs in the half period after that"),
        ("lvds_first_n", "The minus legs, likewise"),
        ("lvds_second_n", "The minus legs, likewise"),
    ];
    ports.extend(
        legs.map(|(name, meaning)| part_of("legs".to_owned(), port("out", 10, name, meaning))),
    );
    let slot = |slot| {
        part_of(
            format!("slots${slot}"),
            port(
                "out",
                10,
                &format!("lvds_slot{slot}"),
                "Or, for your own 7:1 serializers and pixel clock: each pair's bit in this slot",
            ),
        )
    };
    ports.extend((0..7).map(slot));
    ports
}

pub fn of_pixels(plan: &Plan, input: PixelInput) -> Vec<Port> {
    let (copies, clock) = (plan.panel().pixels_per_clock(), pixel_clock(plan));
    let several = if copies > 1 {
        format!(", for {copies} pixels with the leftmost in the low bits")
    } else {
        String::new()
    };
    match input {
        PixelInput::Position(latency_clocks) => vec![
            port(
                "out",
                1,
                "active",
                &format!(
                    "High while `x` and `y` are in the picture; all of these are in the domain of `{clock}`"
                ),
            ),
            port("out", 12, "x", &format!("The column, from 0 at the left, in steps of {copies}")),
            port("out", 12, "y", "The row, from 0 at the top"),
            port("out", 16, "frame", "Frames since video started"),
            port(
                "in",
                8 * copies,
                "red",
                &format!("The colour, {latency_clocks} clocks after its position{several}"),
            ),
            port("in", 8 * copies, "green", "Likewise"),
            port("in", 8 * copies, "blue", "Likewise"),
        ],
        PixelInput::Stream => vec![
            port("in", 1, "s_axis_aclk", "The stream's own clock"),
            port(
                "in",
                24 * copies,
                "s_axis_tdata",
                &format!("Red in bits 23:16, green in 15:8, blue in 7:0{several}"),
            ),
            port("in", 1, "s_axis_tuser", "High with a frame's first beat"),
            port("in", 1, "s_axis_tlast", "High with a line's last beat"),
            port("in", 1, "s_axis_tvalid", "A beat is offered"),
            port("out", 1, "s_axis_tready", "The queue of 1024 beats has room"),
            port(
                "out",
                1,
                "stream_fault",
                &format!(
                    "High from a late or misplaced beat until a picture starts in step; in the domain of `{clock}`"
                ),
            ),
        ],
    }
}

/// Each of the driver's ports, with the core's that make it up.
pub fn by_driver_port(ports: &[Port]) -> impl Iterator<Item = (String, String)> {
    ports.chunk_by(|a, b| a.driver_port == b.driver_port).map(|parts| {
        let names =
            parts.iter().rev().map(|part| part.name.as_str()).collect::<Vec<_>>().join(", ");
        (parts[0].driver_port.clone(), if parts.len() > 1 { format!("{{{names}}}") } else { names })
    })
}

impl Port {
    pub fn net(&self) -> String {
        if self.bits > 1 {
            format!("wire [{}:0] {}", self.bits - 1, self.name)
        } else {
            format!("wire {}", self.name)
        }
    }

    pub fn declaration(&self) -> String {
        format!("{} {}", if self.is_input { "input" } else { "output" }, self.net())
    }
}

pub fn header(module: &str, ports: &[Port]) -> String {
    format!(
        "module {module} (\n    {}\n);\n",
        ports.iter().map(Port::declaration).collect::<Vec<_>>().join(",\n    ")
    )
}

pub fn instance(
    module_and_name: &str,
    connections: impl Iterator<Item = (impl Display, String)>,
) -> String {
    let connections: Vec<String> =
        connections.map(|(port, net)| format!(".{port}({net})")).collect();
    format!("    {module_and_name} (\n        {}\n    );\n", connections.join(",\n        "))
}

pub fn table(plan: &Plan, ports: &[Port]) -> String {
    let row = |port: &Port| {
        format!(
            "| `{}` | {} | {} | {} |\n",
            port.name,
            if port.is_input { "in" } else { "out" },
            port.bits,
            port.meaning
        )
    };
    format!(
        "# paneldrive_core\n\n{}.\n\n| Port | Direction | Bits | Meaning |\n|---|---|---|---|\n{}",
        plan.mode(),
        ports.iter().map(row).collect::<String>()
    )
}
