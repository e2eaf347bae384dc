//! The fast engine for eDP.
//!
//! A command has a byte for each oscillator clock of 48 us: control, locked, HPD and AUX from bit 0. Two
//! are in flight, which the panel can fill since it knows its answers 100 us ahead. A record is four 32-bit
//! words: 80 bits of symbols, 16 of pins, and the oscillator's half periods since the command began, whose
//! top two bits mark the command's end and a word clock's edge.

use std::io::{self, BufReader, Read, Write};
use std::num::NonZeroU8;
use std::path::PathBuf;
use std::process::{ChildStdin, ChildStdout, Command};
use std::time::Duration;

use paneldrive_hdl::{Content, DesignError, EdpDriver, LinkFailure, to_verilog};
use paneldrive_spec::{Panel, Plan};
use paneldrive_tools::Process;

use super::control::Control;
use super::far_ends::{self, FarEnds, POST_BYTES};
use super::{VerilatorError, model};
use crate::pins::{FS_PER_US, femtoseconds};
use crate::power_cycle::{self, Clocked};
use crate::{EdpPins, Pins, VirtualEdpPanel};

const COMMAND_US: u64 = 48;
const COMMANDS_IN_FLIGHT: u64 = 2;
const RECORD_BYTES: usize = 16;
const HAS_WORD: u32 = 1 << 30;
const LAST_RECORD: u32 = 1 << 31;

/// Runs an eDP design's Verilog from the moment of configuration, on every edge of both clocks.
pub struct EdpVerilatorEngine {
    program: PathBuf,
    commands: ChildStdin,
    records: BufReader<ChildStdout>,
    _process: Process,
    word_fs: u64,
    oscillator_half_fs: u64,
    command_clocks: u64,
    sent_fs: u64,
    /// The start of the command that is read next.
    now_fs: u64,
    pin_bits: u16,
    control: Control,
    far_ends: FarEnds,
    cycle_fs: u64,
}

impl EdpVerilatorEngine {
    /// As [`VerilatorEngine::of_design`](crate::VerilatorEngine::of_design).
    ///
    /// # Errors
    /// If the panel is not eDP, the source does not keep to its contract, or a tool is missing or fails.
    pub fn of_design(plan: &Plan, content: &dyn Content) -> Result<Self, VerilatorError> {
        let link = plan.edp().ok_or(DesignError::OtherLink)?.link;
        let lanes: Vec<String> = (0..link.lanes)
            .map(|lane| format!(".lanes${lane}(words[{} +: 20])", 20 * lane))
            .collect();
        let bench = include_str!("edp_bench.v").replace("`LANES,", &(lanes.join(", ") + ","));
        let verilog = to_verilog(Box::new(EdpDriver::new(plan, content)?).as_mut())? + &bench;
        let word_clock_mhz = link.rate.symbol_rate_hz() as f64 / 2e6;
        Self::start(
            &verilog,
            plan.oscillator_mhz(),
            word_clock_mhz,
            Control::request(),
            power_cycle::length_fs(plan),
        )
    }

    /// As [`VerilatorEngine::of_board`](crate::VerilatorEngine::of_board).
    ///
    /// `verilog` has a module `bench(input oscillator, word_clock, pll_locked, control, hpd, aux_in, output
    /// [79:0] words, output [15:0] pins, input [2:0] far_end, output [2:0] near_end)`.
    /// `words` has 20 bits for each lane. From bit 0, `pins` is `vdd_en`,
    /// `vled_en`, `bl_pwm`, `bl_en`, `touch_reset_n`, `touch_en`, AUX+, AUX driven, lanes on, two bits each of
    /// swing and pre-emphasis, and three of the failure's number.
    ///
    /// # Errors
    /// If a tool is missing or fails.
    pub fn of_board(
        verilog: &str,
        oscillator_mhz: NonZeroU8,
        word_clock_mhz: f64,
        panel: &Panel,
    ) -> Result<Self, VerilatorError> {
        Self::start(
            verilog,
            oscillator_mhz,
            word_clock_mhz,
            Control::button(),
            power_cycle::usual_length_fs(panel),
        )
    }

    fn start(
        verilog: &str,
        oscillator_mhz: NonZeroU8,
        word_clock_mhz: f64,
        control: Control,
        cycle_fs: u64,
    ) -> Result<Self, VerilatorError> {
        let word_half_fs = (FS_PER_US as f64 / (2.0 * word_clock_mhz)).round() as u64;
        let mhz = u64::from(oscillator_mhz.get());
        let (oscillator_half_fs, command_clocks) = (FS_PER_US.div_ceil(2 * mhz), COMMAND_US * mhz);
        let program = model::compile(verilog, include_str!("edp_shim.cpp"))?;
        let arguments = [word_half_fs, oscillator_half_fs, command_clocks, mhz]
            .map(|figure| figure.to_string());
        let (process, commands, records) =
            Process::with_pipes(Command::new(&program).args(arguments))?;
        Ok(Self {
            program,
            commands,
            records: BufReader::with_capacity(1 << 17, records),
            _process: process,
            word_fs: 2 * word_half_fs,
            oscillator_half_fs,
            command_clocks,
            sent_fs: 0,
            now_fs: 0,
            pin_bits: 0,
            control,
            far_ends: FarEnds::default(),
            cycle_fs,
        })
    }

    /// Asks for the panel to be on or off: on a board, by pressing the button if that is needed.
    pub fn set_power_request(&mut self, is_on: bool) {
        self.control.set(is_on, self.sent_fs);
    }

    /// Why the design gave the link up, if it did.
    pub fn failure(&self) -> Option<LinkFailure> {
        LinkFailure::from_number((self.pin_bits >> 13) as u8)
    }

    /// As [`VerilatorEngine::run_until`](crate::VerilatorEngine::run_until).
    ///
    /// # Errors
    /// If the model dies.
    pub fn run_until(
        &mut self,
        timeout: Duration,
        panel: &mut VirtualEdpPanel,
        is_done: impl Fn(EdpPins) -> bool,
    ) -> Result<bool, VerilatorError> {
        let end_fs = self.now_fs.saturating_add(femtoseconds(timeout));
        while self.now_fs < end_fs && !is_done(self.pins()) {
            self.exchange(panel).map_err(|cause| VerilatorError::Stopped {
                program: self.program.clone(),
                cause,
            })?;
        }
        Ok(is_done(self.pins()))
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
        sink: &mut VirtualEdpPanel,
    ) -> Result<(), VerilatorError> {
        far_ends::type_text(self, Self::far_ends, text, sink)
    }

    /// As [`Engine::power_cycle`](crate::Engine::power_cycle).
    ///
    /// # Errors
    /// If the model dies.
    pub fn power_cycle(
        &mut self,
        panel: &mut VirtualEdpPanel,
        progress: impl FnMut(f64),
    ) -> Result<(), VerilatorError> {
        power_cycle::run(self, self.cycle_fs, panel, progress)
    }

    fn pins(&self) -> EdpPins {
        let [
            vdd_en,
            vled_en,
            bl_pwm,
            bl_en,
            touch_reset_n,
            touch_en,
            aux,
            is_aux_driven,
            are_lanes_on,
        ] = std::array::from_fn(|bit| self.pin_bits >> bit & 1 == 1);
        let [swing, pre_emphasis] = [9, 11].map(|bit| (self.pin_bits >> bit & 3) as u8);
        let power = Pins { vdd_en, vled_en, bl_pwm, bl_en, ..Pins::default() };
        EdpPins {
            power,
            aux: is_aux_driven.then_some(aux),
            are_lanes_on,
            swing,
            pre_emphasis,
            touch_reset_n,
            touch_en,
        }
    }

    fn exchange(&mut self, panel: &mut VirtualEdpPanel) -> io::Result<()> {
        let (clock_fs, command_fs) =
            (2 * self.oscillator_half_fs, 2 * self.oscillator_half_fs * self.command_clocks);
        while self.sent_fs < self.now_fs + COMMANDS_IN_FLIGHT * command_fs {
            let steady =
                u8::from(self.control.level(self.sent_fs)) | u8::from(self.sent_fs > 0) << 1;
            let inputs = |clock: u64| {
                let time_fs = self.sent_fs + clock * clock_fs;
                steady
                    | u8::from(panel.hpd(time_fs)) << 2
                    | u8::from(panel.aux_level(time_fs) == Some(true)) << 3
            };
            let command: Vec<u8> =
                (0..self.command_clocks).map(inputs).chain(self.far_ends.next_post()).collect();
            self.commands.write_all(&command)?;
            self.sent_fs += command_fs;
        }

        let mut word_time_fs = None;
        loop {
            let mut record = [0; RECORD_BYTES];
            self.records.read_exact(&mut record)?;
            let [low, middle, high, mark] =
                std::array::from_fn(|index| u32::from_ne_bytes(record.as_chunks().0[index]));
            let time_fs =
                self.now_fs + u64::from(mark & !(HAS_WORD | LAST_RECORD)) * self.oscillator_half_fs;
            if mark & HAS_WORD != 0 {
                // The clock rises at every multiple of its period, and the first to come is this one.
                let time_fs = *word_time_fs.insert(word_time_fs.map_or_else(
                    || time_fs.next_multiple_of(self.word_fs),
                    |last_fs| last_fs + self.word_fs,
                ));
                let symbols = u128::from(low) | u128::from(middle) << 32 | u128::from(high) << 64;
                panel.receive(
                    time_fs,
                    [0, 20, 40, 60].map(|bit| (symbols >> bit) as u32 & 0xf_ffff),
                );
            }
            if mark & HAS_WORD == 0 || (high >> 16) as u16 != self.pin_bits {
                (self.pin_bits, word_time_fs) =
                    ((high >> 16) as u16, word_time_fs.filter(|_| high >> 24 & 1 == 1));
                panel.observe(
                    word_time_fs.map_or(time_fs, |word_fs| word_fs.max(time_fs)),
                    self.pins(),
                );
            }
            if mark & LAST_RECORD != 0 {
                let mut post = [0; POST_BYTES];
                self.records.read_exact(&mut post)?;
                self.far_ends.take_post(&post);
                self.now_fs += command_fs;
                return Ok(());
            }
        }
    }
}

impl Clocked<VirtualEdpPanel> for EdpVerilatorEngine {
    type Error = VerilatorError;
    const PROGRESS_INTERVAL: Duration = Duration::from_millis(20);

    fn request(&mut self, is_on: bool) {
        self.set_power_request(is_on);
    }

    fn advance(
        &mut self,
        timeout: Duration,
        panel: &mut VirtualEdpPanel,
        is_done: fn(Pins) -> bool,
    ) -> Result<bool, VerilatorError> {
        self.run_until(timeout, panel, |pins| is_done(pins.for_stages()))
    }

    fn work_done(&self) -> f64 {
        self.now_fs as f64 / self.cycle_fs.max(1) as f64
    }
}
