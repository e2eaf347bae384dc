//! The boards, and what the rest of the program may ask of one.

use std::collections::HashSet;
use std::num::NonZeroU8;

use paneldrive_hdl::{Content, DesignError};
use paneldrive_spec::units::round;
use paneldrive_spec::{BoardLimits, Plan, Text, Transceivers};
use paneldrive_tools::Tool;

use crate::chip::Chip;
use crate::clocks::{Clocks, Domain};
use crate::pins::{PinMap, with_control_names};
use crate::{BuildError, Built, OutputFolder, cu, ecp5, evn, flow, ice40, probe_top};

/// An FPGA board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Board {
    name: &'static str,
    title: &'static str,
    model: Model,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Model {
    CuV1 = 1,
    CuV2,
    Evn,
}

const BOARDS: [Board; 3] = [
    Board { name: "alchitry-cu", title: "Alchitry Cu V1", model: Model::CuV1 },
    Board { name: "alchitry-cu-v2", title: "Alchitry Cu V2", model: Model::CuV2 },
    Board { name: "ecp5-evn", title: "ECP5 Evaluation Board", model: Model::Evn },
];

enum Pll {
    Ice40(ice40::PllSettings),
    Ecp5(ecp5::PllSettings),
}

/// The name is not a board's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no board called \"{0}\"; give one of {names}", names = BOARDS.map(|board| board.name).join(", "))]
pub struct UnknownBoard(Text);

/// Why there is no design for a board.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TopError {
    /// The plan's clocks are not this board's.
    #[error("this plan was not made for the {0}; give that board to Plan::new")]
    ForeignPlan(&'static str),
    /// The pixel source cannot be used.
    #[error(transparent)]
    Source(#[from] DesignError),
}

/// A whole design for one board, ready for the tools.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// `top.v`, whose top module is `top`.
    pub verilog: String,
    /// `top.pcf` or `top.lpf`: the pins, and a frequency for every clock.
    pub constraints: String,
    pub(crate) chip: Chip,
    pub(crate) clocks: Clocks,
}

impl Design {
    /// Runs synthesis, place and route, and packing, and writes `top.v`, the constraints and the tools'
    /// logs to `folder`. Any older bitstream there is taken away first; storing the new one is left
    /// to the caller. `progress` gets the name of each step.
    ///
    /// # Errors
    /// If a tool is missing or fails, or no placement meets every constraint.
    pub fn build(
        &self,
        folder: &mut OutputFolder,
        progress: impl FnMut(&str),
    ) -> Result<Built, BuildError> {
        flow::run_flow(self, folder, progress)
    }
}

impl Board {
    /// Every board.
    pub fn all() -> &'static [Self] {
        &BOARDS
    }

    /// The board called `name`, in any case.
    ///
    /// # Errors
    /// If there is none.
    pub fn find(name: &str) -> Result<Self, UnknownBoard> {
        BOARDS
            .into_iter()
            .find(|board| board.name.eq_ignore_ascii_case(name))
            .ok_or_else(|| UnknownBoard(Text::new(name)))
    }

    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its FPGA.
    pub fn chip(&self) -> &'static str {
        self.family().recipe().part
    }

    /// What a build for it needs.
    pub fn builders(&self) -> &'static [Tool] {
        self.family().recipe().tools
    }

    /// `top.bin` or `top.bit`.
    pub fn bitstream_name(&self) -> &'static str {
        self.family().recipe().bitstream
    }

    /// `top.pcf` or `top.lpf`.
    pub fn constraints_name(&self) -> &'static str {
        self.family().recipe().constraints
    }

    /// The pins alone, as a constraints file for someone else's flow.
    pub fn pin_constraints(&self) -> String {
        self.constraints_for(None)
    }

    /// How the PLL makes the plan's clock, in one line.
    ///
    /// # Errors
    /// If `plan` was not made for this board.
    pub fn describe_pll(&self, plan: &Plan) -> Result<String, TopError> {
        Ok(match (self.pll(plan)?, plan.edp()) {
            (Pll::Ice40(pll), _) => pll.to_string(),
            (Pll::Ecp5(pll), None) => {
                format!("{} Mb/s a pair; {pll}", round(2.0 * pll.output_mhz()))
            }
            (Pll::Ecp5(pll), Some(stream)) => {
                format!("{} Mb/s a lane; {pll}", stream.link.rate.symbol_rate_hz() / 100_000)
            }
        })
    }

    /// The Verilog and constraints that carry out `plan` and show `content`.
    ///
    /// # Errors
    /// If `plan` was not made for this board, or the source does not keep to its contract.
    pub fn design(&self, plan: &Plan, content: &dyn Content) -> Result<Design, TopError> {
        let oscillator_mhz = self.oscillator_mhz();
        let (verilog, frequencies, clocks) = match (self.pll(plan)?, plan.edp()) {
            (Pll::Ice40(pll), _) => {
                let clocks = Clocks::with_bit_clock(pll.output_mhz(), oscillator_mhz);
                (cu::verilog(plan, content, &pll, &self.pins())?, clocks.to_pcf(), clocks)
            }
            // nextpnr works the pixel clock out from the dividers.
            (Pll::Ecp5(pll), None) => {
                let clocks = Clocks::with_one(
                    Domain::Pixel,
                    plan.link_mode().pixel_clock_mhz(),
                    oscillator_mhz,
                );
                (evn::lvds_verilog(plan, content, pll)?, String::new(), clocks)
            }
            (Pll::Ecp5(pll), Some(stream)) => {
                let word_mhz = stream.link.rate.symbol_rate_hz() as f64 / 2e6;
                let frequency =
                    format!("FREQUENCY NET \"serdes.{}\" {word_mhz} MHZ;\n", ecp5::WORD_CLOCK_NET);
                (
                    evn::edp_verilog(plan, content, pll)?,
                    frequency,
                    Clocks::with_one(Domain::Word, word_mhz, oscillator_mhz),
                )
            }
        };
        Ok(self.with_pins(
            &plan.panel().name().to_string(),
            with_control_names(verilog),
            &frequencies,
            clocks,
        ))
    }

    /// The design that only reads the EDID of a panel that is not yet known. It holds every enable low.
    ///
    /// # Errors
    /// If rust-hdl finds it miswired.
    pub fn probe(&self) -> Result<Design, TopError> {
        Ok(self.with_pins(
            "an unknown panel",
            probe_top::verilog(self)?,
            "",
            Clocks::of_oscillator(self.oscillator_mhz()),
        ))
    }

    fn with_pins(
        &self,
        purpose: &str,
        verilog: String,
        frequencies: &str,
        clocks: Clocks,
    ) -> Design {
        let constraints = self.constraints_for(Some(&verilog)) + frequencies;
        let header = format!("// Made by paneldrive for {purpose} on the {}.\n", self.title);
        Design { verilog: header + &verilog, constraints, chip: self.family(), clocks }
    }

    fn constraints_for(&self, verilog: Option<&str>) -> String {
        match self.family() {
            Chip::Ice40 => cu::to_pcf(&self.pins(), self.title, verilog),
            Chip::Ecp5 => evn::to_lpf(&self.pins(), self.title, verilog),
        }
    }

    pub(crate) fn family(&self) -> Chip {
        if self.model == Model::Evn { Chip::Ecp5 } else { Chip::Ice40 }
    }

    pub(crate) fn pins(&self) -> PinMap {
        match self.model {
            Model::CuV1 => cu::v1(),
            Model::CuV2 => cu::v2(),
            Model::Evn => evn::pin_map(),
        }
    }

    fn pll(&self, plan: &Plan) -> Result<Pll, TopError> {
        let (mhz, pixel_clock_hz) = (self.oscillator_mhz(), plan.link_mode().pixel_clock_hz);
        let pll = match (self.family(), plan.edp()) {
            (Chip::Ice40, _) => {
                ice40::PllSettings::for_pixel_clock(mhz, pixel_clock_hz).map(Pll::Ice40)
            }
            (Chip::Ecp5, None) => {
                ecp5::PllSettings::for_pixel_clock(mhz, pixel_clock_hz).map(Pll::Ecp5)
            }
            (Chip::Ecp5, Some(stream)) => {
                Some(Pll::Ecp5(ecp5::PllSettings::for_link(mhz, stream.link.rate)))
            }
        };
        let has_our_transceivers =
            plan.edp().is_none_or(|stream| Some(stream.transceivers) == self.transceivers());
        pll.filter(|_| {
            plan.oscillator_mhz() == mhz
                && has_our_transceivers
                && plan.panel().check_drivable(Some(self)).is_ok()
        })
        .ok_or(TopError::ForeignPlan(self.title))
    }
}

impl BoardLimits for Board {
    fn title(&self) -> &str {
        self.title
    }

    fn oscillator_mhz(&self) -> NonZeroU8 {
        if self.model == Model::Evn { evn::OSCILLATOR_MHZ } else { cu::OSCILLATOR_MHZ }
    }

    fn rated_pair_mbps(&self) -> f64 {
        match self.family() {
            Chip::Ice40 => ice40::RATED_PAIR_MBPS,
            Chip::Ecp5 => ecp5::RATED_PAIR_MBPS,
        }
    }

    fn pixel_clocks_hz(&self) -> Vec<u64> {
        match self.family() {
            Chip::Ice40 => ice40::PllSettings::all(self.oscillator_mhz())
                .map(|pll| pll.pixel_clock_hz())
                .collect(),
            Chip::Ecp5 => ecp5::PllSettings::all(self.oscillator_mhz())
                .map(|pll| pll.pixel_clock_hz())
                .collect(),
        }
    }

    fn lvds_pairs(&self) -> usize {
        let balls: HashSet<&str> =
            self.pins().pairs.iter().flatten().map(|pair| pair.p.ball).collect();
        balls.len()
    }

    fn number(&self) -> u8 {
        self.model as u8
    }

    fn picture_memory_bits(&self) -> u32 {
        match self.family() {
            Chip::Ice40 => ice40::PICTURE_MEMORY_BITS,
            Chip::Ecp5 => ecp5::PICTURE_MEMORY_BITS,
        }
    }

    fn transceivers(&self) -> Option<Transceivers> {
        self.pins().edp.map(|sites| Transceivers::with_one_level(sites.lanes.len() as u32))
    }
}
