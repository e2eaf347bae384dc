//! The commands that talk to a running board, or simulate a board.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Subcommand, ValueEnum, ValueHint};
use paneldrive_boards::{Board, Remote, RemoteError, find_port};
use paneldrive_hdl::Pattern;
use paneldrive_sim::Quirk;
use paneldrive_spec::units::Percent;
use paneldrive_spec::{BAUD_RATES, DEFAULT_BAUD};

use super::values::{boards, figure, quirks};
use super::{PlanArguments, ReadArguments, SourceArguments};

#[derive(Args)]
pub struct PortArgument {
    /// The board's serial port [default: detected, if only one board is on USB]
    #[arg(long, global = true, value_name = "PORT", value_hint = ValueHint::FilePath)]
    pub port: Option<String>,
}

impl PortArgument {
    pub fn open(&self) -> Result<Remote<'static>, RemoteError> {
        Remote::open(&self.name()?)
    }

    fn name(&self) -> Result<String, RemoteError> {
        self.port.clone().map_or_else(find_port, Ok)
    }
}

/// The serial port and its baud rate, for a design that may have been built with a non-default rate.
#[derive(Args)]
pub struct LineArguments {
    #[command(flatten)]
    port: PortArgument,
    /// The baud rate that the running terminal design was built with
    #[arg(long, global = true, value_name = "RATE", default_value_t = DEFAULT_BAUD, value_parser = baud)]
    baud: u32,
}

impl LineArguments {
    pub fn open(&self) -> Result<Remote<'static>, RemoteError> {
        Remote::open_at(&self.port.name()?, self.baud)
    }
}

fn baud(text: &str) -> Result<u32, String> {
    let known = text.parse().ok().filter(|baud| BAUD_RATES.contains(baud));
    known.ok_or_else(|| {
        format!("give one of {}", BAUD_RATES.map(|baud| baud.to_string()).join(", "))
    })
}

#[derive(Subcommand)]
pub enum Order {
    /// Show the power state, the PLL's lock, the mode, the frame count, the last fault and any video input
    Status,
    /// Switch the panel on or off through its power sequence; off waits until VDD is gone
    Power {
        /// Whether to switch the panel on or off
        state: Switch,
    },
    /// Set an LED backlight's PWM duty
    Brightness {
        /// The duty in percent, within the panel's limits
        #[arg(value_parser = figure::<Percent>, allow_negative_numbers = true)]
        percent: f64,
    },
    /// Show a test pattern from the next frame on
    Pattern {
        /// A pattern's name, a colour like '#ff8000', or `source` for the content that the design was built with
        #[arg(value_parser = shown)]
        name: Shown,
    },
    /// Print the panel's EDID in hex
    Edid,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy)]
pub struct Shown(pub Option<Pattern>);

fn shown(text: &str) -> Result<Shown, String> {
    if text == "source" {
        Ok(Shown(None))
    } else {
        text.parse()
            .map(|pattern| Shown(Some(pattern)))
            .map_err(|error| format!("{error}, or source"))
    }
}

#[derive(Args)]
pub struct SendArguments {
    /// A PNG or a JPEG, a folder of them, or - for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    pub pictures: Vec<PathBuf>,
    /// Show each picture for this long, looping until Ctrl-C; each file is read again every time it is shown
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub every: Option<Duration>,
    #[command(flatten)]
    pub port: PortArgument,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches([' ', 's']).parse().ok().filter(|seconds| *seconds > 0.0);
    let length = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    length.ok_or("give a number of seconds above 0, such as 30 or 0.5")
}

fn error_percent(text: &str) -> Result<f64, String> {
    let percent = Some(figure::<Percent>(text)?).filter(|percent| (0.0..=100.0).contains(percent));
    percent.ok_or("give 0 to 100".to_owned())
}

#[derive(Args)]
pub struct DetectArguments {
    #[command(flatten)]
    pub port: LineArguments,
    /// The board to plan the mode for, and to name in the suggested `build` command: a built-in name, or a board file
    #[arg(long, value_parser = boards())]
    pub board: Option<Board>,
    /// Also write the panel's TOML to this new file
    #[arg(long, visible_alias = "out", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub reading: ReadArguments,
}

#[derive(Args)]
pub struct ServeArguments {
    /// Where to create the symbolic link to the pseudo-terminal
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub link: PathBuf,
    /// Simulate the clocks that this board will really make: a built-in name, or a board file
    #[arg(long, value_parser = boards())]
    pub board: Option<Board>,
    /// Where to write frame.png, state.json and, at the end, the reports [default: out/PANEL-serve]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// Run the probe, which only reads the EDID
    #[arg(long, conflicts_with_all = ["shown", "text", "latency", "VirtualSourceArguments", "Choices"])]
    pub probe: bool,
    /// Run the wire check, with the panel unplugged
    #[arg(long, conflicts_with_all = ["probe", "shown", "text", "latency", "VirtualSourceArguments", "quirk"])]
    pub wire_check: bool,
    /// Simulate a panel left plugged in during the wire check, so that its EDID memory answers
    #[arg(long, requires = "wire_check")]
    pub plugged_in: bool,
    /// Give an LVDS panel's EDID memory an unusual behaviour or a fault
    #[arg(long, value_name = "FAULT")]
    pub eeprom: Option<EepromFault>,
    /// Drop or corrupt this percentage of the bytes on the serial line, in both directions
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = error_percent, allow_negative_numbers = true, conflicts_with = "wire_check")]
    pub serial_errors: f64,
    /// Simulate a fault in the frame buffer's SDRAM or PSRAM: one data line is stuck low
    #[arg(long)]
    pub bad_memory: bool,
    /// Give an eDP panel an unusual behaviour or a fault. This option may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = quirks())]
    pub quirk: Vec<Quirk>,
    #[command(flatten)]
    pub source: SourceArguments,
    #[command(flatten)]
    pub plan: PlanArguments,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EepromFault {
    /// Nothing answers
    Missing,
    /// One bit of the EDID is wrong
    BadChecksum,
    /// The data line is held low
    StuckData,
    /// The clock line is held low
    StuckClock,
    /// The memory holds the clock low after each byte, as I2C allows
    Stretching,
    /// The memory starts out in the middle of sending a byte
    CutOff,
}
