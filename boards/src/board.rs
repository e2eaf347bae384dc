//! The boards, and what the rest of the program may ask of one.

use std::num::NonZeroU8;

use paneldrive_hdl::{Content, DesignError};
use paneldrive_spec::{BoardLimits, Plan, Text};

use crate::cu::{self, PinMap, Version};
use crate::ice40::{self, PllSettings};
use crate::{BuildError, Built, OutputFolder};

/// An FPGA board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Board {
    name: &'static str,
    title: &'static str,
    version: Version,
}

const BOARDS: [Board; 2] = [
    Board { name: "alchitry-cu", title: "Alchitry Cu V1", version: Version::V1 },
    Board { name: "alchitry-cu-v2", title: "Alchitry Cu V2", version: Version::V2 },
];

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
    /// `top.pcf`: the pins, and a frequency for every clock.
    pub constraints: String,
    pub(crate) clocks: ice40::Clocks,
}

impl Design {
    /// Runs synthesis, place and route, and packing, and writes `top.v`, `top.pcf` and the tools'
    /// logs to `folder`. Any older `top.bin` there is taken away first; storing the new one is left
    /// to the caller. `progress` gets the name of each step.
    ///
    /// # Errors
    /// If a tool is missing or fails, or no placement meets every constraint.
    pub fn build(
        &self,
        folder: &mut OutputFolder,
        progress: impl FnMut(&str),
    ) -> Result<Built, BuildError> {
        ice40::run_flow(self, folder, progress)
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
        "iCE40HX8K-CB132"
    }

    /// The pins alone, as a constraints file for someone else's flow.
    pub fn pin_constraints(&self) -> String {
        self.pins().to_pcf(self.title, None)
    }

    /// How the PLL makes the plan's clock, in one line.
    ///
    /// # Errors
    /// If `plan` was not made for this board.
    pub fn describe_pll(&self, plan: &Plan) -> Result<String, TopError> {
        Ok(self.pll(plan)?.to_string())
    }

    /// The Verilog and constraints that carry out `plan` and show `content`.
    ///
    /// # Errors
    /// If `plan` was not made for this board, or the source does not keep to its contract.
    pub fn design(&self, plan: &Plan, content: &dyn Content) -> Result<Design, TopError> {
        let pll = self.pll(plan)?;
        let clocks = ice40::Clocks::new(&pll);
        let header =
            format!("// Made by paneldrive for {} on the {}.\n", plan.panel().name(), self.title);
        Ok(Design {
            verilog: header + &cu::verilog(plan, content, &pll, &self.pins())?,
            constraints: self.pins().to_pcf(self.title, Some(&plan.lvds().lanes()))
                + &clocks.to_pcf(),
            clocks,
        })
    }

    pub(crate) fn pins(&self) -> PinMap {
        PinMap::of(self.version)
    }

    fn pll(&self, plan: &Plan) -> Result<PllSettings, TopError> {
        PllSettings::for_pixel_clock(self.oscillator_mhz(), plan.link_mode().pixel_clock_hz)
            .filter(|_| plan.oscillator_mhz() == self.oscillator_mhz())
            .ok_or(TopError::ForeignPlan(self.title))
    }
}

impl BoardLimits for Board {
    fn title(&self) -> &str {
        self.title
    }

    fn oscillator_mhz(&self) -> NonZeroU8 {
        cu::OSCILLATOR_MHZ
    }

    fn rated_pair_mbps(&self) -> f64 {
        ice40::RATED_PAIR_MBPS
    }

    fn pixel_clocks_hz(&self) -> Vec<u64> {
        PllSettings::all(self.oscillator_mhz()).map(|pll| pll.pixel_clock_hz()).collect()
    }
}
