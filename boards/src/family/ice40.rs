//! The Lattice iCE40 HX and LP. These chips use the design's own serializer, with DDR pads that send two bits a clock.

mod device;
mod input_delay;
mod netlist;
mod pll;
mod primitives;
mod read_back;

use std::num::NonZeroU8;

use paneldrive_spec::Lane;
use paneldrive_tools::Tool;

use super::chip::{Chip, Constraint, Facts, Family};
use super::read_back::{Candidate, Logic, Refusal, Stored};
use crate::board::pins::{Job, PinMap, Polarity};
use crate::build::clocks::Clocks;
use crate::build::flow::{BuildError, Placed, Workspace, place_input_registers};
use crate::build::folder::NETLIST;
use crate::build::verilog::Module;
use device::Device;
use pll::PllSettings;

pub const FAMILY: Family = Family {
    name: "ice40",
    devices: device::NAMES,
    open: |part, flaws| Some(Box::new(Device::open(part, flaws)?)),
    builders: Tool::BUILDERS,
    unpackers: Tool::UNPACKERS,
    constraints_name: "top.pcf",
    comment_mark: "#",
    bitstream_name: "top.bin",
    logic_cell: "ICESTORM_LC",
    flash_options: &[],
    has_true_lvds: false,
    has_minus_ports: true,
    has_gearboxes: false,
    can_invert_pair_enable: false,
    supports_memory: false,
    bidirectional_pad: |name, port, output, is_driven, input| {
        format!(
            "SB_IO #(.PIN_TYPE(6'b101001), .PULLUP(1'b1)) {name} (\n    .PACKAGE_PIN({port}), .OUTPUT_ENABLE({is_driven}), .D_OUT_0({output}), .D_IN_0({input})\n);"
        )
    },
};

const SYNC_WORD: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
/// The longest comment allowed at the start of a bitstream.
/// The configuration data is not compressed, so only this comment changes the file's length.
const LONGEST_COMMENT_BYTES: usize = 1024;

impl Chip for Device {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn pixel_clocks_hz(&self, oscillator_mhz: NonZeroU8) -> Vec<u64> {
        PllSettings::all(oscillator_mhz).map(|pll| pll.pixel_clock_hz()).collect()
    }

    fn add_lvds(
        &self,
        top: &mut Module,
        pins: &PinMap,
        lanes: &[Lane],
        pixel_clock_hz: u64,
    ) -> Option<Clocks> {
        let mut choices = PllSettings::all(pins.oscillator.mhz);
        let pll = choices.find(|pll| pll.pixel_clock_hz() == pixel_clock_hz)?;
        for &lane in lanes {
            let site = self.facts.package.known_site(&pins.pair(lane)?[0]);
            primitives::add_pads(top, lane, self.cells_beside(site));
        }
        Some(primitives::add_clocks(top, pll))
    }

    fn constraint(&self, constraint: Constraint<'_>) -> String {
        match constraint {
            Constraint::Pin { pin, comment, is_optional, .. } => {
                let optional = if is_optional { "-nowarn " } else { "" };
                let is_pulled_up =
                    matches!(pin.job, Job::Button(Polarity::Low) | Job::SerialIn | Job::VideoIn);
                let pull = if is_pulled_up { "-pullup yes " } else { "" };
                format!("set_io {optional}{pull}{} {}{comment}\n", pin.name(), pin.ball.name)
            }
            Constraint::Clock { net, mhz } => format!("set_frequency {net} {mhz}\n"),
        }
    }

    fn synthesise(&self, work: &mut Workspace<'_>) -> Result<(), BuildError> {
        work.synthesise(&format!("synth_ice40 -top top -json {NETLIST}"))?;
        place_input_registers(work, &|site| self.registers_near(site))?;
        let (clocks, pins) = (&work.design.clocks, work.design.board.pins());
        if clocks.has_input() && clocks.input_budget_ns() < input_delay::AMPLE_BUDGET_NS {
            work.change_netlist(|top| input_delay::add(top, pins))?;
        }
        Ok(())
    }

    fn place_and_route(&self, work: &mut Workspace<'_>, seed: u32) -> Result<Placed, BuildError> {
        let (device, layout) = (format!("--{}", self.kind), format!("{seed}.asc"));
        let (package, pins) = (self.facts.package.name, FAMILY.constraints_name);
        let options = [&device, "--package", package, "--pcf", pins, "--asc", &layout];
        work.place_and_route(seed, &options, &|_, graph| graph.clock_off_the_network(&["SB_GB"]))
    }

    fn pack(&self, work: &mut Workspace<'_>, seed: u32) -> Result<(), BuildError> {
        work.pack(&[&format!("{seed}.asc"), FAMILY.bitstream_name])
    }

    fn bitstream_flaw(&self, bytes: &[u8]) -> Option<String> {
        let (least_bytes, kind) = (self.die.bitstream_bytes, self.kind.to_uppercase());
        let opening = &bytes[..bytes.len().min(LONGEST_COMMENT_BYTES)];
        if !opening.windows(SYNC_WORD.len()).any(|word| word == SYNC_WORD) {
            Some("is not an iCE40 bitstream".to_owned())
        } else if bytes.len() < least_bytes {
            Some(format!(
                "is cut short or for a smaller chip: it has {} bytes, and an {kind}'s has {least_bytes}",
                bytes.len()
            ))
        } else {
            (bytes.len() > least_bytes + LONGEST_COMMENT_BYTES)
                .then(|| format!("is longer than one {kind} bitstream"))
        }
    }

    fn read_back(&self, build: &Stored<'_>, boards: &[Candidate<'_>]) -> Result<Logic, Refusal> {
        read_back::read(self, build.bitstream, boards)
    }
}
