//! Records a few lines of LVDS video as a VCD file.

use std::io;

use paneldrive_spec::{Lane, Plan};
use vcd::{TimescaleUnit, Value};

use crate::pins::{FS_PER_MS, PinSink, Pins};

/// Records the last blank line before the first picture, and that picture's first two lines.
pub struct Waveform {
    lanes: Vec<Lane>,
    delay_fs: u64,
    length_fs: u64,
    video_start_fs: Option<u64>,
    changes: Vec<(u64, Pins)>,
}

impl Waveform {
    /// A recorder for the video of `plan`.
    pub fn new(plan: &Plan) -> Self {
        let mode = plan.mode();
        let lines_fs = |lines| (mode.lines_ms(lines) * FS_PER_MS) as u64;
        Self {
            lanes: plan.lvds().map_or_else(Vec::new, |lvds| lvds.lanes()),
            delay_fs: lines_fs(mode.vertical.blanking() - 1),
            length_fs: lines_fs(3),
            video_start_fs: None,
            changes: Vec::new(),
        }
    }

    /// Returns the recording as a VCD file. Times are in picoseconds since the FPGA was configured.
    pub fn to_vcd(&self) -> Vec<u8> {
        let mut file = Vec::new();
        self.write(&mut vcd::Writer::new(&mut file)).expect("writing to memory cannot fail");
        file
    }

    fn write(&self, writer: &mut vcd::Writer<&mut Vec<u8>>) -> io::Result<()> {
        writer.timescale(1, TimescaleUnit::PS)?;
        writer.add_module("top")?;
        let wires = Pins::ports(&self.lanes)
            .map(|name| writer.add_wire(1, &name))
            .collect::<io::Result<Vec<_>>>()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        let mut written = vec![None; wires.len()];
        for (time_fs, pins) in &self.changes {
            writer.timestamp(time_fs / 1000)?;
            for ((wire, last), level) in
                wires.iter().zip(&mut written).zip(pins.levels(&self.lanes))
            {
                if last.replace(level) != Some(level) {
                    writer.change_scalar(*wire, Value::from(level))?;
                }
            }
        }
        Ok(())
    }
}

impl PinSink for Waveform {
    fn observe(&mut self, time_fs: u64, pins: Pins) {
        if !pins.legs.are_all_low() {
            let start_fs = *self.video_start_fs.get_or_insert(time_fs) + self.delay_fs;
            if (start_fs..start_fs + self.length_fs).contains(&time_fs) {
                self.changes.push((time_fs, pins));
            }
        }
    }

    fn skip(&mut self, _from_fs: u64, _to_fs: u64) {}
}
