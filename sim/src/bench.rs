//! `Bench`: an engine connected to a virtual panel, with one interface for every link type and simulation level.

mod edp;
mod lvds;
mod options;
mod rig;

use std::num::NonZeroU8;
use std::time::Duration;

use paneldrive_hdl::Content;
use paneldrive_spec::{BoardLimits, Panel, Plan};

use crate::engine::far_ends::FarEnds;
use crate::panel::comparison::Expected;
use crate::panel::glance::Glance;
use crate::report::check::Level;
pub use options::{BenchError, BenchOptions, Corrections};
pub use rig::Findings;
use rig::{Link, Rig, Subject};

/// Returns the LVDS or eDP implementation of `Link`. No other simulation code chooses between the two.
pub fn link_of<'a>(panel: &'a Panel, options: &'a BenchOptions) -> Box<dyn Link + 'a> {
    match panel.link().lvds() {
        Some(lvds) => Box::new(lvds::LvdsLink { panel, lvds, options }),
        None => Box::new(edp::EdpLink { panel, options }),
    }
}

/// A test bench: a design with a virtual panel at its pins. Time starts when the FPGA is configured.
pub struct Bench {
    rig: Box<dyn Rig>,
    panel: Panel,
    level: Level,
}

impl Bench {
    /// Checks that `options` suit `panel`, without compiling anything. Every constructor makes the same check.
    /// Returns a sentence that describes each fault that `options` inject.
    ///
    /// # Errors
    /// If `options` ask for something that the panel's link does not have.
    pub fn check(panel: &Panel, options: &BenchOptions) -> Result<Vec<String>, BenchError> {
        link_of(panel, options).check()
    }

    /// Creates a bench for the design built from `plan` and `content`, at [`Level::Rust`] or [`Level::Verilog`].
    /// The power request starts off.
    ///
    /// # Errors
    /// If the source, the level or the options cannot be used, or a tool is missing or fails.
    pub fn of_design(
        plan: &Plan,
        content: &dyn Content,
        level: Level,
        options: &BenchOptions,
    ) -> Result<Self, BenchError> {
        if options.source.is_some() && plan.live().is_none() {
            return options::refuse("a virtual source needs a plan with `live_input`");
        }
        let subject = match level {
            Level::Rust => Subject::Blocks(plan, content),
            Level::Verilog => Subject::Verilog(plan, content),
            Level::Netlist | Level::Bitstream => {
                return Err(BenchError::Refused(format!(
                    "a design has no {} until it is built; use Bench::of_board",
                    level.label()
                )));
            }
        };
        Self::new(subject, level, plan.panel(), options)
    }

    /// Creates a bench for the Verilog of `board`'s EDID probe. The probe keeps every output to `panel` low.
    ///
    /// # Errors
    /// If the panel has no DDC bus, the options cannot be used, or a tool is missing or fails.
    pub fn of_probe(
        board: &dyn BoardLimits,
        panel: &Panel,
        options: &BenchOptions,
    ) -> Result<Self, BenchError> {
        Self::new(Subject::Probe(board), Level::Verilog, panel, options)
    }

    /// Creates a bench for a whole board, which powers the panel up without a request.
    ///
    /// `verilog` was read from a bitstream or a netlist, as `level` says. It must have the module `bench` described
    /// at [`VerilatorEngine::of_board`](crate::VerilatorEngine::of_board) or
    /// [`EdpVerilatorEngine::of_board`](crate::EdpVerilatorEngine::of_board).
    /// `link_clock_mhz` is the LVDS bit clock or the eDP word clock.
    ///
    /// # Errors
    /// If the options cannot be used, or a tool is missing or fails.
    pub fn of_board(
        verilog: &str,
        oscillator_mhz: NonZeroU8,
        link_clock_mhz: f64,
        level: Level,
        panel: &Panel,
        options: &BenchOptions,
    ) -> Result<Self, BenchError> {
        Self::new(Subject::Board { verilog, oscillator_mhz, link_clock_mhz }, level, panel, options)
    }

    fn new(
        subject: Subject<'_>,
        level: Level,
        panel: &Panel,
        options: &BenchOptions,
    ) -> Result<Self, BenchError> {
        let link = link_of(panel, options);
        link.check()?;
        Ok(Self { rig: link.rig(subject)?, panel: panel.clone(), level })
    }

    /// Sends `text` into the serial port at full speed. Call it before asking for power.
    ///
    /// # Errors
    /// If the model dies.
    pub fn type_text(&mut self, text: &[u8]) -> Result<(), BenchError> {
        self.rig.type_text(text)
    }

    /// Sets the expected picture. See [`VirtualPanel::expect`](crate::VirtualPanel::expect).
    pub fn expect(&mut self, colour_at: impl Fn(u32, u32, u32) -> [u8; 3] + Send + 'static) {
        self.rig.screen().frames().expect(Expected::new(&self.panel, colour_at));
    }

    /// Stops comparing received frames with an expected picture, until [`Self::expect`] is called again.
    pub fn expect_nothing(&mut self) {
        self.rig.screen().frames().expected = None;
    }

    /// Makes the virtual panel accept any built-in test pattern as well as the expected picture.
    /// See [`VirtualPanel::allow_any_pattern`](crate::VirtualPanel::allow_any_pattern).
    pub fn allow_any_pattern(&mut self) {
        self.rig.screen().frames().allow_any_pattern(&self.panel);
    }

    /// Powers the panel up, down and up again. See [`Engine::power_cycle`](crate::Engine::power_cycle).
    ///
    /// # Errors
    /// If the model dies.
    pub fn power_cycle(&mut self, mut progress: impl FnMut(f64)) -> Result<(), BenchError> {
        self.rig.power_cycle(&mut progress)
    }

    /// Asks the design to switch the panel on or off. A whole-board simulation does this by pressing the power button,
    /// if the panel is not already in that state.
    pub fn set_power_request(&mut self, is_on: bool) {
        self.rig.set_power_request(is_on);
    }

    /// Runs for `duration`, or up to a millisecond longer.
    ///
    /// # Errors
    /// If the model dies.
    pub fn run(&mut self, duration: Duration) -> Result<(), BenchError> {
        self.rig.run(duration)
    }

    /// Runs until the virtual video source has injected all its faults, and the panel has shown the source's picture
    /// or clearly failed to. [`Self::power_cycle`] includes this step.
    ///
    /// # Errors
    /// If the model dies.
    pub fn show_source(&mut self) -> Result<(), BenchError> {
        self.rig.show_source()
    }

    /// Returns the models of the serial host and the EDID EEPROM.
    /// `None` at [`Level::Rust`], which does not clock the serial interface.
    pub fn far_ends(&mut self) -> Option<&mut FarEnds> {
        self.rig.far_ends()
    }

    /// Returns a snapshot of the panel's power pins and picture.
    pub fn glance(&mut self) -> Glance<'_> {
        self.rig.screen().glance()
    }

    /// Checks all measurements against the panel's limits. A check that was never exercised does not pass.
    pub fn finish(self) -> Findings {
        let findings = self.rig.finish();
        Findings { report: findings.report.at_level(self.level), ..findings }
    }
}
