//! From a bitstream file back to logic that can be simulated, by package ball.

use std::path::Path;

use paneldrive_spec::{BoardLimits, Lane, Lvds};
use paneldrive_tools::{Scratch, Tool};

use super::netlist::Netlist;
use super::resting;
use crate::bitstream::read_bitstream;
use crate::chip::Chip;
use crate::pins::HeaderPin;
use crate::{Board, FastClock, UnpackError, Unpacked};

const BITSTREAM: &str = "top.bin";

pub fn read_back(folder: &Path, board: Option<Board>) -> Result<Unpacked, UnpackError> {
    let path = folder.join(BITSTREAM);
    let foreign = |cause: String| UnpackError::Foreign { path: path.clone(), cause };
    let scratch = Scratch::with(&[(BITSTREAM, &read_bitstream(Chip::Ice40, &path)?)])?;
    Tool::require(Tool::UNPACKERS)?;
    if let Some(cause) = Tool::Iceunpack.run(&[BITSTREAM, "top.asc"], &scratch)?.failure() {
        return Err(foreign(format!("is damaged: {cause}")));
    }
    let run = Tool::IceboxVlog.run(&["-s", "-l", "-d", "cb132", "top.asc"], &scratch)?;
    let text = String::from_utf8_lossy(run.output());
    let netlist = Netlist::parse(&text).filter(|_| run.failure().is_none()).ok_or_else(|| {
        foreign(format!(
            "is not a design that icebox_vlog can read for this package: {}",
            run.failure().unwrap_or_default()
        ))
    })?;

    // A pair that the panel needs beyond the first four is missed by the virtual panel instead.
    let undriven = |board: &Board| {
        outputs(board, &Lvds::default().lanes())
            .into_iter()
            .find(|(_, pin)| !netlist.drives(pin.ball))
    };
    let board = board
        .or_else(|| {
            Board::all()
                .iter()
                .copied()
                .find(|board| board.family() == Chip::Ice40 && undriven(board).is_none())
        })
        .unwrap_or(Board::all()[0]);
    if let Some((port, pin)) = undriven(&board) {
        return Err(foreign(format!(
            "is not a panel driver for the {}: it does not drive ball {}, {port}",
            board.title(),
            pin.ball
        )));
    }
    let pll = netlist
        .pll(&board.pins().clock_ball, board.oscillator_mhz())
        .map_err(|cause| foreign(format!("is not one of our designs: {cause}")))?;
    if !pll.is_legal() {
        return Err(UnpackError::IllegalPll(pll.to_string()));
    }
    let mut notes = vec![format!("{}, from the dividers in {BITSTREAM}: {pll}", board.title())];
    if 2.0 * pll.output_mhz() > board.rated_pair_mbps() {
        notes
            .push(format!("Overclocked: the pads are rated for {} Mb/s.", board.rated_pair_mbps()));
    }
    let (bench, pins) = (bench(&board, &netlist), board.pins());
    let chip = netlist.to_verilog(pins.ddc.map(|pin| pin.ball));
    let [oscillator, serial_in] =
        [&pins.clock_ball, pins.serial_balls[0]].map(|ball| format!("pin_{ball}"));
    Ok(Unpacked {
        board,
        silent_verilog: bench.clone() + &resting::tied_off(&chip, &oscillator, &serial_in),
        verilog: bench + &chip,
        oscillator_mhz: board.oscillator_mhz(),
        clock: FastClock::Bit(pll.output_mhz()),
        is_netlist: false,
        notes,
    })
}

/// In the order of the bench's `pins`.
fn outputs(board: &Board, lanes: &[Lane]) -> Vec<(String, HeaderPin)> {
    let map = board.pins();
    let plus_legs = lanes.iter().map(|lane| (format!("{}_p", lane.port()), map.pair(*lane).p));
    let minus_legs = lanes.iter().map(|lane| (format!("{}_n", lane.port()), map.pair(*lane).n));
    plus_legs
        .chain(minus_legs)
        .chain(map.enables().map(|(port, pin)| (port.to_owned(), pin)))
        .collect()
}

fn bench(board: &Board, netlist: &Netlist<'_>) -> String {
    let (outputs, clock_ball) = (outputs(board, &Lane::ALL), board.pins().clock_ball);
    let near_balls =
        [board.pins().serial_balls[1], board.pins().ddc[0].ball, board.pins().ddc[1].ball];
    let wire = |(direction, ball): &(&str, &str)| {
        let net = match outputs.iter().position(|(_, pin)| pin.ball == *ball) {
            Some(index) if *direction != "input" => format!("pins[{index}]"),
            None if *direction != "input" => near_balls
                .iter()
                .position(|near| near == ball)
                .map(|index| format!("near_end[{index}]"))
                .unwrap_or_default(),
            _ if *ball == clock_ball => "oscillator".to_owned(),
            _ if *ball == board.pins().button_ball => "!control".to_owned(),
            _ if *ball == board.pins().serial_balls[0] => "far_end[0]".to_owned(),
            // Any other input is left to its pull-up.
            _ => "1'b1".to_owned(),
        };
        format!(".pin_{ball}({net})")
    };
    let wires: Vec<String> = netlist.ports.iter().map(wire).collect();
    let unused = outputs.iter().enumerate().filter(|(_, (_, pin))| !netlist.drives(pin.ball));
    let pulled_low: String =
        unused.map(|(index, _)| format!("assign pins[{index}] = 1'b0;\n")).collect();
    let pulled_high: String = (0..3)
        .filter(|index| !netlist.drives(near_balls[*index]))
        .map(|index| format!("assign near_end[{index}] = 1'b1;\n"))
        .collect();
    format!(
        "module bench(input oscillator, bit_clock, pll_locked, control, output [23:0] pins, input [2:0] far_end, output [2:0] near_end);\n{pulled_high}{pulled_low}chip chip({});\nendmodule\n",
        wires.join(", ")
    )
}
