//! The Lattice ECP5, which has true LVDS pads behind 7:1 gearboxes. UM and UM5G devices also have transmitters for eDP.

mod configuration;
mod device;
mod gearboxes;
mod netlist;
mod pll;
mod serdes;

use std::num::NonZeroU8;

use paneldrive_spec::{Edp, Lane};
use paneldrive_tools::Tool;

use super::chip::{Chip, Constraint, Facts, Family};
use super::read_back::{Candidate, Logic, Refusal, Stored};
use crate::board::pins::{Job, PinMap, Placement, Polarity, VIDEO_TIMING_PORTS};
use crate::build::clocks::Clocks;
use crate::build::flow::{BuildError, Placed, Workspace, place_input_registers};
use crate::build::folder::NETLIST;
use crate::build::verilog::Module;
use device::Device;
use pll::PllSettings;

pub const FAMILY: Family = Family {
    name: "ecp5",
    devices: device::NAMES,
    open: |part, flaws| Some(Box::new(Device::open(part, flaws)?)),
    builders: Tool::ECP5_BUILDERS,
    unpackers: &[Tool::Yosys, Tool::Ecppack, Tool::Ecpunpack],
    constraints_name: "top.lpf",
    comment_mark: "#",
    bitstream_name: "top.bit",
    logic_cell: "TRELLIS_COMB",
    flash_options: &["-f"],
    has_true_lvds: true,
    has_minus_ports: false,
    has_gearboxes: true,
    can_invert_pair_enable: false,
    supports_memory: true,
    bidirectional_pad: |name, port, output, is_driven, input| {
        format!(
            "TRELLIS_IO #(.DIR(\"BIDIR\")) {name} (.B({port}), .I({output}), .T(!{is_driven}), .O({input}));"
        )
    },
};

const PREAMBLE: [u8; 4] = [0xff, 0xff, 0xbd, 0xb3];
/// The bitstream command that checks the chip's ID. The expected ID follows the command.
const VERIFY_ID: [u8; 4] = [0xe2, 0, 0, 0];
const PROGRAM_DONE: [u8; 4] = [0x5e, 0, 0, 0];
/// How many bytes at the start of a bitstream are searched for the preamble and the chip ID. A comment precedes both.
const OPENING_BYTES: usize = 1024;

/// Returns a pad's I/O standard and its pull mode. The pull mode is `None` if nextpnr's default is used.
fn buffer_of(pin: &Placement<'_>) -> (String, Option<&'static str>) {
    let pull = match pin.job {
        Job::PlusLeg(_) | Job::AuxReceiver => return ("LVDS".to_owned(), None),
        Job::Button(Polarity::Low) | Job::SerialIn | Job::Ddc => Some("UP"),
        Job::Button(Polarity::High) | Job::VideoIn => Some("DOWN"),
        Job::AuxDriver | Job::HotPlug | Job::MemoryBus => Some("NONE"),
        _ => None,
    };
    (format!("LVCMOS{}", (pin.volts * 10.0).round()), pull)
}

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
        Some(gearboxes::add(top, pll, lanes))
    }

    fn add_edp(&self, top: &mut Module, oscillator_mhz: NonZeroU8, link: Edp) -> Option<Clocks> {
        serdes::add(top, oscillator_mhz, link)
    }

    fn constraint(&self, constraint: Constraint<'_>) -> String {
        match constraint {
            Constraint::Pin { pin, comment, .. } => {
                let (port, ball, (standard, pull)) = (pin.name(), &pin.ball.name, buffer_of(pin));
                let pull = pull.map(|pull| format!(" PULLMODE={pull}")).unwrap_or_default();
                format!(
                    "LOCATE COMP \"{port}\" SITE \"{ball}\";{comment}\nIOBUF PORT \"{port}\" IO_TYPE={standard}{pull};\n"
                )
            }
            Constraint::Clock { net, mhz } => {
                let is_port = ["clk", VIDEO_TIMING_PORTS[0]].contains(&net);
                format!("FREQUENCY {} \"{net}\" {mhz} MHZ;\n", if is_port { "PORT" } else { "NET" })
            }
        }
    }

    fn synthesise(&self, work: &mut Workspace<'_>) -> Result<(), BuildError> {
        work.synthesise(&format!("synth_ecp5 -nodsp -top top -json {NETLIST}"))?;
        place_input_registers(work, &|site| self.registers_near(site))
    }

    fn place_and_route(&self, work: &mut Workspace<'_>, seed: u32) -> Result<Placed, BuildError> {
        let (device, grade) = (self.nextpnr_option.as_str(), self.speed_grade.to_string());
        let [layout, routed] = ["config", "routed"].map(|ending| format!("{seed}.{ending}"));
        let chip = [device, "--speed", &grade, "--package", self.facts.package.name];
        let files = ["--lpf", FAMILY.constraints_name, "--textcfg", &layout, "--write", &routed];
        work.place_and_route(seed, &[&chip[..], &files].concat(), &|_, graph| {
            graph.clock_off_the_network(&["DCCA"])
        })
    }

    fn pack(&self, work: &mut Workspace<'_>, seed: u32) -> Result<(), BuildError> {
        work.pack(&["--compress", &format!("{seed}.config"), FAMILY.bitstream_name])?;
        // `verify` simulates the routed netlist, so save that netlist together with Yosys's primitive declarations.
        let mut netlist = work.read_netlist(Tool::Yosys, NETLIST)?;
        netlist.modules.extend(work.read_netlist(work.nextpnr, &format!("{seed}.routed"))?.modules);
        work.keep(NETLIST, &netlist.to_json())
    }

    fn bitstream_flaw(&self, bytes: &[u8]) -> Option<String> {
        let has =
            |part: &[u8], wanted: &[u8]| part.windows(wanted.len()).any(|word| word == wanted);
        let opening = &bytes[..bytes.len().min(OPENING_BYTES)];
        let id_check = [VERIFY_ID, self.id_code.to_be_bytes()];
        if !has(opening, &PREAMBLE) || !has(opening, id_check.as_flattened()) {
            return Some(format!("is not a bitstream for the {}", self.name));
        }
        let ending = &bytes[bytes.len().saturating_sub(16)..];
        (!has(ending, &PROGRAM_DONE)).then(|| "is cut short".to_owned())
    }

    fn read_back(&self, build: &Stored<'_>, boards: &[Candidate<'_>]) -> Result<Logic, Refusal> {
        netlist::read(self, build, &boards[0])
    }
}
