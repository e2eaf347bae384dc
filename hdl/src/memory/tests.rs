//! The controllers against memories that see only the pins. The rules are those of `sim/src/memory`, counted in
//! clocks of 83 MHz.

use std::collections::{HashMap, VecDeque};

use super::*;
use crate::common::stepping::settle;

const KINDS: [MemoryKind; 2] = [MemoryKind::Sdram, MemoryKind::Psram];
const LOAD_MODE: u32 = 0;
const REFRESH: u32 = 1;
const PRECHARGE: u32 = 2;
const ACTIVATE: u32 = 3;
const WRITE: u32 = 4;
const READ: u32 = 5;

#[derive(Default)]
struct Chip {
    cells: HashMap<u32, u16>,
    /// The address lines that are stuck low.
    dead_lines: u32,
    output: Option<u16>,
    last_control: u32,
    /// An SDRAM's commands with their clocks, its open row and bank, and the word that it is about to show.
    commands: Vec<(u32, u32)>,
    open_address: Option<u32>,
    due: Option<u16>,
    /// A PSRAM's edges of CK since CS# fell, the bytes of its command, and when CS# was last low.
    edges: u32,
    command: u64,
    selected_clock: u32,
    is_configured: bool,
}

impl Chip {
    fn cell(&mut self, address: u32) -> &mut u16 {
        self.cells.entry(address & !self.dead_lines).or_default()
    }

    fn be_sdram(&mut self, clock: u32, pins: MemoryPins) {
        let control = pins.control.to_u32();
        assert!(!pins.is_data_driven || self.output.is_none(), "both ends drive DQ");
        if (control & !self.last_control) >> 22 == 0 {
            return;
        }
        assert_eq!(control << 10, self.last_control << 10, "the pins change as CLK rises");
        self.output = self.due.take();
        let (command, address) = (control >> 17 & 15, control & 0x1fff);
        if control >> 21 & 1 == 0 || command >= 7 {
            return;
        }
        for (earlier, at) in self.commands.iter().rev().take(6) {
            let least_clocks = match (*earlier, command) {
                (REFRESH, _) | (ACTIVATE, ACTIVATE) => 6,
                (ACTIVATE, PRECHARGE) => 4,
                (WRITE, WRITE) | (READ, _) => 1,
                _ => 2,
            };
            assert!(clock - at >= least_clocks, "command {command} is too soon after {earlier}");
        }
        self.commands.push((command, clock));
        let bank = control >> 13 & 3;
        match (command, self.open_address) {
            (LOAD_MODE, None) => assert_eq!((bank, address), (0, 0x20)),
            (REFRESH, None) => {}
            (PRECHARGE, _) if address == 0x400 => self.open_address = None,
            (ACTIVATE, None) => self.open_address = Some(address << 10 | bank << 8),
            (WRITE | READ, Some(open)) => {
                assert_eq!((bank, address >> 8, control >> 15 & 3), (open >> 8 & 3, 0, 0));
                assert_eq!(pins.is_data_driven, command == WRITE);
                if command == WRITE {
                    *self.cell(open | address) = pins.data.to_u16();
                } else {
                    self.due = Some(*self.cell(open | address));
                }
            }
            _ => panic!("command {command} is out of order"),
        }
    }

    fn be_psram(&mut self, clock: u32, pins: MemoryPins) {
        let control = pins.control.to_u32();
        assert_eq!(control & 0x155, control >> 1 & 0x155, "the dies get different signals");
        let [is_masked, is_running, is_idle, ck_n, ck] =
            [0, 2, 4, 6, 8].map(|n| control >> n & 1 == 1);
        let changed = |bit: u32| (control ^ self.last_control) >> bit & 1 == 1;
        assert!(ck != ck_n && !(is_idle && ck) && !(changed(4) && changed(8)));
        if is_idle {
            assert!(!pins.is_mask_driven || clock - self.selected_clock < 2);
            assert!(self.edges == 0 || self.edges == 8 || self.edges > 16);
            (self.edges, self.command, self.output) = (0, 0, None);
            return;
        }
        assert!(is_running && (!changed(4) || clock - self.selected_clock >= 3), "tRWR");
        self.selected_clock = clock;
        if !changed(8) {
            return;
        }
        let (edge, [high, low]) = (self.edges, pins.data.to_u16().to_be_bytes());
        self.edges += 1;
        if edge < 6 || !self.is_configured {
            assert!(high == low && pins.is_data_driven && !pins.is_mask_driven);
            self.command = self.command << 8 | u64::from(low);
            if edge == 7 {
                assert_eq!(self.command, 0x6000_0100_0000_8fec, "the first command sets CR0");
                self.is_configured = true;
            }
        } else if edge >= 15 {
            let is_write = self.command >> 47 == 0;
            assert_eq!(self.command & 0x7ffc_0000_fff8, 0x2000_0000_0000);
            assert_eq!([pins.is_data_driven, pins.is_mask_driven], [is_write; 2]);
            let Some(word) = edge.checked_sub(16) else { return assert!(!is_masked) };
            let first = 2 * (self.command >> 13 & 0x1f_fff8 | self.command & 7) as u32;
            assert!(first % 128 + word < 128, "the burst wraps");
            if !is_write {
                self.output = Some(*self.cell(first + word));
            } else if !is_masked {
                *self.cell(first + word) = pins.data.to_u16();
            }
        }
    }
}

struct Bench {
    memory: ExternalMemory,
    kind: MemoryKind,
    chip: Chip,
    /// The read data on its way back, with one entry for each half clock of delay.
    wires: VecDeque<u16>,
    clocks: u32,
    words: Vec<u16>,
}

impl Bench {
    /// The power-up wait is skipped.
    fn new(kind: MemoryKind, delay_half_clocks: usize) -> Self {
        let mut memory = ExternalMemory::new(kind, 83_000_000);
        memory.clock_good.next = true;
        memory.waited_clocks.q.next = 0x7ff0.into();
        memory.waited_clocks.q.update_all();
        let wires = vec![0; delay_half_clocks].into();
        Self { memory, kind, chip: Chip::default(), wires, clocks: 0, words: Vec::new() }
    }

    fn clock(&mut self) {
        self.clocks += 1;
        for level in [false, true] {
            settle(&mut self.memory);
            self.memory.clock.next = level.into();
            settle(&mut self.memory);
            let pins = self.memory.pins.val();
            match self.kind {
                _ if self.clocks < 4 => {}
                MemoryKind::Sdram => self.chip.be_sdram(self.clocks, pins),
                _ => self.chip.be_psram(self.clocks, pins),
            }
            self.chip.last_control = pins.control.to_u32();
            self.wires.push_back(self.chip.output.unwrap_or(0xdead));
            self.memory.data_in.next = self.wires.pop_front().unwrap().to_bits();
        }
        self.words.extend(self.memory.has_word.val().then(|| self.memory.read_word.val().to_u16()));
    }

    /// Runs the start-up test, and returns its result.
    fn start(&mut self) -> u8 {
        while self.memory.health.val().to_u8() < 8 {
            assert!(!self.memory.is_read_accepted.val() && !self.memory.is_write_accepted.val());
            assert!(self.words.is_empty() && self.clocks < 30_000);
            self.clock();
        }
        self.memory.health.val().to_u8()
    }

    /// Returns the clock in which the burst was accepted.
    fn ask(&mut self, address: u32, words: u32, is_write: bool) -> u32 {
        let last_offset = ((address + words - 1) % 128).to_bits();
        self.memory.request.next =
            Request { address: address.to_bits(), last_offset, is_write, is_asked: true };
        for _ in 0..200 {
            self.clock();
            let accepted =
                [self.memory.is_write_accepted.val(), self.memory.is_read_accepted.val()];
            if accepted != [false; 2] {
                assert_eq!(accepted, [is_write, !is_write]);
                self.memory.request.next.is_asked = false;
                return self.clocks;
            }
        }
        panic!("the request is not accepted");
    }

    fn wait(&mut self, clocks: u32) {
        (0..clocks).for_each(|_| self.clock());
    }
}

#[test]
fn the_memory_is_left_alone_for_32768_clocks_after_the_clock_is_first_good() {
    let mut memory = ExternalMemory::new(MemoryKind::Psram, 83_000_000);
    // Returns the clocks until RESET# and CS# differ from `levels`.
    let mut hold = |is_good, levels, most_clocks| {
        memory.clock_good.next = is_good;
        (0..most_clocks).position(|_| {
            crate::common::stepping::cycle(&mut memory, |block| &mut block.clock);
            memory.pins.val().control.to_u32() >> 2 & 15 != levels
        })
    };
    assert_eq!([hold(false, 0b1100, 100), hold(true, 0b1111, 100)], [None; 2]);
    assert!(matches!(hold(false, 0b1111, 33_000), Some(32_668..32_678)));
}

#[test]
fn bursts_of_any_length_change_only_their_own_words_and_are_read_back() {
    for kind in KINDS {
        let (mut bench, mut rng) = (Bench::new(kind, 0), fastrand::Rng::with_seed(1));
        // With no delay, a word is on the lines at phases 4 and 5.
        assert_eq!(bench.start(), 8 | 5);
        let mut wanted = bench.chip.cells.clone();
        let firsts = [0].into_iter().chain((7..22).map(|bit| 1 << bit));
        let tested: Vec<_> =
            firsts.flat_map(|first| first..first + 128).map(|at| wanted[&at]).collect();
        assert_eq!(std::collections::HashSet::<&u16>::from_iter(&tested).len(), wanted.len());

        let shapes = [(0, 128), (0, 1), (127, 1), (1, 2), (2, 2), (3, 125), (84, 31), (45, 1)];
        for (offset, words) in shapes.repeat(2) {
            let (group, word) = (rng.u32(..1 << 15) << 7, rng.u16(1..));
            bench.memory.write_word.next = word.to_bits();
            bench.ask(group + offset, words, true);
            wanted.extend((group + offset..).take(words as usize).map(|address| (address, word)));
            bench.ask(group, 128, false);
            bench.wait(170);
            let read: Vec<_> =
                (group..group + 128).map(|at| *wanted.entry(at).or_default()).collect();
            assert_eq!(std::mem::take(&mut bench.words), read, "{kind}: {words} words at {offset}");
        }
        assert!(bench.chip.cells == wanted);
        assert_eq!(bench.memory.health.val().to_u8(), 8 | 5);
    }
}

#[test]
fn a_burst_takes_its_stated_overhead_and_an_sdram_is_refreshed_on_time() {
    for kind in KINDS {
        let (mut bench, overhead) = (Bench::new(kind, 2), overhead_of(kind));
        assert_eq!(bench.start(), 8 | 7);
        // The writes start and end in the middle of a period of a PSRAM's clock, which is the worst case.
        for (address, words, is_write) in [(0, 128, false), (1, 2, true)] {
            let starts = [(); 4].map(|()| bench.ask(address, words, is_write));
            let least_clocks = starts.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap();
            let stated = if is_write { overhead.write_clocks } else { overhead.read_clocks };
            assert_eq!(least_clocks - words, stated, "{kind}");
        }
        if kind == MemoryKind::Sdram {
            bench.wait(1400);
            let (commands, clocks): (Vec<_>, Vec<_>) = bench.chip.commands.into_iter().unzip();
            assert_eq!(commands[..10], [&[PRECHARGE][..], &[REFRESH; 8], &[LOAD_MODE]].concat());
            let [.., before, last] = clocks[..] else { unreachable!() };
            // 7.8 us at 83 MHz is 647.4 clocks.
            assert_eq!((commands.last(), last - before), (Some(&REFRESH), 647));
        }
    }
}

#[test]
fn a_memory_that_is_too_late_or_has_a_dead_address_line_fails_and_takes_no_request() {
    for (kind, delay_half_clocks, dead_lines) in [(KINDS[0], 4, 0), (KINDS[1], 0, 1 << 21)] {
        let mut bench = Bench::new(kind, delay_half_clocks);
        (bench.chip.dead_lines, bench.memory.request.next.is_asked) = (dead_lines, true);
        assert_eq!(bench.start(), 0x10);
        for _ in 0..600 {
            bench.clock();
            assert!(bench.memory.health.val() == 0x10 && !bench.memory.is_read_accepted.val());
        }
    }
}
