//! The properties and operations that each FPGA family must provide.

use std::num::NonZeroU8;
use std::panic::RefUnwindSafe;

use paneldrive_spec::{Edp, Lane};
use paneldrive_tools::Tool;
use toml::Spanned;

use super::package::Package;
use super::pads::{PadRules, Pads};
use super::read_back::{Candidate, Logic, Refusal, Stored};
use crate::board::flaws::Flaws;
use crate::board::pins::{PinMap, Placement};
use crate::build::clocks::Clocks;
use crate::build::flow::{BuildError, Placed, Workspace};
use crate::build::verilog::Module;

/// The properties that all chips of one FPGA family share.
pub struct Family {
    /// The family's name in lower case, as used in JSON keys.
    pub name: &'static str,
    /// The device names that a board file may use, as a list for error messages.
    pub devices: &'static str,
    /// Looks up the chip that a board file names. Returns `None` if the device belongs to another family. If the device
    /// is of this family but cannot be used, adds an error to the `Flaws` and returns `None`.
    pub open: fn(&Part, &mut Flaws) -> Option<Box<dyn Chip>>,
    /// The tools for synthesis, place and route, and packing, in that order.
    pub builders: &'static [Tool],
    /// The tools that `verify` needs besides Verilator.
    pub unpackers: &'static [Tool],
    pub constraints_name: &'static str,
    /// The characters that start a comment in the constraints file.
    pub comment_mark: &'static str,
    pub bitstream_name: &'static str,
    /// nextpnr's name for a LUT4 site.
    pub logic_cell: &'static str,
    /// The options that make openFPGALoader program the flash. Empty if openFPGALoader does so by default.
    pub flash_options: &'static [&'static str],
    /// Whether the pads drive LVDS levels themselves. Otherwise each leg is a logic output into a resistor network.
    pub has_true_lvds: bool,
    /// Whether a pair's minus leg is a top-level port. With some true LVDS pads, the tools place that leg implicitly.
    pub has_minus_ports: bool,
    /// Whether the chip's own 7:1 gearboxes take the place of the design's serializer.
    pub has_gearboxes: bool,
    /// Whether `--invert-pair-enable` is allowed. The flag is for a family, such as Gowin, where we have only inferred
    /// the polarity of an LVDS pad's output enable and could be wrong.
    pub can_invert_pair_enable: bool,
    /// Whether a board file may have an external memory.
    pub supports_memory: bool,
    /// The pad for the DDC bus and a memory's data lines. On an iCE40, where only the bus uses it, it has a weak pull-up.
    pub bidirectional_pad: BidirectionalPad,
}

/// Returns Verilog for the pad `name` on `port`. It drives `output` while `is_driven` is high, and feeds `input`.
pub type BidirectionalPad =
    fn(name: &str, port: &str, output: &str, is_driven: &str, input: &str) -> String;

/// The properties of one device in one package.
pub struct Facts {
    pub family: &'static Family,
    pub pad_rules: &'static PadRules,
    /// The manufacturer's part number, such as `iCE40HX8K-CB132`.
    pub part_number: String,
    pub rated_pair_mbps: f64,
    /// The fastest pixel clocks at which a live-video design meets timing: first the video source's clock, then the
    /// pixel clock of one LVDS link. Both figures are from our own builds.
    pub live_speeds_mhz: [f64; 2],
    /// The size of the picture memory: the largest power of two that fits in block RAM.
    pub picture_memory_bits: u32,
    pub package: Package,
}

/// One entry of a constraints file.
pub enum Constraint<'a> {
    /// Assigns a port to its ball. `comment` is appended to the entry's first line. If `is_optional` is set, the design
    /// need not have the port.
    Pin { pin: &'a Placement<'a>, comment: &'a str, is_optional: bool, inverts_pair_enable: bool },
    /// Sets a clock's frequency. The oscillator is the port `clk`, and a video input's clock is `rgb_clock`.
    Clock { net: &'a str, mhz: f64 },
}

/// A chip, as a board file names it.
pub struct Part {
    pub device: Spanned<String>,
    pub package: Spanned<String>,
    pub speed_grade: Option<Spanned<u8>>,
}

/// One device in one package. The `add_` methods add the chip's primitives to a top-level Verilog module. The nets in
/// that module have the same names as the ports of the core that `paneldrive export` writes.
pub trait Chip: Pads + Send + Sync + RefUnwindSafe {
    fn facts(&self) -> &Facts;

    /// Returns every pixel clock that the PLL can generate for one LVDS link.
    fn pixel_clocks_hz(&self, oscillator_mhz: NonZeroU8) -> Vec<u64>;

    /// Adds the PLL and the pads of `lanes`. Returns `None` if the PLL cannot generate `pixel_clock_hz`.
    fn add_lvds(
        &self,
        top: &mut Module,
        pins: &PinMap,
        lanes: &[Lane],
        pixel_clock_hz: u64,
    ) -> Option<Clocks>;

    /// Adds the PLL, the transmitters and the AUX pads. Returns `None` if the chip cannot generate the link's bit rate.
    fn add_edp(&self, _top: &mut Module, _oscillator_mhz: NonZeroU8, _link: Edp) -> Option<Clocks> {
        None
    }

    fn constraint(&self, constraint: Constraint<'_>) -> String;

    fn synthesise(&self, work: &mut Workspace<'_>) -> Result<(), BuildError>;

    fn place_and_route(&self, work: &mut Workspace<'_>, seed: u32) -> Result<Placed, BuildError>;

    /// Packs the result of `place_and_route` for the same `seed` into a bitstream.
    fn pack(&self, work: &mut Workspace<'_>, seed: u32) -> Result<(), BuildError>;

    /// Returns why `bytes` are not one complete bitstream for this chip, as a phrase such as "is cut short".
    fn bitstream_flaw(&self, bytes: &[u8]) -> Option<String>;

    /// Converts a build back into Verilog, with a testbench that takes its pin assignment from one of `boards`. For an
    /// iCE40, this is the first board whose pins match the design's pins. The other families always use `boards[0]`.
    fn read_back(&self, build: &Stored<'_>, boards: &[Candidate<'_>]) -> Result<Logic, Refusal>;
}
