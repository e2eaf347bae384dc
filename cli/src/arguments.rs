//! The command line.

use std::ffi::OsStr;
use std::num::NonZeroU8;
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;
use paneldrive_boards::Board;
use paneldrive_hdl::Pattern;
use paneldrive_spec::units::{self, Hertz, Megahertz, Percent, Unit};
use paneldrive_spec::{BoardLimits, ModeSource, Overrides, Panel, Plan, PlanError};

const CYCLES_HELP: &str = "How many times to power the panel up and down";
const PANEL_HELP: &str =
    "A built-in panel's name (see `paneldrive panels`), or the path of a panel TOML";

/// Drive a laptop panel from an FPGA: simulate it against the datasheet, then build the bitstream.
#[derive(Parser)]
#[command(
    name = "paneldrive",
    version,
    after_help = "\
Examples:
  paneldrive sim b133ew01
  paneldrive build b133ew01 --board alchitry-cu --install-tools
  paneldrive verify out/b133ew01-alchitry-cu
  paneldrive flash out/b133ew01-alchitry-cu

Exit status: 0 fine, 1 a limit or a check is violated, 2 bad input or usage, 3 an outside tool or device failed."
)]
pub struct Arguments {
    /// Print one JSON value on stdout, and nothing else
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the built-in panels, and the boards that drive each
    #[command(after_help = "Example:\n  paneldrive panels --json")]
    Panels,
    /// List the boards, and the panels that each drives
    #[command(after_help = "Example:\n  paneldrive boards")]
    Boards,
    /// Show a panel's limits, the chosen mode and the margin to each limit
    #[command(
        after_help = "Examples:\n  paneldrive show b133xw04\n  paneldrive show my-panel.toml --board alchitry-cu --pixel-clock 65"
    )]
    Show {
        #[command(flatten)]
        plan: PlanArguments,
        /// Show what this board will really make
        #[arg(long, value_parser = boards())]
        board: Option<Board>,
    },
    /// Simulate a power cycle against the virtual panel
    #[command(
        after_help = "Examples:\n  paneldrive sim b133ew01\n  paneldrive sim b133xw04 --board alchitry-cu --pattern grid --vcd --out grid\n  paneldrive sim b154ew01 --engine verilator"
    )]
    Sim(SimArguments),
    /// Simulate, then make the bitstream and the wiring diagram
    #[command(
        after_help = "Examples:\n  paneldrive build b133ew01 --board alchitry-cu --install-tools\n  paneldrive build b133xw04 --board alchitry-cu-v2 --brightness 40 --no-sim"
    )]
    Build(BuildArguments),
    /// Run the bitstream file itself against the virtual panel, through a power cycle in real time
    #[command(
        after_help = "Examples:\n  paneldrive verify out/b133ew01-alchitry-cu\n  paneldrive verify out/b133ew01-alchitry-cu --panel b154ew01 --out other"
    )]
    Verify(VerifyArguments),
    /// Write a built bitstream to the board. Switch the panel off with the button first
    #[command(after_help = "Example:\n  paneldrive flash out/b133ew01-alchitry-cu")]
    Flash {
        /// The folder that `build` wrote
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
    },
    /// Print the wiring from header pin to connector pin, and draw it
    #[command(after_help = "Example:\n  paneldrive wiring b154ew01 --board alchitry-cu-v2")]
    Wiring {
        #[arg(help = PANEL_HELP)]
        panel: PathBuf,
        /// The board
        #[arg(long, value_parser = boards())]
        board: Board,
        /// Where to write wiring.svg [default: out/PANEL-BOARD]
        #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        out: Option<PathBuf>,
    },
    /// Show which outside tools were found, and how to install the rest
    #[command(after_help = "Example:\n  paneldrive doctor --install-tools")]
    Doctor {
        /// Put pinned YoWASP builds of missing build tools in your cache folder
        #[arg(long)]
        install_tools: bool,
    },
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  paneldrive completions bash > ~/.local/share/bash-completion/completions/paneldrive"
    )]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Args)]
pub struct SimArguments {
    /// Simulate the clock that this board will really make
    #[arg(long, value_parser = boards())]
    pub board: Option<Board>,
    /// Where to write the results [default: out/PANEL-sim]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub simulation: SimulationArguments,
    #[command(flatten)]
    pub plan: PlanArguments,
}

#[derive(Args)]
pub struct BuildArguments {
    /// The board
    #[arg(long, value_parser = boards())]
    pub board: Board,
    /// Where to write the results [default: out/PANEL-BOARD]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    /// Skip the simulation
    #[arg(long, conflicts_with_all = ["vcd", "engine", "cycles"])]
    pub no_sim: bool,
    /// Put pinned YoWASP builds of missing tools in your cache folder; needs Python and no root
    #[arg(long)]
    pub install_tools: bool,
    #[command(flatten)]
    pub simulation: SimulationArguments,
    #[command(flatten)]
    pub plan: PlanArguments,
}

#[derive(Args)]
pub struct SimulationArguments {
    /// The picture: a name, or a colour like '#ff8000'
    #[arg(long, value_name = "NAME", default_value = "bars", value_parser = patterns())]
    pub pattern: Pattern,
    /// Also write pins.vcd: three lines of video round the first pixel
    #[arg(long)]
    pub vcd: bool,
    /// What runs the design
    #[arg(long, default_value = "rust")]
    pub engine: EngineName,
    #[arg(long, value_name = "N", default_value = "1", help = CYCLES_HELP)]
    pub cycles: NonZeroU8,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    /// The rust-hdl design, stepping over the long waits; needs no outside tool
    Rust,
    /// The generated Verilog, every cycle in real time; needs Verilator
    Verilator,
}

#[derive(Args)]
pub struct VerifyArguments {
    /// The folder that holds top.bin
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folder: PathBuf,
    /// Hold it against this panel [default: the one it was built for]
    #[arg(long)]
    pub panel: Option<PathBuf>,
    /// Read the pins as this board's [default: the one it was built for, or that its pins fit]
    #[arg(long, value_parser = boards())]
    pub board: Option<Board>,
    /// Expect this picture [default: the one it was built with, or bars]
    #[arg(long, value_name = "NAME", value_parser = patterns())]
    pub pattern: Option<Pattern>,
    /// Where to write the picture and the reports [default: DIR]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    #[arg(long, value_name = "N", default_value = "1", help = CYCLES_HELP)]
    pub cycles: NonZeroU8,
}

#[derive(Args)]
pub struct PlanArguments {
    #[arg(help = PANEL_HELP)]
    pub panel: PathBuf,
    /// The mode to start from [default: typical, or edid where only that fits the board]
    #[arg(long, help_heading = "Overrides")]
    mode: Option<ModeName>,
    /// The pixel clock; the board makes the nearest that it can
    #[arg(long, value_name = "MHZ", value_parser = figure::<Megahertz>, help_heading = "Overrides")]
    pixel_clock: Option<f64>,
    /// A line's porches and sync, together
    #[arg(long, value_name = "CLOCKS", help_heading = "Overrides")]
    h_blanking: Option<u32>,
    /// A frame's porches and sync, together
    #[arg(long, value_name = "LINES", help_heading = "Overrides")]
    v_blanking: Option<u32>,
    /// An LED backlight's PWM duty [default: 80]
    #[arg(long, value_name = "PERCENT", value_parser = figure::<Percent>, help_heading = "Overrides")]
    brightness: Option<f64>,
    /// An LED backlight's PWM frequency [default: the panel's typical one]
    #[arg(long, value_name = "HZ", value_parser = figure::<Hertz>, help_heading = "Overrides")]
    pwm_frequency: Option<f64>,
    /// Allow a bit rate over the rating of the board's pads
    #[arg(long, help_heading = "Overrides")]
    overclock: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModeName {
    Typical,
    Edid,
}

impl PlanArguments {
    pub fn plan(&self, panel: &Panel, board: Option<&Board>) -> Result<Plan, PlanError> {
        let mut overrides = Overrides::default();
        overrides.mode = self.mode.map(|name| match name {
            ModeName::Typical => ModeSource::Typical,
            ModeName::Edid => ModeSource::Edid,
        });
        overrides.pixel_clock_mhz = self.pixel_clock;
        overrides.h_blanking_clocks = self.h_blanking;
        overrides.v_blanking_lines = self.v_blanking;
        overrides.brightness_percent = self.brightness;
        overrides.pwm_frequency_hz = self.pwm_frequency;
        overrides.overclock = self.overclock;
        Plan::new(panel, board.map(|board| board as &dyn BoardLimits), &overrides)
    }
}

/// The flag's help names the unit, so here it may be left out.
fn figure<U: Unit>(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) => units::parse::<U>(&format!("{number} {}", U::NAME)),
        Err(_) => units::parse::<U>(text),
    }
}

fn boards() -> impl TypedValueParser<Value = Board> {
    Suggesting { parser: Board::find, names: Board::all().iter().map(Board::name).collect() }
}

fn patterns() -> impl TypedValueParser<Value = Pattern> {
    Suggesting {
        parser: |text: &str| text.parse::<Pattern>(),
        names: Pattern::named().map(|(name, _)| name).collect(),
    }
}

/// Offers `names` in help and completions, and leaves it to `parser` what is accepted.
#[derive(Clone)]
struct Suggesting<P> {
    parser: P,
    names: Vec<&'static str>,
}

impl<P: TypedValueParser> TypedValueParser for Suggesting<P> {
    type Value = P::Value;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<P::Value, clap::Error> {
        self.parser.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names.iter().map(|name| PossibleValue::new(*name))))
    }
}
