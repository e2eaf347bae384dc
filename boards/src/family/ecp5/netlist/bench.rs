//! Generates the testbench for an ECP5 netlist. The testbench connects to the ports, pads and SERDES transmitters.

use paneldrive_spec::Lane;

use crate::board::pins::{
    DDC_PORTS, ENABLE_PORTS, Job, MEMORY_DATA_PORT, PinMap, Placement, VIDEO_COLOUR_PORTS,
    VIDEO_TIMING_PORTS, in_file_order,
};
use crate::build::netlist::{Bit, Direction, Module, Port, Property};
use crate::family::bench::{MEMORY_PORTS, SOURCE_TIMING_BITS, memory_outputs};
use crate::family::read_back::Candidate;

/// Brings the extra `PROBE` output of each pad model and SERDES model out to a top-level port.
/// The probes are needed because a two-state simulator cannot see a tri-stated pin, and the eDP lanes have no ports.
pub fn add_probes(top: &mut Module) {
    let mut new_nets = top.new_nets();
    for cell in top.cells.values_mut() {
        let port = top.ports.iter().find(|(_, port)| Some(&port.bits) == cell.connections.get("B"));
        let (name, width) = match (cell.kind.as_str(), port, cell.attributes.get("LOC")) {
            ("TRELLIS_IO", Some((port, _)), _) => (format!("{port}_driven"), 1),
            ("DCUA", _, Some(site)) => (site.text().to_owned(), 43),
            _ => continue,
        };
        if let Some(line) = DDC_PORTS.iter().position(|port| name.starts_with(port)) {
            cell.parameters.insert("BUS_LINE".to_owned(), Property::of_number(line as u32 + 1));
        }
        let bits = Vec::from_iter(new_nets.by_ref().take(width));
        cell.connect("PROBE", Direction::Output, bits.clone());
        top.ports.insert(name, Port::new(Direction::Output, bits));
    }
}

/// Returns the name of the testbench's net for `port`, or `otherwise` if `top` has no such port.
fn net_or(top: &Module, port: &str, otherwise: &str) -> String {
    let name = port.split('[').next().unwrap_or(port);
    if top.ports.contains_key(name) { format!("the_{port}") } else { otherwise.to_owned() }
}

/// Removes each bidirectional pad of an external memory. Its port then carries the pad's output, and two new ports,
/// ending in `_floats` and `_in`, carry its tri-state control and its input.
pub fn open_memory_pads(top: &mut Module, pins: &PinMap) {
    let mut new_nets = top.new_nets();
    let buses = pins.memory_placements().into_iter().filter(|pin| pin.job == Job::MemoryBus);
    for name in buses.filter(|pin| pin.bit == Some(0)).map(|pin| pin.port) {
        let Some(port) = top.ports.remove(&name) else { continue };
        let ways = [
            ("", "I", Direction::Output),
            ("_floats", "T", Direction::Output),
            ("_in", "O", Direction::Input),
        ];
        for (ending, pad_port, direction) in ways {
            let net =
                |bit: &Bit| top.cell_on("TRELLIS_IO", "B", *bit).and_then(|pad| pad.bit(pad_port));
            let bits =
                port.bits.iter().filter_map(|bit| net(bit).or_else(|| new_nets.next())).collect();
            top.ports.insert(format!("{name}{ending}"), Port::new(direction, bits));
        }
        top.cells.retain(|_, cell| {
            cell.kind != "TRELLIS_IO" || cell.bit("B").is_none_or(|bit| !port.bits.contains(&bit))
        });
    }
}

fn enables() -> String {
    Vec::from_iter(ENABLE_PORTS.iter().rev().map(|port| format!("the_{port}"))).join(", ")
}

pub fn of_lvds(top: &Module, board: &Candidate<'_>) -> String {
    let legs = |operator: &str| {
        let leg = |lane: &Lane| {
            let port = format!("{}_p", lane.port());
            let is_driven = net_or(top, &format!("{port}_driven"), "1'b0");
            format!("{is_driven} & {operator}{}", net_or(top, &port, "1'b0"))
        };
        Lane::ALL.iter().rev().map(leg).collect::<Vec<_>>().join(", ")
    };
    let mut body = format!(
        "wire fast_clock = bit_clock;\n{}assign pins = {{{}, {}, {}}};",
        video_input(top),
        enables(),
        legs("!"),
        legs("")
    );
    let mut ports =
        "bit_clock, pll_locked, control, input [27:0] source, output [23:0] pins".to_owned();
    if top.ports.contains_key(MEMORY_DATA_PORT) {
        let is_driven = |pin: &Placement<'_>| {
            format!("!the_{}_floats[{}]", pin.port, pin.bit.unwrap_or_default())
        };
        ports += MEMORY_PORTS;
        body += &format!("\nassign the_{MEMORY_DATA_PORT}_in = memory_in;\n");
        body += &memory_outputs(board.pins, |pin| net_or(top, &pin.name(), "1'b0"), is_driven);
    }
    module(top, board, &ports, &body)
}

/// Connects the design's video input ports to `source`, which is {clock, VS, HS, DE, red, green, blue}.
/// Each colour has eight bits.
fn video_input(top: &Module) -> String {
    let timing = VIDEO_TIMING_PORTS.into_iter().zip(SOURCE_TIMING_BITS);
    let ports = timing.chain(VIDEO_COLOUR_PORTS.into_iter().zip([23, 15, 7]));
    let assignment = |(port, top_bit): (&str, usize)| {
        let bits = top.ports.get(port)?.bits.len();
        Some(format!("assign the_{port} = source[{top_bit} -: {bits}];\n"))
    };
    ports.filter_map(assignment).collect()
}

pub fn of_edp(top: &Module, board: &Candidate<'_>) -> String {
    // LEDs 5 to 7 show the eDP link's failure code.
    let placements = board.pins.placements();
    let leds: Vec<String> = in_file_order(&board.pins.leds, &placements)
        .map(|(port, polarity)| format!("{}the_{port}", polarity.operator()))
        .collect();
    let failure = leds
        .get(5..8)
        .map_or("3'b0".to_owned(), |leds| [2, 1, 0].map(|bit| &*leds[bit]).join(", "));
    let touch = ["touch_en", "touch_reset_n"].map(|port| net_or(top, port, "1'b0")).join(", ");
    let body = format!(
        "wire fast_clock = word_clock;
wire is_aux_driven = the_aux_tx_p_driven && the_aux_tx_n_driven && the_aux_tx_p != the_aux_tx_n;
{}assign the_hpd = hpd;
assign the_aux_rx_p = is_aux_driven ? the_aux_tx_p : aux_in;
assign words = {{{}, the_DCU0[39:0]}};
assign pins = {{{failure}, 2'b0, the_DCU0[42:40], is_aux_driven, the_aux_tx_p, {touch}, {}}};",
        video_input(top),
        net_or(top, "DCU1[39:0]", "40'b0"),
        enables()
    );
    let ports = "word_clock, pll_locked, control, hpd, aux_in, input [27:0] source, output [79:0] words, output [15:0] pins";
    module(top, board, ports, &body)
}

/// Generates `bench`, with the parts common to LVDS and eDP: oscillator, buttons, serial port and DDC bus.
fn module(top: &Module, board: &Candidate<'_>, link_ports: &str, link_body: &str) -> String {
    let (mut wires, mut connections) = (String::new(), Vec::new());
    for (name, port) in &top.ports {
        wires += &format!("wire [{}:0] the_{name};\n", port.bits.len().saturating_sub(1));
        connections.push(format!(".{name}(the_{name})"));
    }
    // The testbench's `control` input presses the first button. The other buttons stay released.
    let placements = board.pins.placements();
    let buttons = in_file_order(&board.pins.buttons, &placements).enumerate().map(
        |(index, (port, polarity))| {
            (
                port,
                format!("{}{}", polarity.operator(), if index == 0 { "control" } else { "1'b0" }),
            )
        },
    );
    let others = [("clk", "oscillator"), ("uart_rx", "serial_line")];
    for (port, value) in buttons.chain(others.map(|(port, net)| (port.to_owned(), net.to_owned())))
    {
        let net = net_or(top, &port, "");
        wires.extend((!net.is_empty()).then(|| format!("assign {net} = {value};\n")));
    }
    let [scl, sda] = [1, 2].map(|bit| {
        let is_pulled = net_or(top, &format!("{}_driven", DDC_PORTS[bit - 1]), "1'b0");
        format!("far_end[{bit}] && !{is_pulled}")
    });
    format!(
        "module bench(input oscillator, {link_ports}, input [2:0] far_end, output [2:0] near_end);
{}{wires}assign near_end = {{{sda}, {scl}, {}}};
{link_body}
top top({});
endmodule
",
        board.serial_line,
        net_or(top, "uart_tx", "1'b1"),
        connections.join(", ")
    )
}
