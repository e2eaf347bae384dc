//! Connecting a netlist's ports, and what its pads and transmitters do, to a bench.

use paneldrive_spec::Lane;
use serde_json::{Value, json};

use crate::FastClock;
use crate::pins::DDC_PORTS;

/// Yosys numbers a design's own nets from 2.
const FIRST_PROBE_NET: usize = 1 << 28;

/// A two-state simulator cannot see a floating pin, and the lanes have no ports. So each pad's and
/// each transmitter's model has a further output, `PROBE`, which is brought out here.
pub fn add_probes(top: &mut Value) {
    let ports = top["ports"].clone();
    let mut probes = Vec::new();
    for cell in top["cells"].as_object_mut().into_iter().flat_map(|cells| cells.values_mut()) {
        let port = ports
            .as_object()
            .into_iter()
            .flatten()
            .find(|(_, port)| port["bits"] == cell["connections"]["B"]);
        let (name, width) = match (cell["type"].as_str(), port, cell["attributes"]["LOC"].as_str())
        {
            (Some("TRELLIS_IO"), Some((port, _)), _) => (format!("{port}_driven"), 1),
            (Some("DCUA"), _, Some(site)) => (site.to_owned(), 43),
            _ => continue,
        };
        if let Some(line) = DDC_PORTS.iter().position(|port| name.starts_with(port)) {
            cell["parameters"]["BUS_LINE"] = json!(line + 1);
        }
        let bits: Vec<usize> =
            (0..width).map(|bit| FIRST_PROBE_NET + 64 * probes.len() + bit).collect();
        (cell["connections"]["PROBE"], cell["port_directions"]["PROBE"]) =
            (json!(bits), json!("output"));
        probes.push((name, bits));
    }
    for (name, bits) in probes {
        top["ports"][name] = json!({ "direction": "output", "bits": bits });
    }
}

pub fn verilog(top: &Value, clock: FastClock) -> String {
    let ports: Vec<(&String, usize)> = top["ports"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, port)| (name, port["bits"].as_array().map_or(1, Vec::len)))
        .collect();
    let has = |wanted: &str| ports.iter().any(|(name, _)| *name == wanted);
    let wires: String =
        ports.iter().map(|(name, width)| format!("wire [{}:0] the_{name};\n", width - 1)).collect();
    let connections: Vec<String> =
        ports.iter().map(|(name, _)| format!(".{name}(the_{name})")).collect();
    let enables = "the_bl_en, the_bl_pwm, the_vled_en, the_vdd_en";
    let (header, body) = match clock {
        FastClock::Bit(_) => {
            let legs = |level: &str| {
                let leg = |port: String| if has(&format!("{port}_p")) { format!("the_{port}_p_driven & {level}the_{port}_p") } else { "1'b0".to_owned() };
                Lane::ALL.iter().rev().map(|lane| leg(lane.port())).collect::<Vec<_>>().join(", ")
            };
            ("bit_clock, pll_locked, control, output [23:0] pins", format!("wire fast_clock = bit_clock;\nassign pins = {{{enables}, {}, {}}};", legs("!"), legs("")))
        }
        FastClock::Word(_) => (
            "word_clock, pll_locked, control, hpd, aux_in, output [79:0] words, output [15:0] pins",
            format!(
                "wire fast_clock = word_clock;
wire is_aux_driven = the_aux_tx_p_driven && the_aux_tx_n_driven && the_aux_tx_p != the_aux_tx_n;
assign the_hpd = hpd;
assign the_aux_rx_p = is_aux_driven ? the_aux_tx_p : aux_in;
assign words = {{{}, the_DCU0[39:0]}};
assign pins = {{~the_led_n[7:5], 2'b0, the_DCU0[42:40], is_aux_driven, the_aux_tx_p, the_touch_en, the_touch_reset_n, {enables}}};",
                if has("DCU1") { "the_DCU1[39:0]" } else { "40'b0" }
            ),
        ),
    };
    let serial = if has("uart_tx") { "the_uart_tx" } else { "1'b1" };
    let [scl, sda] = [1, 2].map(|bit| {
        let port = DDC_PORTS[bit - 1];
        if has(port) { format!("far_end[{bit}] && !the_{port}_driven") } else { "1'b1".to_owned() }
    });
    format!(
        "module bench(input oscillator, {header}, input [2:0] far_end, output [2:0] near_end);\n{wires}assign the_uart_rx = far_end[0];\nassign near_end = {{{sda}, {scl}, {serial}}};\nassign the_clk = oscillator;\nassign the_button_n = !control;\n{body}\ntop top({});\nendmodule\n",
        connections.join(", ")
    )
}
