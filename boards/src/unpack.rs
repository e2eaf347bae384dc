//! From a bitstream file back to logic that can be simulated, by package ball.

use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use paneldrive_spec::{BoardLimits, Lane, Lvds};
use paneldrive_tools::{Scratch, Tool, ToolError};

use crate::cu::{BUTTON_BALL, HeaderPin};
use crate::folder::BITSTREAM;
use crate::ice40::netlist::Netlist;
use crate::ice40::read_bitstream;
use crate::{Board, FolderError};

/// A board with a bitstream on it, found from that file alone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unpacked {
    /// The board that its pins fit.
    pub board: Board,
    /// Its logic inside a module `bench`, as `paneldrive_sim::VerilatorEngine::of_board` takes it.
    pub verilog: String,
    /// The board's oscillator.
    pub oscillator_mhz: NonZeroU8,
    /// What the PLL's dividers make of that.
    pub bit_clock_mhz: f64,
    /// The PLL's settings in a line, and anything that the user should know about them.
    pub notes: Vec<String>,
}

/// Why a bitstream cannot be simulated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum UnpackError {
    /// It is damaged, or is some other design.
    #[error("{} {cause}\n  build it again, or give --board if it is for another board", path.display())]
    #[non_exhaustive]
    Foreign {
        /// The file.
        path: PathBuf,
        /// What gives it away.
        cause: String,
    },
    /// Its PLL is set outside the chip's limits.
    #[error("the PLL is set outside the chip's limits: {0}\n  build the bitstream again")]
    IllegalPll(String),
    /// The file is missing, or is no HX8K bitstream.
    #[error(transparent)]
    Folder(#[from] FolderError),
    /// A tool is missing or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
}

/// Unpacks `folder`'s `top.bin`. With no `board`, it is for the one whose pins it drives.
///
/// # Errors
/// If the file is not a whole bitstream that drives a panel from that board, or a tool fails.
pub fn unpack(folder: &Path, board: Option<Board>) -> Result<Unpacked, UnpackError> {
    let path = folder.join(BITSTREAM);
    let foreign = |cause: String| UnpackError::Foreign { path: path.clone(), cause };
    let scratch = Scratch::with(&[(BITSTREAM, &read_bitstream(&path)?)])?;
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
        .or_else(|| Board::all().iter().copied().find(|board| undriven(board).is_none()))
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
    Ok(Unpacked {
        board,
        verilog: bench(&board, &netlist) + &netlist.to_verilog(),
        oscillator_mhz: board.oscillator_mhz(),
        bit_clock_mhz: pll.output_mhz(),
        notes,
    })
}

/// In the order of the bench's `pins`.
fn outputs(board: &Board, lanes: &[Lane]) -> Vec<(String, HeaderPin)> {
    let map = board.pins();
    let plus_legs = lanes.iter().map(|lane| (format!("{}_p", lane.port()), map.pair(*lane).p));
    let minus_legs = lanes.iter().map(|lane| (format!("{}_n", lane.port()), map.pair(*lane).n));
    let enables = [
        ("vdd_en", map.vdd_en),
        ("vled_en", map.vled_en),
        ("bl_pwm", map.bl_pwm),
        ("bl_en", map.bl_en),
    ];
    plus_legs.chain(minus_legs).chain(enables.map(|(port, pin)| (port.to_owned(), pin))).collect()
}

fn bench(board: &Board, netlist: &Netlist<'_>) -> String {
    let (outputs, clock_ball) = (outputs(board, &Lane::ALL), board.pins().clock_ball);
    let wire = |(direction, ball): &(&str, &str)| {
        let net = match outputs.iter().position(|(_, pin)| pin.ball == *ball) {
            index if *direction != "input" => {
                index.map(|index| format!("pins[{index}]")).unwrap_or_default()
            }
            _ if *ball == clock_ball => "oscillator".to_owned(),
            _ if *ball == BUTTON_BALL => "!control".to_owned(),
            // Any other input is left to its pull-up.
            _ => "1'b1".to_owned(),
        };
        format!(".pin_{ball}({net})")
    };
    let wires: Vec<String> = netlist.ports.iter().map(wire).collect();
    let unused = outputs.iter().enumerate().filter(|(_, (_, pin))| !netlist.drives(pin.ball));
    let pulled_low: String =
        unused.map(|(index, _)| format!("assign pins[{index}] = 1'b0;\n")).collect();
    format!(
        "module bench(input oscillator, bit_clock, pll_locked, control, output [23:0] pins);\n{pulled_low}chip chip({});\nendmodule\n",
        wires.join(", ")
    )
}
