//! Flashes a build, after checking that the connected board matches the build.

use std::path::{Path, PathBuf};
use std::time::Duration;

use paneldrive_spec::{BoardLimits, Panel, Text};
use paneldrive_tools::{Run, System, Tool, ToolError};

use super::choice;
use super::programmer::{self, Presence};
use super::remote::port::find_port_of;
use super::usb::{self, Device};
use crate::board::{Board, BoardError};
use crate::build::folder::{FolderError, OutputFolder};
use crate::host::remote::{Remote, RemoteError};

/// The programmer's timeout: several times the expected time to write and verify the largest bitstream.
const TIME_LIMIT: Duration = Duration::from_secs(10 * 60);

/// How to flash. Start from `FlashOptions::default()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlashOptions {
    /// The board's serial port. If several boards are connected, the port also selects the board to flash.
    pub port: Option<String>,
    /// Skips the power-down sequence, so a running panel loses all its signals at once.
    pub skips_power_down: bool,
    /// Flashes even if the wrong board seems to be connected, or the bitstream is modified, is outdated or failed
    /// `verify`.
    pub is_forced: bool,
}

/// A finished flash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flashed {
    /// The file that was written.
    pub bitstream: PathBuf,
    /// The programmer tool that wrote the file.
    pub tool: Tool,
    /// Whether the file was written by `paneldrive build` and has not changed since.
    pub is_as_built: bool,
    /// Whether the programmer reported that it read the flash back to verify the write.
    pub is_read_back: bool,
    /// Whether the programmer reported a matching checksum after the chip booted from its flash.
    pub is_checksum_matched: bool,
    /// Whether a running design was told to power its panel down before the write.
    pub was_powered_down: bool,
}

/// Why the board was not flashed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FlashError {
    /// The programmer could not write to the board.
    #[error("{tool} failed: {cause}\n  {advice}")]
    #[non_exhaustive]
    Device {
        /// The programmer.
        tool: Tool,
        /// The programmer's error message.
        cause: String,
        /// The likely reason, and what to do.
        advice: String,
    },
    /// A running panel could not be powered down first.
    #[error(transparent)]
    Remote(#[from] RemoteError),
    /// No programmer is installed, or the programmer would not start.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The folder cannot be read, or has no complete bitstream.
    #[error(transparent)]
    Folder(#[from] FolderError),
    /// The build folder's record of which board it was built for cannot be read.
    #[error(transparent)]
    Board(#[from] BoardError),
    /// The connected board does not match the build.
    /// With the wrong pin assignment, the design could switch the panel's supplies out of order.
    #[error("{0}")]
    WrongBoard(String),
    /// Several devices could be the board.
    #[error("several boards are plugged in, and nothing was written:{0}")]
    SeveralBoards(String),
    /// The bitstream is known or suspected not to work.
    #[error("{0}; or if you are sure, flash with --force")]
    Doubtful(FolderError),
    /// The board's file names no programmer.
    #[error("{0}")]
    NoProgrammer(String),
}

/// Writes `folder`'s bitstream to the board's flash. `prepare` is called after all checks have passed, and should power
/// the panel down, because flashing tri-states every FPGA pin at once. [`flash_with`] powers the panel down itself.
///
/// # Errors
/// If there is no usable bitstream, no programmer or no board, the wrong board is connected, or the write fails.
pub fn flash(
    folder: &Path,
    prepare: impl FnOnce() -> Result<(), RemoteError>,
) -> Result<Flashed, FlashError> {
    let job = Job::new(folder, &FlashOptions::default())?;
    let tool = job.programmer()?;
    prepare()?;
    job.write(tool)
}

/// Checks that the connected board matches the build, powers the panel down, and writes and verifies the flash.
/// `say` is called with a sentence about what will be written, and with each note or warning.
///
/// # Errors
/// As [`flash`].
pub fn flash_with(
    folder: &Path,
    options: &FlashOptions,
    mut say: impl FnMut(&str),
) -> Result<Flashed, FlashError> {
    let mut job = Job::new(folder, options)?;
    let mut running = if options.skips_power_down { None } else { job.running_design(&mut say)? };
    if let Some(board) = running.as_ref().and_then(Remote::board) {
        job.found(board)?;
    }
    let tool = job.programmer()?;
    job.warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
    if !job.folder.has_own_bitstream() {
        say(
            "warning: the folder has no record that `paneldrive build` made this bitstream, so nothing says which board it is for; keep the panel unplugged",
        );
    }
    say(&job.announcement());
    let was_powered_down =
        running.as_ref().is_some_and(|remote| !remote.is_probe() && !remote.is_wire_check());
    if let Some(mut remote) = running.take() {
        remote.power_off()?;
    }
    Ok(Flashed { was_powered_down, ..job.write(tool)? })
}

struct Job {
    options: FlashOptions,
    /// The build folder, locked so that no build replaces the bitstream during the flash.
    folder: OutputFolder,
    recorded: Option<Board>,
    /// The board to program. This is the connected board if USB or the running design identifies it.
    /// Otherwise it is the board that the build is for.
    board: Board,
    device: Option<Device>,
    is_usb_listed: bool,
    warnings: Vec<String>,
}

impl Job {
    fn new(path: &Path, options: &FlashOptions) -> Result<Self, FlashError> {
        let folder = OutputFolder::open_locked(path)?;
        let recorded = folder.target().map(|target| target.open_board()).transpose()?;
        let boards = recorded.map_or_else(|| folder.possible_boards(), |board| vec![board]);
        let mut warnings = Vec::new();
        match folder.refuse_doubtful(&boards[0], &folder.read_bitstream(&boards[0])?) {
            Err(doubt) if !options.is_forced => return Err(FlashError::Doubtful(doubt)),
            doubt => warnings.extend(doubt.err().map(|doubt| doubt.to_string())),
        }
        let devices = usb::devices();
        let device = choice::choose(
            devices.as_deref().unwrap_or_default(),
            &boards,
            options.port.as_deref(),
        )
        .map_err(FlashError::SeveralBoards)?;
        let (board, is_usb_listed) = (boards[0], devices.is_some());
        let mut job = Self {
            options: options.clone(),
            folder,
            recorded,
            board,
            device: device.clone(),
            is_usb_listed,
            warnings,
        };

        let Some(device) = device else { return Ok(job) };
        // Reject a --port that belongs to another device. Otherwise we would power down one board and flash another.
        let is_foreign = |port: &&String| !device.ports.is_empty() && !device.has_port(port);
        if let Some(port) = options.port.as_ref().filter(is_foreign).filter(|_| !options.is_forced)
        {
            return Err(FlashError::WrongBoard(format!(
                "{} is not a port of the board that would be written, {}\n  leave --port out; or if the design's serial port really is there, give --force",
                Text::new(port),
                choice::describe(&device, &job.board)
            )));
        }
        let recognised = choice::recognise(&device);
        if !boards.iter().any(|board| choice::may_be(&device, board)) {
            let name = Text::new(device.product.clone().unwrap_or(device.id.to_string()));
            job.refuse(&format!("the board on USB calls itself \"{name}\""), recognised)?;
        } else if !boards.iter().any(|board| choice::is_named_like(&device, board)) {
            job.warnings.push(format!(
                "the board's file gives no `usb.product`, so any device with the ID {} is taken for it",
                device.id
            ));
        }
        job.board = recognised.filter(|board| job.is_better_known_as(board)).unwrap_or(job.board);
        Ok(job)
    }

    /// Whether to use `other`'s programmer settings in place of `self.board`'s.
    /// `other` must have the same chip, and a user's own board file is never overridden.
    fn is_better_known_as(&self, other: &Board) -> bool {
        self.board.is_built_in() && other.chip() == self.board.chip()
    }

    /// Checks the build to be flashed against `board`, which the running design was built for. Fails if the boards
    /// differ, unless USB has already identified the connected board or the flash is forced.
    fn found(&mut self, board: Board) -> Result<(), FlashError> {
        // If USB identifies the board, ignore the running design.
        // Even if the running design is for another board, this flash will correct that mistake.
        if self.device.as_ref().is_some_and(|device| choice::identifies(device, &self.board)) {
            return Ok(());
        }
        if self
            .recorded
            .map_or(board.chip() != self.board.chip(), |recorded| recorded.name() != board.name())
        {
            let evidence = format!("the design on the board was built for the {}", board.title());
            self.refuse(&evidence, Some(board))?;
        }
        if self.is_better_known_as(&board) {
            self.board = board;
        }
        Ok(())
    }

    fn refuse(&self, evidence: &str, found: Option<Board>) -> Result<(), FlashError> {
        if self.options.is_forced {
            return Ok(());
        }
        // Suggest --board only if the build is for a built-in board.
        // Otherwise --board would discard the user's own pins.
        let rebuild = found
            .filter(|_| self.board.is_built_in())
            .map(|board| format!("build again with --board {}; or ", board.name()));
        Err(FlashError::WrongBoard(format!(
            "this build is for the {}, but {evidence}. On another board its pins can switch a panel's supplies out of order\n  {}if you are sure, give --force",
            self.recorded.map_or(self.board.chip().to_owned(), |board| board.title().to_owned()),
            rebuild.unwrap_or_default()
        )))
    }

    fn running_design(
        &self,
        say: &mut dyn FnMut(&str),
    ) -> Result<Option<Remote<'static>>, FlashError> {
        let port = match (&self.options.port, &self.device) {
            (Some(port), _) => Ok(port.clone()),
            (None, Some(device)) if device.address.is_some() => {
                choice::serial_port(device, &self.board).ok_or(RemoteError::NoBoard)
            }
            (None, None) if self.is_usb_listed => Err(RemoteError::NoBoard),
            (None, _) => find_port_of(&[self.board]),
        };
        match port.and_then(|port| Remote::open_at_any_rate(&port)) {
            Ok(remote) => return Ok(Some(remote)),
            Err(RemoteError::NoBoard)
                if self.device.is_none() && self.board.description().usb.is_some() => {}
            Err(RemoteError::NoBoard) => say(
                "note: the board's serial port was not found, so no panel was powered down first",
            ),
            Err(RemoteError::NoAnswer(_) | RemoteError::Foreign(_)) => {
                say("note: none of our designs answers, so no panel was powered down first");
            }
            Err(error) => {
                say("note: --no-power-down flashes without asking the board");
                return Err(error.into());
            }
        }
        Ok(None)
    }

    fn programmer(&self) -> Result<Tool, FlashError> {
        let (title, way_round) = (self.board.title(), programmer::way_round(&self.board));
        match programmer::choose(&self.board) {
            Ok(Some(tool)) => Ok(tool),
            Ok(None) => Err(FlashError::NoProgrammer(format!(
                "the file of the {title} names no programmer\n  write {} with the board's own, or add [programmer] and build again",
                self.board.bitstream_name()
            ))),
            Err(missing) if way_round.is_empty() => Err(missing.into()),
            Err(missing) => Err(ToolError::System(format!("{missing}{way_round}")).into()),
        }
    }

    fn announcement(&self) -> String {
        let what = match (self.folder.target(), self.recorded) {
            (Some(target), Some(board)) if self.folder.has_own_bitstream() => {
                let panel = Panel::from_toml(&target.panel_toml, "");
                let purpose = panel.map_or(format!("the {}", Text::new(&target.source)), |panel| {
                    let kind = if target.is_wire_check() { "wire check" } else { "build" };
                    format!("the {kind} for {}", panel.name())
                });
                format!("{purpose} on the {}", board.title())
            }
            _ => "a bitstream for an unknown panel and board".to_owned(),
        };
        let place = self
            .device
            .as_ref()
            .map(|device| format!(", to {}", choice::describe(device, &self.board)));
        format!("Writing {what}{}", place.unwrap_or_default())
    }

    fn write(self, tool: Tool) -> Result<Flashed, FlashError> {
        let path = self.folder.path().join(self.board.bitstream_name());
        let absolute = std::path::absolute(&path).map_err(|cause| FolderError::io(&path, cause))?;
        let address = self.device.as_ref().and_then(|device| device.address);
        let run = Run::within(
            TIME_LIMIT,
            &mut programmer::command(tool, &self.board, address, &absolute)?,
        );
        let run = run.map_err(|error| match error {
            ToolError::System(cause) if cause.contains("was stopped") => {
                ToolError::System(format!("{cause}\n  {}", programmer::HALF_WRITTEN))
            }
            error => error,
        })?;
        if let Some(cause) = programmer::failure(&run) {
            let presence = match &self.device {
                Some(device) if device.is_forbidden() => Presence::Forbidden,
                Some(_) => Presence::Present,
                None if self.is_usb_listed && self.board.description().usb.is_some() => {
                    Presence::Absent
                }
                None => Presence::Unknown,
            };
            let advice =
                programmer::advice(&run.lines().join("\n"), &self.board, presence, System::THIS);
            return Err(FlashError::Device { tool, cause, advice });
        }
        Ok(Flashed {
            bitstream: path,
            tool,
            is_as_built: self.folder.has_own_bitstream(),
            is_read_back: programmer::has_read_back(&run),
            is_checksum_matched: programmer::has_matched_checksum(&run),
            was_powered_down: false,
        })
    }
}
