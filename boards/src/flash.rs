//! Writing a bitstream to the board, and explaining why that failed.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use paneldrive_tools::{Run, Tool, ToolError};

use crate::bitstream::read_bitstream;
use crate::chip::Chip;
use crate::{FolderError, OutputFolder, RemoteError};

/// The FT2232 on every board.
const USB_VENDOR: &str = "0403";
const USB_PRODUCT: &str = "6010";

/// A finished flash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flashed {
    /// The file that was written.
    pub bitstream: PathBuf,
    /// The programmer that wrote it.
    pub tool: Tool,
    /// Whether the file is the one that the folder's build made.
    pub is_as_built: bool,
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
        /// Its own words.
        cause: String,
        /// The likely reason, and what to do.
        advice: String,
    },
    /// A running panel could not be powered down first.
    #[error(transparent)]
    Remote(#[from] RemoteError),
    /// There is no programmer, or it would not start.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The folder cannot be read, or has nothing fit to write.
    #[error(transparent)]
    Folder(#[from] FolderError),
}

/// Writes `folder`'s bitstream to the board's flash. That drops every pin at once, so `prepare` is called
/// once nothing else is in the way, to power a panel down.
///
/// # Errors
/// If there is no bitstream, no programmer or no board, or the write fails.
pub fn flash(
    folder: &Path,
    prepare: impl FnOnce() -> Result<(), RemoteError>,
) -> Result<Flashed, FlashError> {
    let built = OutputFolder::open(folder)?;
    let (chip, is_as_built) = (built.chip(None), built.has_own_bitstream());
    let path = folder.join(chip.recipe().bitstream);
    read_bitstream(chip, &path)?;

    let (tools, loader_options) = match chip {
        Chip::Ice40 => (Tool::PROGRAMMERS, &["-b", "ice40_generic"][..]),
        Chip::Ecp5 => (&[Tool::OpenFpgaLoader][..], &["-b", "ecp5_evn", "-f"][..]),
    };
    let found = tools.iter().find_map(|tool| Some((*tool, tool.locate().ok()?)));
    let (tool, program) = found.ok_or(ToolError::Missing(tools[0]))?;
    let mut command = Command::new(program);
    if tool == Tool::OpenFpgaLoader {
        command.args(loader_options);
    }
    // Absolute, so that a folder named like a flag is not read as one.
    command.arg(std::path::absolute(&path).map_err(|cause| FolderError::io(&path, cause))?);
    prepare()?;
    let run = Run::of(&mut command)?;
    match run.failure() {
        None => Ok(Flashed { bitstream: path, tool, is_as_built }),
        Some(cause) => Err(FlashError::Device {
            tool,
            cause,
            advice: advice(&run.lines().join("\n"), look_at_usb(Path::new("/"))),
        }),
    }
}

#[derive(Debug, PartialEq)]
enum Usb {
    /// This system does not list its devices where Linux does.
    Unknown,
    NoBoard,
    Board {
        is_forbidden: bool,
    },
}

/// iceprog says "can't find" both when there is no board and when it may not open one.
fn look_at_usb(root: &Path) -> Usb {
    let Ok(devices) = fs::read_dir(root.join("sys/bus/usb/devices")) else { return Usb::Unknown };
    for device in devices.flatten() {
        let read = |name: &str| {
            fs::read_to_string(device.path().join(name)).unwrap_or_default().trim().to_owned()
        };
        if read("idVendor") == USB_VENDOR && read("idProduct") == USB_PRODUCT {
            let node =
                root.join(format!("dev/bus/usb/{:0>3}/{:0>3}", read("busnum"), read("devnum")));
            let opened = File::options().read(true).write(true).open(node);
            return Usb::Board {
                is_forbidden: opened
                    .is_err_and(|error| error.kind() == ErrorKind::PermissionDenied),
            };
        }
    }
    Usb::NoBoard
}

fn advice(output: &str, usb: Usb) -> String {
    let output = output.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| output.contains(phrase));
    let missing = format!(
        "no board was found (USB {USB_VENDOR}:{USB_PRODUCT}): plug it in with a cable that carries data"
    );
    let forbidden = format!(
        "you lack permission to open the USB device: put this line in /etc/udev/rules.d/70-paneldrive.rules, then replug the board\n  \
         SUBSYSTEM==\"usb\", ATTRS{{idVendor}}==\"{USB_VENDOR}\", ATTRS{{idProduct}}==\"{USB_PRODUCT}\", TAG+=\"uaccess\""
    );
    let could_not_open = says(&["can't find", "unable to open", "not found"]);
    match usb {
        _ if says(&["permission", "access denied", "usb_open() failed"]) => forbidden,
        Usb::Board { is_forbidden: true } => forbidden,
        Usb::NoBoard if could_not_open => missing,
        Usb::Unknown if could_not_open => format!("{missing}\n  if it is plugged in, {forbidden}"),
        Usb::Board { .. } if could_not_open => "the board is plugged in: close any other program that is using it".to_owned(),
        _ => "the flash may be partly written: keep the panel unplugged, replug the board and flash again".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOT_FOUND: &str = "Can't find iCE FTDI USB device";

    #[test]
    fn the_same_words_from_iceprog_get_advice_by_what_is_on_the_bus() {
        assert!(advice(NOT_FOUND, Usb::NoBoard).starts_with("no board was found"));
        assert!(!advice(NOT_FOUND, Usb::NoBoard).contains("udev"));
        assert!(
            advice(NOT_FOUND, Usb::Board { is_forbidden: true }).starts_with("you lack permission")
        );
        assert!(advice(NOT_FOUND, Usb::Board { is_forbidden: false }).contains("other program"));
        assert!(
            advice("Found difference between flash and file!", Usb::Unknown)
                .contains("partly written")
        );
    }

    #[test]
    fn the_board_is_known_by_its_usb_id() {
        let root = tempfile::tempdir().unwrap();
        assert_eq!(look_at_usb(root.path()), Usb::Unknown);
        let device = root.path().join("sys/bus/usb/devices/1-2");
        fs::create_dir_all(&device).unwrap();
        fs::write(device.join("idVendor"), "0403\n").unwrap();
        fs::write(device.join("idProduct"), "6001\n").unwrap();
        assert_eq!(look_at_usb(root.path()), Usb::NoBoard);
        fs::write(device.join("idProduct"), "6010\n").unwrap();
        assert_eq!(look_at_usb(root.path()), Usb::Board { is_forbidden: false });
    }
}
