//! Generates the testbench for a module `chip` whose ports are named `pin_<ball>`. The testbench's wiring comes only
//! from the board file. So if the design puts a signal on the wrong ball, the simulation fails as the hardware would.

use paneldrive_spec::{Lane, Lvds};

use super::read_back::{Candidate, Refusal};
use crate::board::pins::{
    Ball, ENABLE_PORTS, Job, MEMORY_DATA_PORT, PinMap, Placement, VIDEO_COLOUR_PORTS,
    VIDEO_TIMING_PORTS,
};

/// A port of the module `chip`, as (Verilog direction, name of the package ball).
pub type Port<'a> = (&'a str, &'a str);

/// The bit index of each of [`VIDEO_TIMING_PORTS`] in the testbench's `source` input.
pub const SOURCE_TIMING_BITS: [usize; 4] = [27, 24, 25, 26];

/// The ports that a bench has for an external memory, as `paneldrive_sim` takes them.
pub const MEMORY_PORTS: &str =
    ", output [25:0] memory_pins, output [31:0] memory_data, input [15:0] memory_in";

/// Returns the assignments to `memory_pins` and `memory_data`, from each pad's level and its output enable.
pub fn memory_outputs(
    pins: &PinMap,
    level: impl Fn(&Placement<'_>) -> String,
    is_driven: impl Fn(&Placement<'_>) -> String,
) -> String {
    let (data, control): (Vec<_>, Vec<_>) =
        pins.memory_placements().into_iter().partition(|pin| pin.port == MEMORY_DATA_PORT);
    let word = |pins: &[Placement<'_>], enables_bit: usize| {
        let buses = pins.iter().filter(|pin| pin.job == Job::MemoryBus);
        let mut bits = Vec::from_iter(pins.iter().map(|pin| match pin.job {
            Job::MemoryBus => format!("{} && {}", is_driven(pin), level(pin)),
            _ => level(pin),
        }));
        bits.resize(enables_bit, "1'b0".to_owned());
        bits.extend(buses.map(&is_driven));
        bits.reverse();
        bits.join(", ")
    };
    format!(
        "assign memory_pins = {{{}}};\nassign memory_data = {{{}}};\n",
        word(&control, 24),
        word(&data, 16)
    )
}

/// Whether `ports` include every ball of the board's external memory.
pub fn uses_memory(pins: &PinMap, ports: &[Port<'_>]) -> bool {
    pins.memory.is_some()
        && pins.memory_placements().iter().all(|pin| drives(ports, &pin.ball.name))
}

fn drives(ports: &[Port<'_>], ball: &str) -> bool {
    ports.iter().any(|(direction, port)| *port == ball && *direction != "input")
}

/// Returns the index of the first matching board in `boards`.
/// A board matches if `ports` drives all of its enables and its first four LVDS pairs.
pub fn board_that_is_driven(
    ports: &[Port<'_>],
    boards: &[Candidate<'_>],
) -> Result<usize, Refusal> {
    // Check only the first four pairs. The simulated panel will report any other missing pair.
    let undriven = |board: &Candidate<'_>| {
        let mut outputs = outputs(board.pins, &Lvds::default().lanes()).into_iter();
        let (port, ball) =
            outputs.find(|(_, ball)| !ball.is_some_and(|ball| drives(ports, &ball.name)))?;
        Some(ball.map_or(port.clone(), |ball| format!("ball {}, {port}", ball.name)))
    };
    boards.iter().position(|board| undriven(board).is_none()).ok_or_else(|| {
        Refusal::Foreign(format!(
            "is not a panel driver for the {}: it does not drive {}",
            boards[0].title,
            undriven(&boards[0]).unwrap_or_default()
        ))
    })
}

/// Returns the names of the design's output ports, in the bit order of the testbench's `pins` vector.
/// Each name is paired with the port's ball, if the board assigns one.
fn outputs<'a>(pins: &'a PinMap, lanes: &[Lane]) -> Vec<(String, Option<&'a Ball>)> {
    let legs = [(0, 'p'), (1, 'n')].into_iter().flat_map(|(index, leg)| {
        lanes.iter().map(move |lane| {
            (format!("{}_{leg}", lane.port()), pins.pair(*lane).map(|pair| &pair[index]))
        })
    });
    let enables = ENABLE_PORTS.into_iter().zip(pins.enables());
    legs.chain(enables.map(|(port, ball)| (port.to_owned(), Some(ball)))).collect()
}

/// Returns each video input ball with its bit of the testbench's `source` input.
/// Six-bit colour uses the top six bits of each colour's byte.
fn video_inputs<'a>(pins: &'a PinMap, ports: &[Port<'_>]) -> Vec<(&'a Ball, String)> {
    let drives_lane =
        |lane: &Lane| pins.pair(*lane).is_some_and(|[plus, _]| drives(ports, &plus.name));
    let lanes = Vec::from_iter(Lane::ALL.into_iter().filter(drives_lane));
    let [six, eight] = [18, 24].map(|bits| pins.video_in_placements(&lanes, bits));
    let is_read_as_seventh_or_eighth = |pin: &Placement<'_>| {
        ports.contains(&("input", &pin.ball.name))
            && six.iter().all(|other| other.ball.name != pin.ball.name)
    };
    let placements = if eight.iter().any(is_read_as_seventh_or_eighth) { eight } else { six };
    let connect = |pin: &Placement<'a>| {
        let index_in = |names: &[&str]| names.iter().position(|name| *name == pin.port);
        let wires = placements.iter().filter(|other| other.port == pin.port).count();
        let bit = match index_in(&VIDEO_COLOUR_PORTS) {
            Some(colour) => 8 * (3 - colour) - wires + pin.bit?,
            None => SOURCE_TIMING_BITS[index_in(&VIDEO_TIMING_PORTS)?],
        };
        Some((pin.ball, format!("source[{bit}]")))
    };
    placements.iter().filter_map(connect).collect()
}

/// Generates the testbench module `bench`. The module `chip` must have an extra input, `far_end`. That input gives the
/// levels that external devices put on the DDC lines, for use while `chip` tri-states those lines.
pub fn of_balls(board: &Candidate<'_>, ports: &[Port<'_>]) -> String {
    let pins = board.pins;
    let mut inputs = vec![(&pins.oscillator.ball, "oscillator".to_owned())];
    inputs.extend(pins.serial.iter().map(|serial| (&serial.rx, "serial_line".to_owned())));
    // The testbench's `control` input presses the first button. The other buttons stay released.
    let buttons =
        pins.buttons.iter().flat_map(|group| group.balls.iter().map(move |ball| (ball, group)));
    inputs.extend(buttons.enumerate().map(|(index, (ball, group))| {
        (
            ball,
            format!("{}{}", group.active.operator(), if index == 0 { "control" } else { "1'b0" }),
        )
    }));
    inputs.extend(video_inputs(pins, ports));
    // Tie high any input that is not in `inputs`, to model the pad's pull-up.
    let connection = |(direction, name): &(&str, &str)| {
        let net = match inputs.iter().find(|(ball, _)| ball.name == *name) {
            _ if *direction != "input" => format!("ball_{name}"),
            Some((_, net)) => net.clone(),
            None => "1'b1".to_owned(),
        };
        format!(".pin_{name}({net})")
    };
    let mut connections: Vec<String> = ports.iter().map(connection).collect();
    let memory_ports = if uses_memory(pins, ports) {
        connections
            .extend(["pins", "data", "in"].map(|port| format!(".memory_{port}(memory_{port})")));
        MEMORY_PORTS
    } else {
        ""
    };
    let driven = ports.iter().filter(|(_, name)| drives(ports, name));
    let wires: String = driven.map(|(_, name)| format!("wire ball_{name};\n")).collect();

    let bus = |balls: Vec<Option<&Ball>>, undriven: &str| {
        let level = |ball: Option<&Ball>| match ball.filter(|ball| drives(ports, &ball.name)) {
            Some(ball) => format!("ball_{}", ball.name),
            None => undriven.to_owned(),
        };
        balls.into_iter().rev().map(level).collect::<Vec<_>>().join(", ")
    };
    let ddc = pins.ddc.as_ref();
    let near_end = vec![
        pins.serial.as_ref().map(|serial| &serial.tx),
        ddc.map(|ddc| &ddc.scl),
        ddc.map(|ddc| &ddc.sda),
    ];
    format!(
        "module bench(input oscillator, bit_clock, pll_locked, control, output [23:0] pins, input [2:0] far_end, output [2:0] near_end, input [27:0] source{memory_ports});
wire fast_clock = bit_clock;
{}{wires}assign pins = {{{}}};
assign near_end = {{{}}};
chip chip(.far_end(far_end), {});
endmodule
",
        board.serial_line,
        bus(outputs(pins, &Lane::ALL).into_iter().map(|(_, ball)| ball).collect(), "1'b0"),
        bus(near_end, "1'b1"),
        connections.join(", ")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_video_ball_reads_its_own_bit_of_the_source_at_either_depth() {
        let pins = crate::Board::all()[0].pins();
        // The lowest and the highest red ball, the third green one, the highest blue one, and DE.
        let balls = ["D5", "C6", "F11", "F12", "J12"];
        for (read_ball, lowest_red) in [("D5", Some("source[16]")), ("C6", None)] {
            let inputs = video_inputs(pins, &[("input", read_ball)]);
            let [lowest, others @ ..] = balls
                .map(|name| inputs.iter().find(|(ball, _)| ball.name == name).map(|it| &*it.1));
            assert_eq!(lowest, lowest_red);
            assert_eq!(others, ["source[23]", "source[10]", "source[7]", "source[24]"].map(Some));
        }
    }
}
