//! From a build back to logic that can be simulated.

use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use paneldrive_tools::ToolError;

use crate::chip::Chip;
use crate::{Board, FolderError, OutputFolder, ecp5, ice40};

/// The clock that a bench takes besides the oscillator, in MHz. It also tells which bench that is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FastClock {
    /// For `paneldrive_sim::VerilatorEngine::of_board`.
    Bit(f64),
    /// For `paneldrive_sim::EdpVerilatorEngine::of_board`.
    Word(f64),
}

/// A board with a design on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unpacked {
    /// The board that its pins fit.
    pub board: Board,
    /// Its logic inside a module `bench`.
    pub verilog: String,
    /// The same, for a run in which nothing is sent to the serial port. It may leave out what then never moves.
    pub silent_verilog: String,
    /// The board's oscillator.
    pub oscillator_mhz: NonZeroU8,
    /// What the PLL's dividers make of that.
    pub clock: FastClock,
    /// Whether it is the netlist after synthesis, as the chip's bitstream cannot be read back.
    pub is_netlist: bool,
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
    /// The file is missing, or is no bitstream for the chip.
    #[error(transparent)]
    Folder(#[from] FolderError),
    /// A tool is missing or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
}

/// Unpacks `folder`'s `top.bin`, or for an ECP5 reads its netlist. With no `board`, it is for the one
/// that it was built for, or whose pins it drives.
///
/// # Errors
/// If the file is not a whole bitstream that drives a panel from that board, or a tool fails.
pub fn unpack(folder: &Path, board: Option<Board>) -> Result<Unpacked, UnpackError> {
    let built = OutputFolder::open(folder)?;
    match built.chip(board) {
        Chip::Ice40 => ice40::read_back(folder, board),
        Chip::Ecp5 => ecp5::netlist::read(&built),
    }
}
