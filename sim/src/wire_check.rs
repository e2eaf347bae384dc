//! Simulates the wire check's Verilog, and averages each pin's level as a multimeter would.

use std::time::Duration;

use paneldrive_hdl::wire_check::WireCheck;
use paneldrive_hdl::{DesignError, to_verilog};
use paneldrive_spec::{Lane, Plan};

use crate::engine::far_ends::FarEnds;
use crate::engine::verilator::{VerilatorEngine, VerilatorError};
use crate::pins::{PinSink, Pins};

/// Simulates a board that runs the wire check, from FPGA configuration on.
pub struct WireCheckBench {
    engine: VerilatorEngine,
    meter: Meter,
}

impl WireCheckBench {
    /// Compiles the wire check for `plan`, with models of DDR pads or of true LVDS pads. No EEPROM is attached.
    ///
    /// # Errors
    /// If the panel is not LVDS, or a tool is missing or fails.
    pub fn new(plan: &Plan, has_true_lvds: bool) -> Result<Self, VerilatorError> {
        let lanes = plan.lvds().ok_or(DesignError::OtherLink)?.lanes();
        let verilog = format!(
            "{}`define HAS_TRUE_LVDS 1'b{}\n{}",
            to_verilog(&mut WireCheck::new(plan)?)?,
            u8::from(has_true_lvds),
            include_str!("wire_check/bench.v")
        );
        // Mean levels do not depend on the bit rate, so the bit clock runs at the oscillator's rate to save time.
        let mhz = plan.oscillator_mhz();
        let engine = VerilatorEngine::of_board(&verilog, mhz, mhz.get().into(), plan.panel())?;
        let high_fs = vec![0; Pins::ports(&lanes).count()];
        Ok(Self {
            engine,
            meter: Meter { lanes, pins: Pins::default(), since_fs: 0, now_fs: 0, high_fs },
        })
    }

    /// Returns the models of the serial host and the EDID EEPROM.
    pub fn far_ends(&mut self) -> &mut FarEnds {
        self.engine.far_ends()
    }

    /// Runs for `duration`, or up to a millisecond longer.
    ///
    /// # Errors
    /// If the model dies.
    pub fn run(&mut self, duration: Duration) -> Result<(), VerilatorError> {
        self.engine.run_until(duration, &mut self.meter, |_| false).map(drop)
    }

    /// Returns the simulated time since the FPGA was configured.
    pub fn elapsed(&self) -> Duration {
        self.engine.elapsed()
    }

    /// Returns each output's port name and mean level.
    /// The mean level is the fraction of the time since the last call for which the output was high.
    pub fn take_means(&mut self) -> Vec<(String, f64)> {
        let meter = &mut self.meter;
        let span_fs = (meter.now_fs - std::mem::replace(&mut meter.since_fs, meter.now_fs)).max(1);
        let shares = meter.high_fs.iter_mut().map(|fs| std::mem::take(fs) as f64 / span_fs as f64);
        Pins::ports(&meter.lanes).zip(shares).collect()
    }
}

struct Meter {
    lanes: Vec<Lane>,
    pins: Pins,
    since_fs: u64,
    now_fs: u64,
    /// How long each output has been high, in the order of [`Pins::ports`].
    high_fs: Vec<u64>,
}

impl PinSink for Meter {
    fn observe(&mut self, time_fs: u64, pins: Pins) {
        let before = std::mem::replace(&mut self.pins, pins);
        let span_fs = time_fs - std::mem::replace(&mut self.now_fs, time_fs);
        for (high_fs, is_high) in self.high_fs.iter_mut().zip(before.levels(&self.lanes)) {
            *high_fs += u64::from(is_high) * span_fs;
        }
    }

    fn skip(&mut self, _from_fs: u64, _to_fs: u64) {}
}
