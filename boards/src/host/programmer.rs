//! Runs openFPGALoader or iceprog, checks the tool's output for errors, and explains any failure.
//!
//! Flags, messages and exit statuses are from openFPGALoader's `main.cpp`, `ice40.cpp`, `gowin.cpp` and `spiFlash.cpp`,
//! and from IceStorm's `iceprog.c`.

use std::path::Path;
use std::process::Command;

use paneldrive_tools::{Run, System, Tool, ToolError};

use crate::board::Board;

pub const HALF_WRITTEN: &str =
    "the flash may be partly written: keep the panel unplugged, replug the board and flash again";

/// Returns the first installed programmer that can flash `board`, or `None` if the board file names no programmer.
pub fn choose(board: &Board) -> Result<Option<Tool>, ToolError> {
    let known = &board.description().programmer;
    let suits = |tool: &Tool| match tool {
        Tool::Iceprog => known.iceprog,
        _ => known.openfpgaloader_board.is_some() || known.openfpgaloader_cable.is_some(),
    };
    let tools: Vec<Tool> = Tool::PROGRAMMERS.iter().copied().filter(suits).collect();
    let Some(preferred) = tools.first() else { return Ok(None) };
    let found = tools.iter().find(|tool| tool.locate().is_ok());
    found.map(|tool| Some(*tool)).ok_or(ToolError::Missing(*preferred))
}

/// Returns the command that flashes `bitstream`.
/// The path must be absolute, so that a folder whose name starts with a hyphen is not parsed as a flag.
pub fn command(
    tool: Tool,
    board: &Board,
    address: Option<(u8, u8)>,
    bitstream: &Path,
) -> Result<Command, ToolError> {
    let mut command = Command::new(tool.locate()?);
    if tool == Tool::Iceprog {
        command.args(
            address
                .iter()
                .flat_map(|(bus, device)| ["-d".to_owned(), format!("d:{bus:03}/{device:03}")]),
        );
    } else {
        let known = &board.description().programmer;
        for (flag, name) in
            [("-b", &known.openfpgaloader_board), ("-c", &known.openfpgaloader_cable)]
        {
            command.args(name.iter().flat_map(|name| [flag, &name.0]));
        }
        command.args(board.family().flash_options).arg("--verify");
        // Do not pad these numbers with zeros, since some versions of openFPGALoader would read them as octal.
        command.args(
            address
                .iter()
                .flat_map(|(bus, device)| ["--busdev-num".to_owned(), format!("{bus}:{device}")]),
        );
    }
    command.arg(bitstream);
    Ok(command)
}

/// Returns the programmer's error message, if the programmer failed.
/// The exit status is not enough, because openFPGALoader exits with 0 after a failed iCE40 or Gowin write.
pub fn failure(run: &Run) -> Option<String> {
    let lines = run.lines();
    // Prefer a line that gives a cause. The progress bar prints only `Fail`.
    let named = lines.iter().find(|line| {
        ["Error", "Verification failed", "Failed to", "Found difference"]
            .iter()
            .any(|start| line.starts_with(start))
    });
    let bare = lines.iter().find(|line| {
        ["FAIL", "Fail"].iter().any(|end| line.ends_with(end)) || line.contains(", aborting")
    });
    let unopened = lines.iter().find(|line| line.starts_with("unable to open"));
    run.failure().and(unopened).or(named).or(bare).cloned().or(run.failure())
}

pub fn has_read_back(run: &Run) -> bool {
    run.lines().iter().any(|line| line.starts_with("Verifying write") || line == "VERIFY OK")
}

/// Whether the programmer reported a matching checksum after the chip booted.
/// This replaces read-back on Gowin chips, whose internal flash cannot be read.
pub fn has_matched_checksum(run: &Run) -> bool {
    run.lines().iter().any(|line| line.ends_with("CRC check: Success"))
}

/// Whether the board is on USB, and whether this user may open it.
#[derive(Clone, Copy)]
pub enum Presence {
    Unknown,
    Absent,
    Forbidden,
    Present,
}

/// Returns the likely cause of a programmer's failure, and the fix. `presence` is needed because iceprog prints "can't
/// find" both for a missing board and for a board that the user lacks permission to open.
pub fn advice(output: &str, board: &Board, presence: Presence, system: System) -> String {
    let output = output.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| output.contains(phrase));
    let usb = board.description().usb.as_ref();
    let id = usb.map(|usb| format!(" (USB {})", usb.id)).unwrap_or_default();
    let missing = format!("no board was found{id}: plug it in with a cable that carries data");
    let busy = "the board is plugged in: close any other program that is using it";
    let forbidden = match (system, usb) {
        // The Windows advice comes from openFPGALoader's issues 411 and 668.
        (System::Windows, _) => "Windows' own driver keeps the programmer out: with Zadig, give interface 0 of the board the WinUSB driver, and leave its other interfaces alone".to_owned(),
        (System::MacOs, _) => busy.to_owned(),
        (System::Linux, None) => "you lack permission to open the USB device: add a udev rule for it".to_owned(),
        (System::Linux, Some(usb)) => format!(
            "you lack permission to open the USB device: put this line in /etc/udev/rules.d/70-paneldrive.rules, then replug the board\n  \
             SUBSYSTEM==\"usb\", ATTRS{{idVendor}}==\"{:04x}\", ATTRS{{idProduct}}==\"{:04x}\", TAG+=\"uaccess\"",
            usb.id.0, usb.id.1
        ),
    };
    let could_not_open = says(&["can't find", "unable to open", "not found"]);
    let advice = match presence {
        _ if says(&["permission", "access denied", "usb_open() failed"]) => forbidden,
        _ if says(&["error in parse arg"]) => "this openFPGALoader is too old: take it off PATH, and run `paneldrive doctor --install-tools`".to_owned(),
        Presence::Forbidden => forbidden,
        Presence::Absent if could_not_open => missing,
        Presence::Unknown if could_not_open => format!("{missing}\n  if it is plugged in, {forbidden}"),
        Presence::Present if could_not_open && system == System::Windows => forbidden,
        Presence::Present if could_not_open => busy.to_owned(),
        _ if says(&["found difference"]) => format!(
            "the flash may be partly written, so keep the panel unplugged. iceprog cannot unlock some flash chips, and openFPGALoader can: {}",
            Tool::OpenFpgaLoader.install_hint()
        ),
        _ => HALF_WRITTEN.to_owned(),
    };
    advice + &way_round(board)
}

/// Returns an extra line of advice that names the board maker's own loader, or an empty string.
pub fn way_round(board: &Board) -> String {
    let program = board.description().programmer.alternative.as_ref();
    program
        .map(|name| {
            format!("\n  or write {} with {name}, with the panel unplugged", board.bitstream_name())
        })
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOT_FOUND: &str = "Can't find iCE FTDI USB device";

    #[test]
    fn the_same_words_from_iceprog_get_advice_by_what_is_on_the_bus() {
        let advice = |output, presence| advice(output, &Board::all()[0], presence, System::Linux);
        assert!(advice(NOT_FOUND, Presence::Absent).starts_with("no board was found"));
        assert!(!advice(NOT_FOUND, Presence::Absent).contains("udev"));
        assert!(advice(NOT_FOUND, Presence::Forbidden).starts_with("you lack permission"));
        assert!(advice(NOT_FOUND, Presence::Present).contains("other program"));
        assert!(
            advice("Found difference between flash and file!", Presence::Unknown)
                .contains("iceprog cannot unlock")
        );
        assert!(advice("Write error", Presence::Present).contains("replug the board"));
    }

    #[test]
    fn each_system_gets_its_own_advice_and_the_makers_loader() {
        let output = "unable to open ftdi device: -4 (usb_open() failed)";
        let systems =
            [(System::Linux, "udev"), (System::MacOs, "other program"), (System::Windows, "Zadig")];
        for (system, _) in systems {
            let advice = advice(output, &Board::all()[1], Presence::Present, system);
            assert!(
                systems.iter().all(|(other, word)| advice.contains(word) == (*other == system)),
                "{advice}"
            );
            assert!(advice.contains("top.bin with Alchitry Loader"));
        }
    }

    #[test]
    fn a_board_is_said_to_be_missing_or_busy_only_if_it_could_not_be_opened() {
        let advice = |output, presence, system| advice(output, &Board::all()[0], presence, system);
        for presence in [Presence::Unknown, Presence::Absent, Presence::Present] {
            assert!(advice("Write error", presence, System::Windows).starts_with(HALF_WRITTEN));
        }
        assert!(advice(NOT_FOUND, Presence::Present, System::Windows).contains("Zadig"));
        assert!(
            advice(NOT_FOUND, Presence::Unknown, System::Linux).contains("if it is plugged in")
        );
    }
}
