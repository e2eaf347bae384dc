//! Access to an external SDRAM or PSRAM of 2^22 16-bit words. Both kinds get the same interface.
//! Everything here runs on the pixel clock.

pub mod bus;
mod capture;
mod falling_register;
mod psram;
mod sdram;
mod self_test;
#[cfg(test)]
mod tests;

use paneldrive_spec::MemoryKind;

use crate::common::prelude::*;
use bus::{MemoryPins, Overhead, Progress, Request};
use capture::Capture;
use psram::Psram;
use sdram::Sdram;
use self_test::SelfTest;

pub fn overhead_of(kind: MemoryKind) -> Overhead {
    if kind == MemoryKind::Sdram { sdram::OVERHEAD } else { psram::OVERHEAD }
}

/// Initialises and tests the memory once, after the FPGA is configured. Accepts requests only if the test passes.
#[derive(LogicBlock)]
pub struct ExternalMemory {
    pub clock: Signal<In, Clock>,
    pub clock_good: Signal<In, Bit>,
    /// The next burst. Hold it until it is accepted. A waiting read may be replaced by a write.
    pub request: Signal<In, Request>,
    /// The data for a write burst. All words of the burst get this same value.
    pub write_word: Signal<In, Bits<16>>,
    /// Each of these two pulses for one clock when a request is accepted. Withdraw the request within two clocks.
    pub is_read_accepted: Signal<Out, Bit>,
    pub is_write_accepted: Signal<Out, Bit>,
    /// The read data, in the order requested. Valid while `has_word` is high.
    pub read_word: Signal<Out, Bits<16>>,
    pub has_word: Signal<Out, Bit>,
    /// The start-up test's result, with the fields of `protocol::memory_bit`.
    pub health: Signal<Out, Bits<5>>,
    pub pins: Signal<Out, MemoryPins>,
    /// The levels on the data lines.
    pub data_in: Signal<In, Bits<16>>,

    /// Exactly one of these two vectors holds a controller.
    sdram: Vec<Sdram>,
    psram: Vec<Psram>,
    capture: Capture,
    test: SelfTest,
    is_started: DFF<Bit>,
    /// Counts the memory's power-up wait. The wait ends when the top bit sets, which takes 390 us at 83 MHz.
    waited_clocks: DFF<Bits<16>>,
    /// The request for the controller: the self-test's until the test passes, and then `request`.
    chosen: DFF<Request>,
    chosen_word: Signal<Local, Bits<16>>,
    progress: Signal<Local, Progress>,
    took_read: DFF<Bit>,
    took_write: DFF<Bit>,
}

impl ExternalMemory {
    pub fn new(kind: MemoryKind, clock_hz: u64) -> Self {
        new_block! {
            sdram: Vec::from_iter((kind == MemoryKind::Sdram).then(|| Sdram::new(clock_hz))),
            psram: Vec::from_iter((kind == MemoryKind::Psram).then(Psram::default));
            clock, clock_good, request, write_word, is_read_accepted, is_write_accepted, read_word,
            has_word, health, pins, data_in, capture, test, is_started, waited_clocks, chosen,
            chosen_word, progress, took_read, took_write,
        }
    }
}

impl Logic for ExternalMemory {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_started, waited_clocks, chosen, took_read, took_write);
        clock!(self, clock, capture, test);
        self.is_started.d.next = self.is_started.q.val() | self.clock_good.val();
        if self.is_started.q.val() & !self.waited_clocks.q.val().get_bit(15) {
            self.waited_clocks.d.next = self.waited_clocks.q.val() + 1;
        }

        self.chosen.d.next = self.test.request.val();
        self.chosen_word.next = self.test.pattern.val();
        if self.test.is_good.val() {
            self.chosen.d.next = self.request.val();
            self.chosen_word.next = self.write_word.val();
        }
        for one in 0..self.sdram.len() {
            self.sdram[one].clock.next = self.clock.val();
            self.sdram[one].is_awake.next = self.waited_clocks.q.val().get_bit(15);
            self.sdram[one].request.next = self.chosen.q.val();
            self.sdram[one].word.next = self.chosen_word.val();
            self.progress.next = self.sdram[one].progress.val();
            self.pins.next = self.sdram[one].pins.val();
        }
        for one in 0..self.psram.len() {
            self.psram[one].clock.next = self.clock.val();
            self.psram[one].is_started.next = self.is_started.q.val();
            self.psram[one].is_awake.next = self.waited_clocks.q.val().get_bit(15);
            self.psram[one].request.next = self.chosen.q.val();
            self.psram[one].word.next = self.chosen_word.val();
            self.progress.next = self.psram[one].progress.val();
            self.pins.next = self.psram[one].pins.val();
        }
        self.took_read.d.next = self.progress.val().is_accepting & !self.chosen.q.val().is_write;
        self.took_write.d.next = self.progress.val().is_accepting & self.chosen.q.val().is_write;

        self.capture.lines.next = self.data_in.val();
        self.capture.is_reading.next = self.progress.val().is_reading;
        self.capture.phase.next = self.test.phase.val();
        self.test.is_accepted.next = self.took_read.q.val() | self.took_write.q.val();
        self.test.is_pattern_taken.next = self.progress.val().is_writing;
        self.test.word.next = self.capture.word.val();
        self.test.has_word.next = self.capture.has_word.val();

        self.health.next = bit_cast::<5, 3>(self.test.phase.val());
        if self.test.is_good.val() {
            self.health.next = bit_cast::<5, 3>(self.test.phase.val()) | 0x08;
        } else if self.test.is_bad.val() {
            self.health.next = 0x10.into();
        }
        self.is_read_accepted.next = self.took_read.q.val() & self.test.is_good.val();
        self.is_write_accepted.next = self.took_write.q.val() & self.test.is_good.val();
        self.read_word.next = self.capture.word.val();
        self.has_word.next = self.capture.has_word.val() & self.test.is_good.val();
    }
}
