//! The host against the designs, through the serial line: with the extended command, and as either end was before it.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};

use paneldrive_boards::{Board, Remote};
use paneldrive_hdl::wire_check::{Order, WireCheck};
use paneldrive_hdl::{Columns, Content, EdpDriver, InputState, LiveInput, PanelDriver, Pattern};
use paneldrive_hdl::{PixelPort, PixelSource, pixel_source};
use paneldrive_spec::{Mode, Overrides, Panel, Plan, SamplingEdge};
use rust_hdl::prelude::*;

/// The evaluation board has the slowest oscillator, so it is the quickest to simulate.
const BOARD: &str = "ecp5-evn";
const CLOCKS_PER_BIT: u32 = 12;
const LONGEST_REPLY_US: u32 = 400;

fn plan(panel: &str, live_input: Option<SamplingEdge>) -> Plan {
    let mut overrides = Overrides::default();
    (overrides.remote_control, overrides.live_input) = (true, live_input);
    Plan::new(&Panel::find(panel).unwrap(), Some(&Board::find(BOARD).unwrap()), &overrides).unwrap()
}

type Tamper<'a> = Box<dyn FnMut(&mut Vec<u8>) + 'a>;

/// A serial line to a design, which runs while the host writes.
struct Line<'a> {
    /// Holds the line at a level for one bit, and gives the design's own line.
    run_bit: Box<dyn FnMut(bool) -> bool + 'a>,
    /// Changes what the host has written, on its way.
    tamper: Tamper<'a>,
    replies: Vec<u8>,
}

/// A [`Line`] to `$design`. The oscillator also drives the other `$clock`s.
macro_rules! line_to {
    ($design:expr $(, $clock:ident)*) => {{
        let design = $design;
        let run_bit = move |level| {
            design.serial_in.next = level;
            for edge in 0..2 * CLOCKS_PER_BIT {
                design.oscillator.next = (edge % 2 == 0).into();
                $(design.$clock.next = design.oscillator.next;)*
                assert!(simulate(design, 100));
            }
            design.serial_out.val()
        };
        Line { run_bit: Box::new(run_bit), tamper: Box::new(|_| {}), replies: Vec::new() }
    }};
}

impl Line<'_> {
    /// A design from before the extended command ignores the value of command 0.
    fn before_the_extended_command(mut self) -> Self {
        self.tamper = Box::new(|bytes| {
            if bytes[1] == 0x80 {
                *bytes = frame(0);
            }
        });
        self
    }

    /// Sends a command and its value as any host would, and gives the reply's value.
    fn ask(&mut self, word: u32) -> u32 {
        self.write_all(&frame(word)).unwrap();
        let reply = std::mem::take(&mut self.replies);
        reply[2..8].iter().fold(0, |value, byte| value << 4 | u32::from(byte & 15))
    }
}

/// Written from `docs/protocol.md` alone.
pub fn frame(word: u32) -> Vec<u8> {
    let crc = (0..28).rev().fold(0xffff, |crc: u32, bit| {
        (crc << 1 & 0xffff) ^ (0x1021 * ((crc >> 15 ^ word >> bit) & 1))
    });
    let bits = u64::from(word) << 16 | u64::from(crc);
    [0xf9]
        .into_iter()
        .chain((0..11).rev().map(|nibble| 0x80 | (bits >> (4 * nibble)) as u8 & 15))
        .collect()
}

impl Write for Line<'_> {
    fn write(&mut self, written: &[u8]) -> io::Result<usize> {
        let mut bytes = written.to_vec();
        (self.tamper)(&mut bytes);
        (self.run_bit)(true);
        for byte in bytes {
            (0..10)
                .for_each(|bit| _ = (self.run_bit)((0x200 | u16::from(byte) << 1) >> bit & 1 == 1));
        }
        for _ in 0..LONGEST_REPLY_US {
            if self.replies.len() < 12 && !(self.run_bit)(true) {
                let bits = (0..9).map(|bit| u16::from((self.run_bit)(true)) << bit);
                self.replies.push(bits.sum::<u16>() as u8);
            }
        }
        Ok(written.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Line<'_> {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        buffer.write(&std::mem::take(&mut self.replies))
    }
}

#[test]
fn a_live_input_is_read_through_either_command() {
    let plan = plan("b133ew01", Some(SamplingEdge::Falling));
    let mut design = Box::new(PanelDriver::new(&plan, &LiveInput).unwrap());
    let mut line = line_to!(&mut *design);
    // The version is still 1. A missing register gives the identity.
    assert_eq!([0, 0x86, 0x90, 0x05].map(|value| line.ask(value)), [0x03_01_01; 4]);
    assert_eq!([0x81, 15 << 24 | 0x81].map(|word| line.ask(word)), [0x81, 0x01]);

    let input = Remote::over(&mut line, "").unwrap().input().unwrap().unwrap();
    assert_eq!(input.state, InputState::NoClock);
    assert_eq!(
        Remote::over(line.before_the_extended_command(), "").unwrap().input().unwrap(),
        Some(input)
    );
}

#[test]
fn an_edp_link_is_read_through_either_command() {
    let mut design = Box::new(EdpDriver::new(&plan("b133han04", None), &Pattern::Bars).unwrap());
    let mut line = line_to!(&mut *design);
    // Two lanes at 2.7 Gb/s. The panel has not been asked for its DPCD yet.
    assert_eq!([0xff, 15 << 24 | 0xff].map(|word| line.ask(word)), [0x0a_02_ff, 0x0a_02_7f]);
    assert_eq!([0xc0, 15 << 24 | 0xc0].map(|word| line.ask(word)), [0x03_02_01, 0x00_04_c0]);
}

#[test]
fn a_wire_check_takes_orders_through_either_command() {
    let mut design = WireCheck::new(&plan("b133ew01", None)).unwrap();
    for (is_older, order, pulls) in [(false, Order::ClockLow, 1), (true, Order::DataLow, 2)] {
        let mut line = line_to!(&mut design);
        // Only one of the two commands gets through.
        line.tamper = Box::new(|bytes| assert_ne!(bytes[1], 0x8a));
        let line = if is_older { line.before_the_extended_command() } else { line };
        assert_eq!(Remote::over(line, "").unwrap().give(order).unwrap(), Ok(()));
        assert_eq!(design.ddc_pulls.val(), pulls);
    }
}

/// A line to a design so slow that each reply comes only after the host has written again.
struct Late<'a>(Line<'a>, Vec<u8>);

impl Write for Late<'_> {
    fn write(&mut self, written: &[u8]) -> io::Result<usize> {
        self.1.append(&mut self.0.replies);
        self.0.write(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Late<'_> {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        buffer.write(&std::mem::take(&mut self.1))
    }
}

#[test]
fn a_late_reply_is_not_taken_for_the_next_registers() {
    let mut design = WireCheck::new(&plan("b133ew01", None)).unwrap();
    let mut line = line_to!(&mut design);
    let mut last = Vec::new();
    line.tamper = Box::new(move |bytes| {
        // The host sends command 10 only if the register seems to be missing.
        assert_ne!(bytes[1], 0x8a);
        // Replies to two different values of command 0 can look alike, so another command must come between them.
        assert!(bytes[1] != 0x80 || last.get(1) != Some(&0x80) || last == *bytes);
        last.clone_from(bytes);
    });
    let mut remote = Remote::over(Late(line, Vec::new()), "").unwrap();
    assert_eq!(remote.give(Order::ClockLow).unwrap(), Ok(()));
}

type Stored = Arc<Mutex<Vec<(u32, u8)>>>;

/// A source that records each address and byte that it gets.
#[derive(LogicBlock, Default)]
struct Recorder {
    port: PixelPort,
    _stored: Stored,
    _was_clock_high: bool,
}

pixel_source!(Recorder, latency_clocks: 0);

impl Logic for Recorder {
    fn update(&mut self) {
        let is_high = self.port.clock.val().clk;
        if std::mem::replace(&mut self._was_clock_high, is_high)
            && !is_high
            && self.port.has_typed.val()
        {
            self._stored
                .lock()
                .unwrap()
                .push((self.port.address.val().to_u32(), self.port.typed.val().to_u8()));
        }
    }
}

struct Recording(Stored);

impl Content for Recording {
    fn source(&self, _mode: &Mode, _columns: Columns) -> Box<dyn PixelSource> {
        Box::new(Recorder { _stored: self.0.clone(), ..Recorder::default() })
    }

    fn takes_blocks(&self) -> bool {
        true
    }
}

#[test]
fn a_damaged_block_is_sent_again_and_only_the_good_one_reaches_the_source() {
    let (stored, mut sent_blocks) = (Stored::default(), 0);
    let mut design =
        Box::new(PanelDriver::new(&plan("b133ew01", None), &Recording(stored.clone())).unwrap());
    let mut line = line_to!(&mut *design, pixel_clock);
    line.tamper = Box::new(|bytes| {
        if bytes[1] == 0xfb {
            sent_blocks += 1;
            bytes[100] ^= u8::from(sent_blocks == 1);
        }
    });
    // As data, a command to show a colour must do nothing.
    let data = [frame(14 << 24 | 0xff_0000), Vec::from_iter(0..238)].concat();
    Remote::over(&mut line, "").unwrap().write_blocks(0x1234, &data).unwrap();
    assert_eq!(line.ask(10 << 24), 0);
    (0..2000).for_each(|_| _ = (line.run_bit)(true));
    drop(line);
    let padded = data.into_iter().chain([0; 6]);
    assert_eq!(
        (sent_blocks, &*stored.lock().unwrap()),
        (2, &Vec::from_iter((0x12_3400..).zip(padded)))
    );
}

#[test]
fn blocks_are_never_sent_to_a_design_that_takes_none() {
    let mut design = Box::new(PanelDriver::new(&plan("b133ew01", None), &Pattern::Bars).unwrap());
    let mut line = line_to!(&mut *design);
    line.tamper = Box::new(|bytes| assert_ne!(bytes[1], 0xfb));
    let mut remote = Remote::over(line, "").unwrap();
    assert!(remote.write_blocks(0, &[1]).unwrap_err().to_string().contains("takes no blocks"));
    assert!(remote.write_blocks(0xffff, &[1; 257]).unwrap_err().to_string().contains("16 MiB"));
}
