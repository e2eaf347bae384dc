use paneldrive_spec::MemoryKind;

use super::*;
use crate::common::stepping::cycle;
use crate::fixture::{block_bytes, brief_plan, clocked_plan};
use crate::same_in_verilog::trace::Trace;
use crate::source::framebuffer::Framebuffer;

/// A test bench for `Blocks`, in which a serial bit time is two clocks.
struct Bench {
    blocks: Blocks,
    checked: Vec<(u32, u8)>,
    trace: Option<Trace>,
}

impl Bench {
    fn new() -> Self {
        let plan = brief_plan();
        let layout = Framebuffer::new(plan.panel(), None).layout();
        Self { blocks: Blocks::new(&plan, Some(layout)), checked: Vec::new(), trace: None }
    }

    fn clock(&mut self) {
        let blocks = &mut self.blocks;
        let before = blocks.checked.val().turn;
        blocks.bit_tick.next = !blocks.bit_tick.next;
        if let Some(trace) = &mut self.trace {
            for level in [false, true, false] {
                blocks.clock.next = level.into();
                trace.record(blocks);
            }
        } else {
            cycle(blocks, |block| &mut block.clock);
        }
        let checked = blocks.checked.val();
        if checked.turn != before {
            self.checked.push((blocks.address.val().to_u32(), checked.value.to_u8()));
        }
    }

    fn wait(&mut self, bytes: u32) {
        (0..20 * bytes).for_each(|_| self.clock());
    }

    fn send(&mut self, bytes: &[u8]) {
        for byte in bytes {
            let turn = !self.blocks.received.next.turn;
            self.blocks.received.next = Typed { value: byte.to_bits(), turn };
            self.wait(1);
        }
    }

    /// Returns the register's content, and whether the access asked for a new rate.
    fn access(&mut self, address: u8, data: u16) -> Option<(u16, bool)> {
        self.blocks.question.next =
            Question { address: address.to_bits(), data: data.to_bits(), is_asked: false };
        self.wait(1);
        let answer = self.blocks.answer.val();
        self.blocks.is_accessed.next = answer.is_register;
        self.clock();
        let is_rate_asked = self.blocks.is_rate_asked.val();
        self.blocks.is_accessed.next = false;
        answer.is_register.then_some((answer.value.to_u16(), is_rate_asked))
    }
}

/// With `key` at `0xf9`, every byte becomes the mark once it is scrambled.
fn data(key: u8, bytes: usize) -> Vec<u8> {
    (4..4 + bytes).map(|offset| offset as u8 ^ key).collect()
}

fn stored(number: u32, data: &[u8]) -> Vec<(u32, u8)> {
    (number << 8..).zip(data.iter().copied()).collect()
}

#[test]
fn blocks_of_any_length_arrive_whole_at_full_speed() {
    let (mut bench, mut wanted) = (Bench::new(), Vec::new());
    let blocks = [(0x5a, 500), (1, 500), (2, 2), (3, 0), (0xf9, 40), (0xfb, 500), (0, 498)];
    for (number, (key, bytes)) in (0xf9fd..).zip(blocks) {
        bench.send(&block_bytes(0, number, &data(key, bytes)));
        wanted.extend(stored(number.into(), &data(key, bytes)));
    }
    bench.wait(450);
    assert_eq!(bench.checked, wanted);
}

#[test]
fn a_lost_or_changed_byte_spoils_only_its_own_block() {
    let (bad, good) = (block_bytes(0, 7, &data(0xf9, 4)), block_bytes(1, 9, &data(3, 6)));
    let mut bench = Bench::new();
    for place in 0..bad.len() {
        for wrong in [None, Some(bad[place] ^ 0x10), Some(0xf9), Some(0xfb), Some(0)] {
            let damaged = [&bad[..place], wrong.as_slice(), &bad[place + 1..]].concat();
            if damaged != bad {
                bench.send(&[&damaged[..], &good].concat());
                bench.wait(14);
                assert_eq!(std::mem::take(&mut bench.checked), stored(9, &data(3, 6)), "{place}");
            }
        }
    }
}

#[test]
fn the_good_blocks_of_a_group_are_acknowledged_until_another_group_is_asked_for() {
    let mut bench = Bench::new();
    for tag in [4 << 3 | 1, 5 << 3, 5 << 3 | 7, 5 << 3 | 2] {
        bench.send(&block_bytes(tag, 0, &[]));
    }
    let replies = [5, 5, 4, 5].map(|group| bench.access(0x90, group).unwrap().0);
    assert_eq!(replies, [0x0585, 0x0585, 0x0400, 0x0500]);
}

#[test]
fn only_a_frame_buffer_has_its_registers() {
    let mut bench = Bench::new();
    bench.send(&block_bytes(0, 0xfffe, &[0x80, 0, 0x12, 0x34]));
    bench.wait(12);
    let contents = [0x8f, 0x92, 0x93, 0x94, 0x95, 0x96].map(|address| bench.access(address, 0));
    assert_eq!(
        contents.map(|content| content.map(|(content, _)| content)),
        [None, Some(0x1234), Some(0x2005), Some(0x2003), Some(128), None]
    );
    assert_eq!([0, 3].map(|rate| bench.access(0x91, rate)), [Some((3, false)), Some((3, true))]);
    bench.blocks = Blocks::new(&brief_plan(), None);
    assert_eq!([0x90, 0x91].map(|address| bench.access(address, 0).is_some()), [true, false]);
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_verilog_is_the_same() {
    let mut bench = Bench { trace: Some(Trace::default()), ..Bench::new() };
    let verilog = crate::to_verilog(&mut bench.blocks).unwrap();
    bench.wait(1);
    let good = block_bytes(0x2b, 0x8001, &data(9, 300));
    let label = block_bytes(0x2f, 0xfffe, &[0x80, 0, 0xf9 ^ 6, 0x34]);
    bench.send(&[b"a", &good[..30], &good, &good[1..20], &label].concat());
    bench.wait(250);
    for (address, data) in (0x8f..0x97).flat_map(|address| [(address, 5), (address, 2)]) {
        bench.access(address, data);
    }
    assert_eq!(bench.checked.len(), 304);
    assert_eq!(bench.trace.unwrap().first_difference(&verilog), None);
}

#[test]
fn the_memory_register_gives_the_kind_and_the_result_of_the_test() {
    for (kind, content) in [(MemoryKind::Sdram, 0x00d), (MemoryKind::Psram, 0x10d)] {
        let layout = Framebuffer::new(brief_plan().panel(), None).layout();
        let using = MemoryUse { kind, mbaud: 3, h_blanking_clocks: None, layout, scale: 1 };
        let mut bench = Bench::new();
        bench.blocks = bench.blocks.beside(Some(using));
        bench.blocks.memory_health[0].next = 0x0d.into();
        let contents = [0x95, 0x96, 0x97].map(|address| bench.access(address, 1));
        assert_eq!(contents, [Some((128, false)), Some((content, false)), None]);
    }
}

#[test]
fn only_a_rate_up_to_the_fastest_is_taken_and_other_accesses_keep_the_acknowledgements() {
    let (plan, mut bench) = (clocked_plan(17.0), Bench::new());
    bench.blocks = Blocks::new(&plan, Some(Framebuffer::new(plan.panel(), None).layout()));
    // A block may come twice, and the host's own label is left alone by other blocks.
    for (number, data) in [(0xfffe, [0x80, 0, 0xab, 0xcd]), (0xfffc, [1, 2, 3, 4])] {
        bench.send(&block_bytes(5 << 3 | 1, number, &data));
    }
    bench.wait(12);
    let taken = [0, 1, 2, 3, 4, 6].map(|rate| bench.access(0x91, rate).unwrap());
    assert_eq!(taken, [false, true, true, false, false, true].map(|is_taken| (2, is_taken)));
    assert_eq!(bench.access(0x92, 1), Some((0xabcd, false)));
    assert_eq!(bench.access(0x90, 5), Some((0x0502, false)));
}
