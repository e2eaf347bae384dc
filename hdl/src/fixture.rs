//! Test fixtures that this crate's unit tests share.

use paneldrive_spec::{Lvds, Overrides, Panel, Plan, SamplingEdge};

const BRIEF: &str = include_str!("../tests/brief.toml");
const PLAIN_LINK: &str = "mapping = \"jeida-18\"";

fn plan_of(text: &str) -> Plan {
    Plan::new(&Panel::from_toml(text, "brief.toml").unwrap(), None, &Overrides::default()).unwrap()
}

pub fn brief_plan() -> Plan {
    plan_of(BRIEF)
}

/// Returns a plan for the test panel `brief.toml`, with the TOML text `keys` added to its `link` table in place of the
/// mapping. The panel is also widened to an even number of pixels.
pub fn linked_plan(keys: &str) -> Plan {
    plan_of(
        &BRIEF
            .replace(PLAIN_LINK, keys)
            .replace("typ = 9 ", "typ = 12 ")
            .replace("typ = 5 ", "typ = 8 "),
    )
}

/// Returns a plan for the test panel `brief-edp.toml`, with its `lanes` line replaced by the TOML text `keys`.
pub fn edp_plan(keys: &str) -> Plan {
    plan_of(&include_str!("../tests/brief-edp.toml").replace("lanes = 2", keys))
}

pub fn lvds(keys: &str) -> Lvds {
    linked_plan(keys).panel().link().lvds().unwrap()
}

/// Returns a live-video plan for the test panel `brief.toml`. The panel is enlarged just enough for live video, to
/// 46x34 pixels, with 60 clocks a line and 40 lines a frame.
pub fn live_plan(keys: &str, edge: SamplingEdge) -> Plan {
    let sizes = [("= 9 ", "= 60 "), ("= 5 ", "= 46 "), ("= 6 ", "= 40 "), ("= 3 ", "= 34 ")];
    let text = BRIEF.replace(PLAIN_LINK, keys);
    let text = sizes.iter().fold(text, |text, (from, to)| text.replace(from, to));
    let mut overrides = Overrides::default();
    overrides.live_input = Some(edge);
    Plan::new(&Panel::from_toml(&text, "brief.toml").unwrap(), None, &overrides).unwrap()
}

/// Returns the pin levels of a video source that suits `live_plan`. `clock` counts source clocks from the start of a
/// vertical blanking. Each pixel's colour is a hash of its position and frame number.
pub fn source_pins(clock: u32) -> u32 {
    let (frame, row, column) = (clock / 2400, clock / 60 % 40, clock % 60);
    let syncs = u32::from(column < 4) << 25 | u32::from(row < 2) << 26;
    match row.checked_sub(6).zip(column.checked_sub(14)) {
        Some((y, x)) => syncs | 1 << 24 | fed_colour(x, y, frame),
        None => syncs,
    }
}

pub fn fed_colour(x: u32, y: u32, frame: u32) -> u32 {
    (frame << 12 | y << 6 | x).wrapping_mul(0x9e37_79b9) >> 8
}

/// Encodes a binary block of the serial protocol. This follows `docs/protocol.md` and shares no code with the design.
pub fn block_bytes(tag: u8, number: u16, data: &[u8]) -> Vec<u8> {
    let body = [&[tag, (data.len() / 2) as u8][..], &number.to_be_bytes(), data].concat();
    let bits = body.iter().flat_map(|byte| (0..8).rev().map(move |bit| u32::from(byte >> bit & 1)));
    let crc = bits.fold(u32::MAX, |crc, bit| crc << 1 ^ (0x04c1_1db7 * (crc >> 31 ^ bit)));
    let mut bytes = vec![0xf9, 0xfb];
    for (offset, byte) in body.into_iter().chain(crc.to_be_bytes()).enumerate() {
        bytes.push(byte ^ offset as u8);
        bytes.extend((byte ^ offset as u8 == 0xf9).then_some(0));
    }
    bytes
}

/// Returns a plan for the test panel `brief.toml`, with another pixel clock.
pub fn clocked_plan(clock_mhz: f64) -> Plan {
    plan_of(&BRIEF.replace("70 MHz", &format!("{clock_mhz} MHz")))
}

/// Encodes a command, whose `mark` is `0xf9`, or a reply, whose mark is `0xfa`. This follows `docs/protocol.md`.
pub fn frame_bytes(mark: u8, command: u32, value: u32) -> Vec<u8> {
    let word = command << 24 | value;
    let bits = (0..28).rev().map(|bit| (word >> bit & 1) as u16);
    let crc = bits.fold(u16::MAX, |crc, bit| crc << 1 ^ (0x1021 * (crc >> 15 ^ bit)));
    let all = u64::from(word) << 16 | u64::from(crc);
    let nibbles = (0..11).rev().map(|nibble| 0x80 | (all >> (4 * nibble) & 15) as u8);
    [mark].into_iter().chain(nibbles).collect()
}

/// Sends `bytes` on a serial line at eight clocks a bit, waits as long as a reply takes, and returns what came back.
/// `clock` runs one clock with the given level on the design's input, and returns the level of its output.
pub fn exchange(bytes: &[u8], clock: impl FnMut(bool) -> bool) -> Vec<u8> {
    let sent = bytes
        .iter()
        .flat_map(|byte| (0..10).map(move |bit| (0x200 | u16::from(*byte) << 1) >> bit & 1 == 1));
    let levels = [true; 2].into_iter().chain(sent).chain([true; 140]).flat_map(|level| [level; 8]);
    let heard: Vec<bool> = levels.map(clock).collect();
    let (mut rest, mut reply) = (&heard[..], Vec::new());
    while let Some(start) = rest.iter().position(|level| !level) {
        reply.push((0..8).map(|bit| u8::from(rest[start + 12 + 8 * bit]) << bit).sum());
        rest = &rest[start + 76..];
    }
    reply
}
