//! The header that a lane sends at the start of each kind of line, precomputed as a table when the design is built.

use paneldrive_spec::{Axis, EdpStream, Mode};

use super::codes::{BF, BS, SE, SR, SS};
use crate::common::prelude::*;

/// The kinds of line. A kind's number is the top three bits of the header table's address.
#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    Idle,
    Picture,
    Blank,
    BlankWithAttributes,
    ClockPattern,
    EqualisingPattern,
}

const HEADER_SYMBOLS: usize = 64;
/// The Nvid of every stream. An asynchronous stream must use this value. A synchronous stream uses it too, with Mvid
/// rounded to suit, because the author of hamsternz/DisplayPort_Verilog found a monitor that refused small exact
/// ratios.
const NVID: u32 = 0x8000;
/// Placeholders in the header ROM for the middle and low bytes of a changing Mvid. The lane encoder replaces the
/// placeholders with the current Mvid's bytes. The encoder tells a placeholder from a K code by bit 4, which is clear
/// in both placeholders but set in every K code.
const MVID_MARKS: [u16; 2] = [0x101, 0x100];
const D10_2: u16 = 0x4a;
const D11_6: u16 = 0xcb;

/// Two symbols of one lane.
#[derive(LogicStruct, Copy, Clone, Debug, Default, PartialEq)]
pub struct Word {
    pub first: Bits<9>,
    pub second: Bits<9>,
}

/// Builds one lane's header ROM: 32 words for each combination of line kind, scrambler reset and enhanced framing.
pub fn table(stream: &EdpStream, mode: &Mode, lane: usize, is_paced: bool) -> Vec<Word> {
    use Line::*;
    let mut symbols = Vec::new();
    for line in [Idle, Picture, Blank, BlankWithAttributes, ClockPattern, EqualisingPattern] {
        for (mark, is_enhanced) in [(BS, false), (BS, true), (SR, false), (SR, true)] {
            let start = if is_enhanced { vec![mark, BF, BF, mark] } else { vec![mark] };
            let mut header = match line {
                ClockPattern => vec![D10_2; 2],
                EqualisingPattern => [[BS, D11_6].repeat(2), vec![D10_2; 6]].concat(),
                _ => [start, after_start(line, stream, mode, lane, is_paced)].concat(),
            };
            header.resize(HEADER_SYMBOLS, 0);
            symbols.extend(header);
        }
    }
    symbols
        .chunks(2)
        .map(|pair| Word { first: pair[0].to_bits(), second: pair[1].to_bits() })
        .collect()
}

fn after_start(
    line: Line,
    stream: &EdpStream,
    mode: &Mode,
    lane: usize,
    is_paced: bool,
) -> Vec<u16> {
    let share = 4 / stream.link.lanes as usize;
    let mvid = (f64::from(NVID) * f64::from(mode.horizontal.period())
        / f64::from(stream.line_symbols))
    .round() as u32;
    let [_, high, middle, low] = mvid.to_be_bytes().map(u16::from);
    let mvid = if is_paced { [0, MVID_MARKS[0], MVID_MARKS[1]] } else { [high, middle, low] };
    let (vb_id, mvid_low) = match line {
        Line::Idle => (0x09, 0),
        Line::Picture => (0x00, mvid[2]),
        _ => (0x01, mvid[2]),
    };
    let mut symbols: Vec<u16> = [vb_id, mvid_low, 0].repeat(share);
    if line == Line::BlankWithAttributes {
        let groups = attributes(stream, mode, is_paced)
            .into_iter()
            .skip(lane)
            .step_by(stream.link.lanes as usize);
        let bytes = groups.flat_map(|group| {
            mvid.into_iter().chain(group.into_iter().flat_map(u16::to_be_bytes).map(u16::from))
        });
        symbols.extend([SS, SS].into_iter().chain(bytes).chain([SE]));
    }
    symbols
}

/// Returns DisplayPort's main stream attributes (MSA) as four groups of three values. Each group is sent after an Mvid,
/// which is not included here.
fn attributes(stream: &EdpStream, mode: &Mode, is_paced: bool) -> [[u16; 3]; 4] {
    let (line, frame) = (mode.horizontal, mode.vertical);
    let sync = |axis: Axis| u32::from(!axis.sync_positive) << 15 | axis.sync;
    let misc0 = u32::from(!is_paced) | (stream.link.colour_bits - 6) << 4;
    [
        [line.period(), frame.period(), sync(line)],
        [line.sync + line.back_porch, frame.sync + frame.back_porch, sync(frame)],
        [line.active, frame.active, 0],
        [NVID >> 8, (NVID & 0xff) << 8 | misc0, 0],
    ]
    .map(|group| group.map(|field| field as u16))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::edp_plan;

    #[test]
    fn the_attributes_of_1080p_on_two_lanes_are_the_references() {
        let plan = edp_plan("lanes = 2, colour_bits = 8");
        let (mut stream, mut mode) = (*plan.edp().unwrap(), *plan.mode());
        stream.line_symbols = 3996;
        for (axis, sizes) in
            [(&mut mode.horizontal, [1920, 88, 44, 148]), (&mut mode.vertical, [1080, 4, 5, 36])]
        {
            [axis.active, axis.front_porch, axis.sync, axis.back_porch] = sizes;
            axis.sync_positive = true;
        }
        let sent = |mode: &Mode, lane, is_paced| {
            let symbols = after_start(Line::BlankWithAttributes, &stream, mode, lane, is_paced);
            assert_eq!((&symbols[6..8], &symbols[26..]), (&[SS, SS][..], &[SE][..]));
            Vec::from_iter(symbols[8..26].iter().map(|symbol| format!("{symbol:02x}"))).join(" ")
        };
        // As decoded from a simulation of hamsternz/DisplayPort_Verilog.
        assert_eq!(sent(&mode, 0, false), "00 46 78 08 98 04 65 00 2c 00 46 78 07 80 04 38 00 00");
        assert_eq!(sent(&mode, 1, false), "00 46 78 00 c0 00 29 00 05 00 46 78 00 80 00 21 00 00");
        // An active-low sync sets its top bit, and a stream that follows live video is asynchronous.
        mode.vertical.sync_positive = false;
        assert_eq!(
            sent(&mode, 1, true),
            "00 101 100 00 c0 00 29 80 05 00 101 100 00 80 00 20 00 00"
        );
    }
}
