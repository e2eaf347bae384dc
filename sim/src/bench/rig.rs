//! The traits that hide the link type, the engine and the virtual panel from `Bench`.

use std::num::NonZeroU8;
use std::time::Duration;

use paneldrive_hdl::{Content, DesignError, LinkFailure, Preview};
use paneldrive_spec::{BoardLimits, Plan};

use super::options::BenchError;
use crate::engine::far_ends::FarEnds;
use crate::engine::power_cycle;
use crate::engine::run_loop::Clocked;
use crate::panel::frames::Frames;
use crate::panel::glance::Glance;
use crate::report::Report;

/// The results of a simulation on a [`Bench`](crate::Bench).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The result of every check, and the received picture.
    pub report: Report,
    /// Whether the link needs training, as eDP does. Only then can `link_failure` be set.
    pub has_link_training: bool,
    /// Why the design gave up on the link, if it did.
    pub link_failure: Option<LinkFailure>,
    /// The VCD file, if one was asked for.
    pub waveform_vcd: Option<Vec<u8>>,
}

/// The design under test.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Blocks(&'a Plan, &'a dyn Content),
    Verilog(&'a Plan, &'a dyn Content),
    Probe(&'a dyn BoardLimits),
    Board { verilog: &'a str, oscillator_mhz: NonZeroU8, link_clock_mhz: f64 },
}

/// The parts of setting up a bench that differ between LVDS and eDP. An implementor holds the panel and the options.
pub trait Link {
    /// Validates the bench options. Returns one sentence for each fault that the options inject.
    fn check(&self) -> Result<Vec<String>, BenchError>;
    fn rig(&self, subject: Subject<'_>) -> Result<Box<dyn Rig>, BenchError>;
    fn preview(&self, plan: &Plan, content: &dyn Content) -> Result<Preview, DesignError>;
}

/// A virtual panel, together with any other observer of the same pins, such as a waveform recorder.
pub trait Screen: Send {
    fn frames(&mut self) -> &mut Frames;
    fn glance(&self) -> Glance<'_>;
    fn finish(self, link_failure: Option<LinkFailure>) -> Findings
    where
        Self: Sized;
}

/// A simulation engine paired with its `Screen`. The loops over clock edges are inside these methods, so dynamic
/// dispatch happens once per run and not once per edge.
pub trait Rig: Send {
    fn screen(&mut self) -> &mut dyn Screen;
    fn far_ends(&mut self) -> Option<&mut FarEnds>;
    fn set_power_request(&mut self, is_on: bool);
    fn type_text(&mut self, text: &[u8]) -> Result<(), BenchError>;
    fn run(&mut self, duration: Duration) -> Result<(), BenchError>;
    fn power_cycle(&mut self, progress: &mut dyn FnMut(f64)) -> Result<(), BenchError>;
    fn show_source(&mut self) -> Result<(), BenchError>;
    fn finish(self: Box<Self>) -> Findings;
}

impl<E: Clocked<S> + Send, S: Screen> Rig for (E, S)
where
    BenchError: From<E::Error>,
{
    fn screen(&mut self) -> &mut dyn Screen {
        &mut self.1
    }

    fn far_ends(&mut self) -> Option<&mut FarEnds> {
        self.0.far_ends()
    }

    fn set_power_request(&mut self, is_on: bool) {
        self.0.request_power(is_on);
    }

    fn type_text(&mut self, text: &[u8]) -> Result<(), BenchError> {
        Ok(self.0.send_text(text, &mut self.1)?)
    }

    fn run(&mut self, duration: Duration) -> Result<(), BenchError> {
        Ok(self.0.advance(duration, &mut self.1, |_| false).map(drop)?)
    }

    fn power_cycle(&mut self, progress: &mut dyn FnMut(f64)) -> Result<(), BenchError> {
        Ok(power_cycle::run(&mut self.0, &mut self.1, progress)?)
    }

    fn show_source(&mut self) -> Result<(), BenchError> {
        Ok(power_cycle::show_source(&mut self.0, &mut self.1, |_| {})?)
    }

    fn finish(self: Box<Self>) -> Findings {
        let mut findings = self.1.finish(self.0.link_failure());
        findings.report.add(self.0.memory_checks());
        findings
    }
}
