//! Benches for eDP.

use paneldrive_hdl::{Content, DesignError, EdpDriver, LinkFailure, Preview};
use paneldrive_spec::{Panel, Plan};

use super::options::{BenchError, BenchOptions, refuse};
use super::rig::{Findings, Link, Rig, Screen, Subject};
use crate::engine::rust::EdpEngine;
use crate::engine::verilator::{EdpVerilatorEngine, Source};
use crate::panel::edp::VirtualEdpPanel;
use crate::panel::frames::Frames;
use crate::panel::glance::Glance;
use crate::stimulus::VirtualSource;

const NO_DDC: &str =
    "--probe and --eeprom are for LVDS, as an eDP panel gives its EDID over AUX; leave them out";

pub struct EdpLink<'a> {
    pub panel: &'a Panel,
    pub options: &'a BenchOptions,
}

impl Link for EdpLink<'_> {
    fn check(&self) -> Result<Vec<String>, BenchError> {
        let options = self.options;
        if !options.mismatches.is_empty() {
            refuse("--mismatch is for LVDS; an eDP panel takes --quirk")
        } else if options.records_waveform {
            refuse("--vcd is for LVDS, as eDP is simulated in symbols; leave it out")
        } else if options.uses_ddc {
            refuse(NO_DDC)
        } else {
            Ok(options.quirks.iter().map(|quirk| format!("Quirk, on purpose: {quirk}.")).collect())
        }
    }

    fn rig(&self, subject: Subject<'_>) -> Result<Box<dyn Rig>, BenchError> {
        let mut screen = VirtualEdpPanel::new(self.panel, &self.options.quirks);
        let source = self.options.source.as_ref().map(VirtualSource::new);
        source.iter().for_each(|source| screen.frames().follow(self.panel, source));
        let engine = match subject {
            Subject::Blocks(plan, content) => {
                return Ok(Box::new((EdpEngine::new(plan, content)?.fed_by(source), screen)));
            }
            Subject::Verilog(plan, content) => {
                EdpVerilatorEngine::of_fed_design(plan, content, source)
            }
            Subject::Probe(_) => return refuse(NO_DDC),
            Subject::Board { verilog, oscillator_mhz, link_clock_mhz } => {
                let board = Source::of_board(verilog, oscillator_mhz, link_clock_mhz, self.panel);
                EdpVerilatorEngine::start(board, source)
            }
        };
        Ok(Box::new((engine?, screen)))
    }

    fn preview(&self, plan: &Plan, content: &dyn Content) -> Result<Preview, DesignError> {
        Ok(EdpDriver::new(plan, content)?.into_preview(plan))
    }
}

impl Screen for VirtualEdpPanel {
    fn frames(&mut self) -> &mut Frames {
        self.frames()
    }

    fn glance(&self) -> Glance<'_> {
        self.glance()
    }

    fn finish(self, link_failure: Option<LinkFailure>) -> Findings {
        Findings {
            report: self.finish(),
            has_link_training: true,
            link_failure,
            waveform_vcd: None,
        }
    }
}
