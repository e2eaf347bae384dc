//! The fast engine: Verilog compiled by Verilator, run on every edge in real time.
//!
//! The model is a child process, so the virtual panel gets a core of its own. Both ways the pipe
//! carries 32-bit words. A command is the steps to run, above three bits: clock running, locked,
//! control. A record is the steps since the last one, above the 24 pins, and its top bit marks
//! the end of a command.

mod control;
mod edp;
mod far_ends;
mod model;

use std::io::{self, Read, Write};
use std::num::NonZeroU8;
use std::path::PathBuf;
use std::process::{ChildStdin, ChildStdout, Command};
use std::time::Duration;

use paneldrive_hdl::{Content, DesignError, EdidProbe, PanelDriver, to_verilog};
use paneldrive_spec::{BoardLimits, Panel, Plan};
use paneldrive_tools::{Process, ToolError};

use crate::pins::{FS_PER_US, Legs, femtoseconds};
use crate::power_cycle::{self, Clocked};
use crate::{PinSink, Pins, Pll};
use control::Control;
pub use edp::EdpVerilatorEngine;
use far_ends::POST_BYTES;
pub use far_ends::{Ddc, FarEnds};

const PIN_BITS: u32 = 24;
const LAST_RECORD: u32 = 1 << 31;
const READ_BYTES: usize = 1 << 16;
/// Inputs change, and a run can end, only between commands.
const COMMAND_FS: u64 = 100 * FS_PER_US;
/// Sent ahead, so that the model never waits for the panel.
const COMMANDS_IN_FLIGHT: usize = 8;

/// Why a Verilator simulation could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerilatorError {
    /// The pixel source cannot be used.
    #[error(transparent)]
    Design(#[from] DesignError),
    /// A tool is missing or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The compiled model ended before it was told to.
    #[error("the simulation stopped early: {cause}\n  delete {} and try again", program.display())]
    #[non_exhaustive]
    Stopped {
        /// The model.
        program: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
}

/// Runs Verilog from the moment of configuration. The model moves in steps of a slot or less, and
/// gets each oscillator edge at the first step after it is due.
pub struct VerilatorEngine {
    program: PathBuf,
    commands: ChildStdin,
    records: ChildStdout,
    _process: Process,
    buffer: Vec<u8>,
    /// Of a record that was only partly read.
    spare_bytes: usize,
    step_fs: u64,
    oscillator_half_fs: u64,
    command_steps: u64,
    sent_fs: u64,
    now_fs: u64,
    pins: Pins,
    control: Control,
    far_ends: FarEnds,
    /// Of the post that follows a command's last record, while that is being read.
    post: Option<Vec<u8>>,
    pll: Pll,
    cycle_fs: u64,
}

impl VerilatorEngine {
    /// Compiles the Verilog of the design that carries out `plan` and shows `content`. Power is not
    /// yet asked for.
    ///
    /// # Errors
    /// If its source does not keep to its contract, or a tool is missing or fails.
    pub fn of_design(plan: &Plan, content: &dyn Content) -> Result<Self, VerilatorError> {
        let verilog = to_verilog(Box::new(PanelDriver::new(plan, content)?).as_mut())?
            + include_str!("verilator/driver_bench.v");
        let bit_clock_mhz = 3.5 * plan.link_mode().pixel_clock_mhz();
        Self::start(
            &verilog,
            plan.oscillator_mhz(),
            bit_clock_mhz,
            Control::request(),
            power_cycle::length_fs(plan),
        )
    }

    /// Compiles the probe for `board`. All its pins to the panel stay low.
    ///
    /// # Errors
    /// If a tool is missing or fails.
    pub fn of_probe(board: &dyn BoardLimits) -> Result<Self, VerilatorError> {
        let verilog =
            to_verilog(&mut EdidProbe::new(board))? + include_str!("verilator/probe_bench.v");
        Self::start(
            &verilog,
            board.oscillator_mhz(),
            board.oscillator_mhz().get().into(),
            Control::request(),
            0,
        )
    }

    /// Compiles a whole board, which starts by itself and whose button switches it off and on.
    /// `panel` only sets how long to wait for each step.
    ///
    /// `verilog` has a module `bench(input oscillator, bit_clock, pll_locked, control, output [23:0]
    /// pins, input [2:0] far_end, output [2:0] near_end)`. The last two are the serial line, SCL and SDA:
    /// as the outside leaves them, and as they are with the design. `control` is high while the button is down. From bit 0, `pins` is the plus legs of
    /// [`Lane::ALL`](paneldrive_spec::Lane::ALL), their minus legs, `vdd_en`, `vled_en`, `bl_pwm` and `bl_en`.
    ///
    /// # Errors
    /// If a tool is missing or fails.
    pub fn of_board(
        verilog: &str,
        oscillator_mhz: NonZeroU8,
        bit_clock_mhz: f64,
        panel: &Panel,
    ) -> Result<Self, VerilatorError> {
        let cycle_fs = power_cycle::usual_length_fs(panel);
        Self::start(verilog, oscillator_mhz, bit_clock_mhz, Control::button(), cycle_fs)
    }

    fn start(
        verilog: &str,
        oscillator_mhz: NonZeroU8,
        bit_clock_mhz: f64,
        control: Control,
        cycle_fs: u64,
    ) -> Result<Self, VerilatorError> {
        let slot_fs = FS_PER_US as f64 / (2.0 * bit_clock_mhz);
        let oscillator_half_fs = FS_PER_US / (2 * u64::from(oscillator_mhz.get()));
        let steps_per_slot = (slot_fs / oscillator_half_fs as f64).ceil() as u64;
        let step_fs = (slot_fs / steps_per_slot as f64).round() as u64;
        let program = model::compile(verilog, include_str!("verilator/shim.cpp"))?;
        let clocks = [step_fs, steps_per_slot, oscillator_half_fs, oscillator_mhz.get().into()]
            .map(|figure| figure.to_string());
        let (process, commands, records) =
            Process::with_pipes(Command::new(&program).args(clocks))?;
        Ok(Self {
            program,
            commands,
            records,
            _process: process,
            buffer: vec![0; READ_BYTES],
            spare_bytes: 0,
            step_fs,
            oscillator_half_fs,
            command_steps: COMMAND_FS.div_ceil(step_fs),
            sent_fs: 0,
            now_fs: 0,
            pins: Pins::default(),
            control,
            far_ends: FarEnds::default(),
            post: None,
            pll: Pll::Locked,
            cycle_fs,
        })
    }

    /// Asks for the panel to be on or off: on a board, by pressing the button if that is needed.
    pub fn set_power_request(&mut self, is_on: bool) {
        self.control.set(is_on, self.sent_fs);
    }

    /// Makes the PLL fail or recover. It is unlocked for the first 100 us in any case.
    pub fn set_pll(&mut self, pll: Pll) {
        self.pll = pll;
    }

    /// The time since configuration.
    pub fn elapsed(&self) -> Duration {
        Duration::from_nanos(self.now_fs / 1_000_000)
    }

    /// Runs until the pins have satisfied `is_done`, and says whether they did within `timeout`.
    /// Either way it stops up to a millisecond late.
    ///
    /// # Errors
    /// If the model dies.
    pub fn run_until(
        &mut self,
        timeout: Duration,
        sink: &mut impl PinSink,
        is_done: impl Fn(Pins) -> bool,
    ) -> Result<bool, VerilatorError> {
        self.stream(self.now_fs.saturating_add(femtoseconds(timeout)), sink, is_done)
            .map_err(|cause| VerilatorError::Stopped { program: self.program.clone(), cause })
    }

    /// What is plugged into the serial port.
    pub fn far_ends(&mut self) -> &mut FarEnds {
        &mut self.far_ends
    }

    /// Runs until `text` has gone into the serial port at full speed.
    ///
    /// # Errors
    /// If the model dies.
    pub fn type_text(
        &mut self,
        text: &[u8],
        sink: &mut impl PinSink,
    ) -> Result<(), VerilatorError> {
        far_ends::type_text(self, Self::far_ends, text, sink)
    }

    /// As [`Engine::power_cycle`](crate::Engine::power_cycle).
    ///
    /// # Errors
    /// If the model dies.
    pub fn power_cycle(
        &mut self,
        sink: &mut impl PinSink,
        progress: impl FnMut(f64),
    ) -> Result<(), VerilatorError> {
        power_cycle::run(self, self.cycle_fs, sink, progress)
    }

    fn stream(
        &mut self,
        end_fs: u64,
        sink: &mut impl PinSink,
        is_done: impl Fn(Pins) -> bool,
    ) -> io::Result<bool> {
        let mut was_done = is_done(self.pins);
        let mut in_flight = 0;
        loop {
            while in_flight < COMMANDS_IN_FLIGHT && !was_done && self.sent_fs < end_fs {
                self.send_command()?;
                in_flight += 1;
            }
            if in_flight == 0 {
                return Ok(was_done);
            }
            let filled = match self.records.read(&mut self.buffer[self.spare_bytes..]) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(count) => self.spare_bytes + count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            let (records, spare) = self.buffer[..filled].as_chunks::<4>();
            for record in records.iter().map(|bytes| u32::from_ne_bytes(*bytes)) {
                if let Some(post) = &mut self.post {
                    post.extend(record.to_ne_bytes());
                    if post.len() == POST_BYTES {
                        self.far_ends.take_post(post);
                        (self.post, in_flight) = (None, in_flight - 1);
                    }
                    continue;
                }
                self.now_fs += u64::from((record & !LAST_RECORD) >> PIN_BITS) * self.step_fs;
                let pins = pins_of(record);
                let powered = Pins { legs: self.pins.legs, ..pins };
                if powered != self.pins {
                    // The power pins move on an oscillator edge, which the model gets a little late.
                    let late_fs = (self.now_fs % self.oscillator_half_fs).min(self.step_fs);
                    sink.observe(self.now_fs - late_fs, powered);
                }
                self.pins = pins;
                sink.observe(self.now_fs, self.pins);
                was_done |= is_done(self.pins);
                if record >= LAST_RECORD {
                    self.post = Some(Vec::with_capacity(POST_BYTES));
                }
            }
            self.spare_bytes = spare.len();
            self.buffer.copy_within(filled - self.spare_bytes..filled, 0);
        }
    }

    fn send_command(&mut self) -> io::Result<()> {
        let control = self.control.level(self.sent_fs);
        let is_locked = self.pll.claims_lock() && self.sent_fs > 0;
        let flags =
            u32::from(self.pll.is_running()) << 2 | u32::from(is_locked) << 1 | u32::from(control);
        self.sent_fs += self.command_steps * self.step_fs;
        let command = ((self.command_steps as u32) << 3 | flags).to_ne_bytes();
        self.commands.write_all(&[&command[..], &self.far_ends.next_post()].concat())
    }
}

fn pins_of(record: u32) -> Pins {
    let [vdd_en, vled_en, bl_pwm, bl_en] = [20, 21, 22, 23].map(|bit| record >> bit & 1 == 1);
    Pins {
        legs: Legs { p: record as u16 & 0x3ff, n: (record >> 10) as u16 & 0x3ff },
        vdd_en,
        vled_en,
        bl_pwm,
        bl_en,
    }
}

impl<S: PinSink> Clocked<S> for VerilatorEngine {
    type Error = VerilatorError;
    const PROGRESS_INTERVAL: Duration = Duration::from_millis(20);

    fn request(&mut self, is_on: bool) {
        self.set_power_request(is_on);
    }

    fn advance(
        &mut self,
        timeout: Duration,
        sink: &mut S,
        is_done: fn(Pins) -> bool,
    ) -> Result<bool, VerilatorError> {
        self.run_until(timeout, sink, is_done)
    }

    fn work_done(&self) -> f64 {
        self.now_fs as f64 / self.cycle_fs.max(1) as f64
    }
}
