//! Gowin's GW1NR-9C. It has true LVDS pads behind 7:1 gearboxes.

mod bitstream;
mod constraints;
mod device;
mod fanout;
mod gearboxes;
mod layout;
mod luts;
mod netlist;
mod pll;
mod read_back;
mod synthesis;
mod timing;

use std::num::NonZeroU8;

use paneldrive_spec::Lane;
use paneldrive_tools::Tool;

use super::chip::{Chip, Constraint, Facts, Family};
use super::read_back::{Candidate, Logic, Refusal, Stored};
use crate::board::pins::PinMap;
use crate::build::clocks::Clocks;
use crate::build::flow::{BuildError, Placed, Workspace, place_input_registers};
use crate::build::verilog::Module;
use device::Device;
use pll::PllSettings;

pub const FAMILY: Family = Family {
    name: "gowin",
    devices: device::NAME,
    open: |part, flaws| Some(Box::new(Device::open(part, flaws)?)),
    builders: Tool::GOWIN_BUILDERS,
    unpackers: &[Tool::GowinUnpack],
    constraints_name: "top.cst",
    comment_mark: "//",
    bitstream_name: "top.fs",
    logic_cell: "LUT4",
    flash_options: &["-f"],
    has_true_lvds: true,
    has_minus_ports: true,
    has_gearboxes: true,
    can_invert_pair_enable: true,
    supports_memory: true,
    bidirectional_pad: |name, port, output, is_driven, input| {
        format!("IOBUF {name} (.IO({port}), .I({output}), .OEN(!{is_driven}), .O({input}));")
    },
};

const TIMING_CONSTRAINTS: &str = "top.sdc";
/// nextpnr options that improve timing. The placer's timing weights are raised, because the defaults favour wire
/// length. router1 takes longer to run than router2, but gave routes about 10 % faster in our trials.
const SEARCH_OPTIONS: [&str; 6] =
    ["--router", "router1", "--placer-heap-timingweight", "30", "--placer-heap-critexp", "4"];

impl Chip for Device {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn pixel_clocks_hz(&self, oscillator_mhz: NonZeroU8) -> Vec<u64> {
        Vec::from_iter(PllSettings::choices(oscillator_mhz).map(|pll| pll.pixel_clock_hz()))
    }

    fn add_lvds(
        &self,
        top: &mut Module,
        pins: &PinMap,
        lanes: &[Lane],
        pixel_clock_hz: u64,
    ) -> Option<Clocks> {
        let mut choices = PllSettings::choices(pins.oscillator.mhz);
        let pll = choices.find(|pll| pll.pixel_clock_hz() == pixel_clock_hz)?;
        Some(gearboxes::add(top, pll, lanes))
    }

    fn constraint(&self, constraint: Constraint<'_>) -> String {
        match constraint {
            Constraint::Pin { pin, comment, inverts_pair_enable, .. } => {
                constraints::of_pin(pin, comment, inverts_pair_enable)
            }
            Constraint::Clock { net, mhz } => constraints::of_clock(net, mhz),
        }
    }

    fn synthesise(&self, work: &mut Workspace<'_>) -> Result<(), BuildError> {
        work.keep(TIMING_CONSTRAINTS, constraints::to_sdc(&work.design.constraints).as_bytes())?;
        synthesis::files().iter().try_for_each(|(name, text)| work.put(name, text.as_bytes()))?;
        work.synthesise(&synthesis::commands())?;
        place_input_registers(work, &device::registers_near)?;
        work.change_netlist(|top| {
            fanout::split_nets(top);
            luts::put_late_signals_on_fast_inputs(top);
            netlist::add_pads(top);
        })
    }

    fn place_and_route(&self, work: &mut Workspace<'_>, seed: u32) -> Result<Placed, BuildError> {
        let (die, layout) = (format!("family={}", device::DIE), format!("{seed}.layout"));
        let pins = format!("cst={}", FAMILY.constraints_name);
        let chip = ["--device", device::PART_NUMBER, "--vopt", &die, "--vopt", &pins];
        let files = ["--sdc", TIMING_CONSTRAINTS, "--write", &layout];
        let mut options = [&chip[..], &files, &SEARCH_OPTIONS].concat();
        if work.design.clocks.has_input() {
            // Live-video designs have the least slack. Spreading the cells out reduces routing detours.
            options.extend(["--placer-heap-beta", "0.5"]);
        }
        work.place_and_route(seed, &options, &|work, graph| {
            let Ok(routed) = work.read_netlist(work.nextpnr, &layout) else {
                return Some("its routed design cannot be read".to_owned());
            };
            layout::flaw(&routed.modules["top"]).or_else(|| timing::complete(graph))
        })
    }

    fn pack(&self, work: &mut Workspace<'_>, seed: u32) -> Result<(), BuildError> {
        // The chip boots from its internal flash, so the pins of its two SPI configuration ports can be used as GPIO.
        let chip = ["-d", device::DIE, "--sspi_as_gpio", "--mspi_as_gpio"];
        work.pack(&[&chip[..], &["-o", FAMILY.bitstream_name, &format!("{seed}.layout")]].concat())
    }

    fn bitstream_flaw(&self, bytes: &[u8]) -> Option<String> {
        bitstream::flaw(bytes)
    }

    fn read_back(&self, build: &Stored<'_>, boards: &[Candidate<'_>]) -> Result<Logic, Refusal> {
        read_back::read(self, build, &boards[0])
    }
}
