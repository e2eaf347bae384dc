//! The host against a scripted board, which gives replies that a design seldom would.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use paneldrive_boards::wire_check::Refusal;
use paneldrive_boards::{
    EdidFailure, Fault, FrameWriter, Power, Remote, RemoteError, SerialLine, StoredFrame,
};
use paneldrive_hdl::protocol::command::*;
use paneldrive_hdl::protocol::design::{EDP, LVDS, WIRE_CHECK};
use paneldrive_hdl::protocol::identity;
use paneldrive_hdl::wire_check::Order;
use paneldrive_hdl::{FrameLayout, LinkFailure, Pattern};
use paneldrive_spec::{Lane, MemoryKind};

use crate::protocol::frame;

/// What answers each command and value, what takes each block, and the replies that are not yet read.
struct Script<A, B>(A, B, Vec<u8>);

impl<A: FnMut(u64, u32) -> u32, B: FnMut(&[u8])> Write for Script<A, B> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut bytes_left = bytes.iter().copied();
        while bytes_left.any(|byte| byte == 0xf9) {
            let first = bytes_left.next().unwrap();
            if first == 0xfb {
                let mut block = Vec::new();
                while block.len() < 8 + 2 * usize::from(*block.get(1).unwrap_or(&0)) {
                    let byte = bytes_left.next().unwrap();
                    assert!(byte != 0xf9 || bytes_left.next() == Some(0));
                    block.push(byte ^ block.len() as u8);
                }
                (self.1)(&block[..block.len() - 4]);
            } else {
                let value = bytes_left
                    .by_ref()
                    .take(6)
                    .fold(0, |sum, byte| sum << 4 | u32::from(byte & 15));
                let reply =
                    frame(u32::from(first & 15) << 24 | (self.0)((first & 15).into(), value));
                self.2.extend([&[0xfa], &reply[1..]].concat());
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<A, B> Read for Script<A, B> {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        buffer.write(&self.2).inspect(|count| drop(self.2.drain(..*count)))
    }
}

impl<A: FnMut(u64, u32) -> u32, B: FnMut(&[u8])> SerialLine for Script<A, B> {
    fn set_baud(&mut self, _baud: u32) -> io::Result<()> {
        Ok(())
    }
}

/// A design of this `kind`. For a register, `answer` gives only the content, or `None` if there is no such register.
fn with_blocks<'a>(
    kind: u8,
    mut answer: impl FnMut(u64, u32) -> Option<u32> + 'a,
    take: impl FnMut(&[u8]) + 'a,
) -> Remote<'a> {
    let reply = move |command, value: u32| match (command, value) {
        (IDENTITY, 0) => identity(3, kind),
        (EXTENDED, _) => {
            answer(command, value).map_or(identity(3, kind), |content| content << 8 | value & 0xff)
        }
        _ => answer(command, value).unwrap_or(0),
    };
    Remote::over_serial(Script(reply, take, Vec::new()), "").unwrap()
}

fn board<'a>(kind: u8, answer: impl FnMut(u64, u32) -> Option<u32> + 'a) -> Remote<'a> {
    with_blocks(kind, answer, |_| {})
}

/// A design with a fixed reply to each command.
fn fixed(kind: u8, replies: &[(u64, u32)]) -> Remote<'_> {
    board(kind, |command, _| Some(replies.iter().find(|reply| reply.0 == command)?.1))
}

#[test]
fn each_bit_of_the_state_has_its_meaning_on_either_link() {
    let no_answer = Some(Fault::Link(LinkFailure::NoAnswer));
    for (kind, state, expected) in [
        (LVDS, 0x1000, (Power::Off, false, None, Some(Fault::Clock))),
        (LVDS, 0x0046, (Power::Stopping, true, None, None)),
        (LVDS, 0x00bf, (Power::Starting, true, None, None)),
        (LVDS, 0x0045, (Power::On, false, None, None)),
        (EDP, 0x0007, (Power::Starting, true, Some(false), None)),
        (EDP, 0x001d, (Power::On, false, Some(true), None)),
        (EDP, 0x4041, (Power::Failed, false, Some(false), no_answer)),
    ] {
        let it = fixed(kind, &[(STATE, state)]).status().unwrap();
        assert_eq!((it.power, it.is_locked, it.is_link_up, it.last_fault), expected, "{state:#x}");
        assert_eq!((it.pattern, it.brightness_percent), (None, None));
    }
    let sizes = [(SIZE, 0x500_320), (PERIODS, 0x57f_32f), (CLOCK_KHZ, 68_900)];
    let replies =
        [&sizes[..], &PWM, &[(STATE, 0x800), (COLOUR, 0x01_02_03), (PULSE, 180)]].concat();
    let it = fixed(LVDS, &replies).status().unwrap();
    assert_eq!((it.size_px, it.periods, it.pixel_clock_hz), ([1280, 800], [1408, 816], 68_900_000));
    assert_eq!((it.pattern, it.brightness_percent), (Some(Pattern::Solid([1, 2, 3])), Some(74.5)));
}

const PWM: [(u64, u32); 3] = [(PWM_PERIOD, 200), (LEAST_PULSE, 51), (MOST_PULSE, 149)];

#[test]
fn a_brightness_may_miss_the_limits_by_less_than_a_microsecond() {
    let mut remote = fixed(LVDS, &PWM);
    let reached = [25.1, 50.3, 74.9].map(|percent| remote.set_brightness(percent).unwrap());
    assert_eq!(reached, [25.5, 50.5, 74.5]);
    for percent in [25.0, 75.0, f64::NAN] {
        assert!(matches!(remote.set_brightness(percent), Err(RemoteError::Brightness(25.5, 74.5))));
    }
}

#[test]
fn only_standby_and_a_failed_link_are_switched_off_before_they_are_switched_on() {
    for (state, expected) in [(0, &[1][..]), (0x1_0001, &[1]), (0x1_0000, &[0, 1]), (0x21, &[0, 1])]
    {
        let mut requests = Vec::new();
        let answer = |command, value| {
            requests.extend((command == SET_POWER).then_some(value));
            Some(state)
        };
        board(EDP, answer).power_on().unwrap();
        assert_eq!(requests, expected, "{state:#x}");
    }
}

#[test]
fn an_edid_has_one_extension_at_most_and_each_failure_has_its_cause() {
    for (kind, extensions, length) in
        [(LVDS, 0, 128), (LVDS, 1, 256), (LVDS, 3, 256), (EDP, 1, 128)]
    {
        let byte = |at: u32| if at == 126 { extensions } else { at };
        let answer = |_, pair| Some(byte(2 * pair) << 16 | byte(2 * pair + 1) << 8 | pair);
        let expected = Vec::from_iter((0..length).map(|at| byte(at) as u8));
        assert_eq!(board(kind, answer).edid().unwrap(), expected);
    }
    use EdidFailure::*;
    for (reply, cause) in
        [(0x180, NoAnswer), (0x280, DataStuck), (0x380, ClockStuck), (0x480, NotRead), (0, Blank)]
    {
        let outcome = board(LVDS, |_, pair| Some(reply | pair)).edid();
        assert!(matches!(outcome, Err(RemoteError::Edid(found)) if found == cause), "{cause:?}");
    }
}

#[test]
fn a_wire_check_says_why_an_order_is_not_in_force() {
    for (order, state, expected) in [
        (Order::Vdd, 0x340, Ok(())),
        (Order::ClockLow, 0x050, Ok(())),
        (Order::Vdd, 0xf40, Err(Refusal::PanelPresent)),
        (Order::Vdd, 0xb40, Err(Refusal::BusStuck)),
        (Order::Vdd, 0x040, Err(Refusal::NoClock)),
        (Order::Vdd, 0x240, Err(Refusal::LetGo)),
        (Order::Vdd, 0x141, Err(Refusal::LetGo)),
    ] {
        assert_eq!(
            fixed(WIRE_CHECK, &[(EXTENDED, state)]).renew(order).unwrap(),
            expected,
            "{state:#x}"
        );
    }
    // The first replies still show an earlier state.
    for (order, states) in
        [(Order::Vdd, [0, 0x200, 0x040, 0x340]), (Order::Rest, [0, 0x400, 0x800, 0])]
    {
        let mut states = states.into_iter();
        let mut remote =
            board(WIRE_CHECK, |command, _| (command == EXTENDED).then(|| states.next().unwrap()));
        assert_eq!(remote.give(order).unwrap(), Ok(()));
    }
    let built = fixed(WIRE_CHECK, &[(PAIRS, 0b1010), (CLOCK_KHZ, 69_048)]).built_for().unwrap();
    assert_eq!((built.lanes, built.pixel_clock_hz), (vec![Lane::D0, Lane::D2], 69_048_000));
}

#[test]
fn the_memorys_test_and_the_last_rate_of_a_panels_table_are_read() {
    for (content, expected) in [
        (0x005, (MemoryKind::Sdram, None, false)),
        (0x10d, (MemoryKind::Psram, Some(5), false)),
        (0x010, (MemoryKind::Sdram, None, true)),
    ] {
        let test = fixed(LVDS, &[(EXTENDED, content)]).memory_test().unwrap().unwrap();
        assert_eq!((test.kind, test.read_phase, test.has_failed), expected);
    }
    // Seven entries of 1.62 Gb/s and one of 2.7, in steps of 200 kb/s with the low byte first.
    let answer = |_, address| {
        Some(match address {
            0xff => 0x0a02,
            0xc8..0xcf => 0xa41f,
            0xcf => 0xbc34,
            0xd0.. => 0x3030,
            _ => 0,
        })
    };
    assert_eq!(board(EDP, answer).panel_link().unwrap().unwrap().rates_mbps, [1620, 2700]);
}

/// A frame buffer for up to 3 Mbaud, written from `docs/protocol.md`.
#[derive(Default)]
struct Buffer {
    words: BTreeMap<usize, u16>,
    good_blocks: [u32; 32],
    /// Each label's two low bits, and each rate that was asked for.
    labels: Vec<u16>,
    rates_mbaud: Vec<u32>,
    /// How many of the next blocks are lost. A label never is.
    blocks_to_lose: usize,
}

impl Buffer {
    fn take(&mut self, block: &[u8]) {
        if self.blocks_to_lose > 0 && block[2..4] != [0xff, 0xfe] {
            self.blocks_to_lose -= 1;
            return;
        }
        self.good_blocks[usize::from(block[0] / 8)] |= 1 << (block[0] % 8);
        let mut words = block[2..].chunks(2).map(|word| u16::from_be_bytes([word[0], word[1]]));
        let mut at = 128 * usize::from(words.next().unwrap());
        while let Some(token) = words.next() {
            let count = usize::from(token & 0x3fff) + 1;
            let written = match token >> 14 {
                2 => Vec::from_iter(words.by_ref().take(count)),
                3 => vec![words.next().unwrap(); count],
                _ => Vec::new(),
            };
            self.labels.extend(written.first().filter(|_| at == 0x7f_ff00).map(|label| label & 3));
            self.words.extend((at..).zip(written));
            at += if token < 0x8000 { token.into() } else { count };
        }
    }

    fn register(&mut self, address: u8, data: u32) -> Option<u32> {
        match address {
            0x90 => Some(data << 8 | std::mem::take(&mut self.good_blocks[data as usize])),
            0x91 => {
                self.rates_mbaud.extend((data > 0).then_some(data));
                Some(3)
            }
            0x92 => Some(self.words.get(&0x7f_ff00).map_or(0, |label| (*label).into())),
            _ => None,
        }
    }

    fn remote(it: &RefCell<Self>) -> Remote<'_> {
        let answer = |_, value: u32| it.borrow_mut().register(value as u8, value >> 8);
        with_blocks(LVDS, answer, |block| it.borrow_mut().take(block))
    }
}

fn one_row(width_px: u16, pixel_bits: u16, pages: u16) -> FrameLayout {
    FrameLayout::from_registers([
        pages << 12 | width_px,
        (pixel_bits.ilog2() as u16) << 12 | 1,
        256,
    ])
    .unwrap()
}

#[test]
fn a_picture_is_stored_only_if_it_is_whole_and_fits_its_palette() {
    let bytes = |bits, colours, indices: &[u8]| {
        StoredFrame::new(one_row(4, bits, 1), &vec![[0; 3]; colours], indices)
            .map(|frame| frame.raw_bytes())
    };
    assert_eq!([bytes(4, 16, &[15; 4]), bytes(8, 3, &[2; 4])], [Some(66), Some(16)]);
    assert_eq!(
        [bytes(4, 17, &[0; 4]), bytes(4, 3, &[3; 4]), bytes(4, 3, &[0; 5]), bytes(16, 3, &[0; 4])],
        [None; 4]
    );
    let of_colours = |(bits, count)| {
        StoredFrame::of_colours(one_row(4, bits, 1), &vec![[0; 3]; count]).is_some()
    };
    assert_eq!([(16, 4), (16, 3), (8, 4)].map(of_colours), [true, false, false]);
}

#[test]
fn a_picture_goes_to_the_hidden_page_or_hides_the_only_page_for_a_new_palette() {
    for (pages, labels, pixels, palette) in
        [(2, &[0, 3, 2, 3][..], 2, 0x7f_0200), (1, &[0, 2, 0, 2], 0, 0x7f_0000)]
    {
        let (buffer, mut writer) = (RefCell::default(), FrameWriter::default());
        let mut show = |(blue, indices): (u8, [u8; 4])| {
            let frame =
                StoredFrame::new(one_row(4, 8, pages), &[[1, 2, 3], [4, 5, blue]], &indices)
                    .unwrap();
            writer.show(&mut Buffer::remote(&buffer), &frame, &mut |_| {}).unwrap().is_some()
        };
        let pictures = [(9, [1; 4]), (9, [1; 4]), (9, [0; 4]), (6, [0, 1, 1, 0])];
        assert_eq!(pictures.map(&mut show), [true, false, true, true]);
        let Buffer { words, labels: written, .. } = buffer.take();
        assert_eq!(written, labels);
        let stored = [pixels, pixels + 1, palette + 2, palette + 3].map(|at| words[&at]);
        assert_eq!(stored, [0x0100, 0x0001, 0x0405, 6]);
    }
}

#[test]
fn the_rate_is_raised_from_4096_bytes_and_lowered_once_eight_blocks_are_lost() {
    // With the skips and tokens of their nine blocks, 2031 unlike pixels take 2048 words.
    for (width_px, blocks_to_lose, rates_mbaud) in
        [(2030, 0, &[][..]), (2031, 7, &[3]), (2031, 8, &[3, 2])]
    {
        let (buffer, mut writer) = (RefCell::<Buffer>::default(), FrameWriter::default());
        let mut show = |width_px: u16| {
            let colour =
                |word: u16| [word >> 11 << 3, word >> 5 << 2, word << 3].map(|level| level as u8);
            let colours = Vec::from_iter((0..width_px).map(|x| colour(31 * x)));
            let frame = StoredFrame::of_colours(one_row(width_px, 16, 1), &colours).unwrap();
            writer.show(&mut Buffer::remote(&buffer), &frame, &mut |_| {}).unwrap().unwrap().baud
        };
        show(1);
        buffer.borrow_mut().blocks_to_lose = blocks_to_lose;
        assert_eq!(show(width_px), 1_000_000 * rates_mbaud.last().unwrap_or(&1));
        let buffer = buffer.take();
        assert_eq!(buffer.rates_mbaud, rates_mbaud);
        assert!((0..width_px).all(|x| buffer.words[&x.into()] == 31 * x));
    }
}

#[test]
fn the_last_block_of_16_mib_is_tried_forty_times() {
    let arrives = |blocks_to_lose| {
        let buffer = RefCell::new(Buffer { blocks_to_lose, ..Buffer::default() });
        Buffer::remote(&buffer).write_blocks(0xffff, &[0; 256]).is_ok()
    };
    assert_eq!([39, 40].map(arrives), [true, false]);
}
