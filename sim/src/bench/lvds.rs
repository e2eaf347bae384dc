//! Benches for LVDS.

use paneldrive_hdl::{Content, DesignError, LinkFailure, Preview};
use paneldrive_spec::{Lvds, Panel, Plan};

use super::options::{BenchError, BenchOptions, refuse};
use super::rig::{Findings, Link, Rig, Screen, Subject};
use crate::engine::rust::{Engine, driver_in_rust};
use crate::engine::verilator::{Source, VerilatorEngine};
use crate::panel::frames::Frames;
use crate::panel::glance::Glance;
use crate::panel::lvds::VirtualPanel;
use crate::panel::lvds::mismatch::Mismatch;
use crate::pins::{PinSink, Pins};
use crate::stimulus::VirtualSource;
use crate::waveform::Waveform;

const GEARBOXES_NOT_RUN: &str = "This board sends through its chip's own 7:1 gearboxes and LVDS pads. Our serializer \
    stood in for them, so there is no row unpaired_legs here. `paneldrive verify` runs models of them.";

const MEMORY_NOT_RUN: &str = "An ideal memory stood in for the external one and its controller, so there are no \
    memory rows here. `--engine verilator` and `paneldrive verify` run the controller against a virtual memory.";

pub struct LvdsLink<'a> {
    pub panel: &'a Panel,
    pub lvds: Lvds,
    pub options: &'a BenchOptions,
}

impl LvdsLink<'_> {
    /// Whether the user's command-line flags correct `mismatch`. If so, `self.panel` already behaves as the mismatch
    /// describes, so the mismatch must not be applied to it again.
    fn is_cured(&self, mismatch: &Mismatch) -> bool {
        self.options.corrections.as_ref().is_some_and(|corrections| {
            mismatch.is_cured(corrections.described.link().lvds(), &corrections.flags)
        })
    }
}

impl Link for LvdsLink<'_> {
    fn check(&self) -> Result<Vec<String>, BenchError> {
        if !self.options.quirks.is_empty() {
            return refuse("--quirk is for eDP; an LVDS panel takes --mismatch");
        }
        let sentence = |mismatch: &Mismatch| {
            let remedy = if self.is_cured(mismatch) {
                "Your flags put it right.".to_owned()
            } else if let Err(cause) = mismatch.check(&self.lvds) {
                return refuse(&format!("--mismatch {mismatch}: {cause}"));
            } else {
                mismatch.fix(&self.lvds)
            };
            Ok(format!("Mismatch, on purpose: {}. {remedy}", mismatch.cause()))
        };
        self.options.mismatches.iter().map(sentence).collect()
    }

    fn rig(&self, subject: Subject<'_>) -> Result<Box<dyn Rig>, BenchError> {
        let mut mismatches = self.options.mismatches.clone();
        mismatches.retain(|mismatch| !self.is_cured(mismatch));
        let plan = match subject {
            Subject::Blocks(plan, _) | Subject::Verilog(plan, _) => Some(plan),
            _ if self.options.records_waveform => {
                return refuse("only a design's bench records a waveform; use Bench::of_design");
            }
            _ => None,
        };
        let mut screen = LvdsScreen {
            panel: VirtualPanel::mismatched(self.panel, &mismatches),
            waveform: plan.filter(|_| self.options.records_waveform).map(Waveform::new),
            is_serializer_a_stand_in: plan.is_some() && self.options.has_gearboxes,
            is_memory_ideal: false,
        };
        let source = self.options.source.as_ref().map(VirtualSource::new);
        source.iter().for_each(|source| screen.frames().follow(self.panel, source));
        let engine = match subject {
            Subject::Blocks(plan, content) => {
                screen.is_memory_ideal = content.memory_use().is_some();
                return Ok(Box::new((Engine::new(plan, content)?.fed_by(source), screen)));
            }
            Subject::Verilog(plan, content) => {
                VerilatorEngine::of_fed_design(plan, content, source, self.options.memory)
            }
            Subject::Probe(board) => VerilatorEngine::of_probe(board),
            Subject::Board { verilog, oscillator_mhz, link_clock_mhz } => {
                let board = Source::of_board(verilog, oscillator_mhz, link_clock_mhz, self.panel);
                let memory = self.options.board_memory.map(|kind| (kind, self.options.memory));
                VerilatorEngine::start(board, source, memory)
            }
        };
        Ok(Box::new((engine?, screen)))
    }

    fn preview(&self, plan: &Plan, content: &dyn Content) -> Result<Preview, DesignError> {
        Ok(driver_in_rust(plan, content)?.into_preview(plan))
    }
}

struct LvdsScreen {
    panel: VirtualPanel,
    waveform: Option<Waveform>,
    is_serializer_a_stand_in: bool,
    is_memory_ideal: bool,
}

impl PinSink for LvdsScreen {
    fn observe(&mut self, time_fs: u64, pins: Pins) {
        self.panel.observe(time_fs, pins);
        if let Some(waveform) = &mut self.waveform {
            waveform.observe(time_fs, pins);
        }
    }

    fn skip(&mut self, from_fs: u64, to_fs: u64) {
        self.panel.skip(from_fs, to_fs);
    }
}

impl Screen for LvdsScreen {
    fn frames(&mut self) -> &mut Frames {
        &mut self.panel.frames
    }

    fn glance(&self) -> Glance<'_> {
        self.panel.glance()
    }

    fn finish(self, link_failure: Option<LinkFailure>) -> Findings {
        let mut report = self.panel.finish();
        if self.is_serializer_a_stand_in {
            report.omit("unpaired_legs", GEARBOXES_NOT_RUN);
        }
        if self.is_memory_ideal {
            report.omit("memory_timing", MEMORY_NOT_RUN);
        }
        let waveform_vcd = self.waveform.as_ref().map(Waveform::to_vcd);
        Findings { report, has_link_training: false, link_failure, waveform_vcd }
    }
}
