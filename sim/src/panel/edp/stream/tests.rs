//! Tests of the stream decoder, on a small stream with one fault injected at a time.

use super::lines::Measured;
use super::*;
use crate::measure::Spread;

const LINE_SYMBOLS: usize = 400;
const FIRST_VIDEO_LINE: usize = 5;
const FIRST_PICTURE_LINE: usize = FIRST_VIDEO_LINE + 3;
const PICTURE_START: usize = 119;
/// The symbol index of the first attribute byte, in a line that carries the attributes.
const ATTRIBUTES: usize = 15;

/// Returns a valid stream: one lane at 24 bpp, 40 x 2 active pixels in 50 x 5 total, and 8 symbols per pixel.
fn lines() -> Vec<Vec<u16>> {
    let line = |vb_id, rest: &[u16], length| {
        let mut symbols = [&[BS][..], &[vb_id, 0, 0].repeat(4), rest].concat();
        symbols.resize(length, 0);
        symbols
    };
    let groups =
        hex::decode("001000003200050002001000000400020001001000002800020000001000008000210000")
            .unwrap();
    let attributes: Vec<u16> =
        [SS, SS].into_iter().chain(groups.into_iter().map(u16::from)).chain([SE]).collect();
    let unit = [&[0x55; 24][..], &[FS], &[0; 38], &[FE]].concat();
    let pixels = [&[0; PICTURE_START - 13][..], &[BE], &unit.repeat(4), &[0x55; 24]].concat();
    let frame = [(1, &attributes[..]), (1, &[]), (1, &[]), (0, &pixels), (0, &pixels)]
        .map(|(vb_id, rest)| line(vb_id, rest, LINE_SYMBOLS));
    let mut lines = vec![line(9, &[], 8192); FIRST_VIDEO_LINE];
    lines[0][0] = SR;
    lines.extend(frame.into_iter().cycle().take(13));
    lines
}

fn received(spoil: impl FnOnce(&mut Vec<Vec<u16>>)) -> Stream {
    let (mut lines, mut stream, mut scrambler) = (lines(), Stream::new((40, 2)), 0u16);
    spoil(&mut lines);
    for (time_fs, symbol) in (0..).zip(lines.concat()) {
        let key = (0..8).fold(0, |key, bit| {
            let top = scrambler >> 15;
            scrambler = scrambler << 1 ^ (top * 0x39);
            key | top << bit
        });
        scrambler = if symbol == SR { 0xffff } else { scrambler };
        let link = LinkSettings { lanes: 1, is_enhanced: false, has_alternate_seed: false };
        stream.push(time_fs, [if symbol < K { symbol ^ key } else { symbol }, 0, 0, 0], link);
    }
    stream.stop();
    stream
}

fn first_faults(stream: &Stream) -> String {
    let Measured { framing, attributes, header_mvid, .. } = &stream.video.measured;
    [framing, attributes, header_mvid]
        .into_iter()
        .filter_map(|faults| faults.first.as_deref())
        .collect()
}

#[test]
fn the_unspoiled_stream_is_measured_as_it_was_written() {
    let stream = received(|_| {});
    let Measured { idle_patterns, idle_symbols, unit_symbols, buffer_bytes, .. } =
        stream.video.measured;
    assert_eq!((&*first_faults(&stream), stream.video.frames.whole_frames), ("", 2));
    assert_eq!([idle_patterns, idle_symbols, unit_symbols], [5.0, 8192.0, 64.0].map(Spread::of));
    assert_eq!(buffer_bytes.ends(), Some((32.0, 47.0)));
}

#[test]
fn each_fault_of_framing_or_attributes_is_named() {
    type Spoil = fn(&mut Vec<Vec<u16>>);
    fn set_all_copies(line: &mut [u16], place: usize, value: u16) {
        (0..4).for_each(|copy| line[1 + 3 * copy + place] = value);
    }
    let faults: [(Spoil, &str); 17] = [
        (|lines| lines[FIRST_VIDEO_LINE][ATTRIBUTES + 3] = SS, "0x15c came where"),
        (|lines| set_all_copies(&mut lines[7], 0, 3), "VB-ID 0x03 does not match"),
        (|lines| set_all_copies(&mut lines[FIRST_PICTURE_LINE + 1], 0, 9), "ends a line of pixels"),
        (|lines| lines[FIRST_VIDEO_LINE + 6] = lines[FIRST_VIDEO_LINE].clone(), "and 2 sets"),
        (|lines| lines[6][4] = 0, "four copies differ"),
        (|lines| lines[6][200] = FE, "no meaning"),
        (|lines| set_all_copies(&mut lines[2], 0, 8), "an idle header has VB-ID 0x08"),
        (
            |lines| set_all_copies(&mut lines[FIRST_PICTURE_LINE + 2], 0, 0),
            "does not match the lines",
        ),
        (|lines| set_all_copies(&mut lines[FIRST_PICTURE_LINE + 1], 0, 1), "inside a picture"),
        (|lines| set_all_copies(&mut lines[7], 1, 3), "a header has Mvid 0x03"),
        (
            |lines| {
                lines.extend(vec![
                    lines[0][..20]
                        .iter()
                        .map(|symbol| if *symbol == SR { BS } else { *symbol })
                        .collect();
                    512
                ])
            },
            "no scrambler reset",
        ),
        (|lines| lines[FIRST_VIDEO_LINE][13..].fill(0), "before any attributes"),
        (|lines| lines[FIRST_VIDEO_LINE][ATTRIBUTES + 10] = 0x11, "Mvid and Nvid disagree"),
        (|lines| lines[FIRST_VIDEO_LINE + 5][ATTRIBUTES + 4] = 51, "changed during video"),
        (|lines| lines[FIRST_PICTURE_LINE].truncate(LINE_SYMBOLS - 3), "a line has 39 pixels"),
        (|lines| lines[6].extend([0; 8]), "by Mvid a line has 51 clocks"),
        (|lines| drop(lines.remove(FIRST_VIDEO_LINE + 6)), "a frame has [4, 2] lines"),
    ];
    for (spoil, words) in faults {
        let named = first_faults(&received(spoil));
        assert!(named.contains(words), "{words}: {named}");
    }
}

#[test]
fn a_burst_overflows_the_buffer_and_a_pause_empties_it() {
    let with_pixels = |pixels: &[&[u16]]| {
        let stream = received(|lines| {
            drop(lines[FIRST_PICTURE_LINE].splice(PICTURE_START.., pixels.concat()))
        });
        stream.video.measured.buffer_bytes.ends().unwrap()
    };
    assert_eq!(with_pixels(&[&[0; 160], &[BE], &[0x55; 120]]).1, 107.0);
    assert_eq!(with_pixels(&[&[BE, FS], &[0; 158], &[FE], &[0x55; 120]]).0, -28.0);
}

#[test]
fn every_512th_header_must_reset_the_scrambler() {
    for (last, faults, period) in [(SR, 0, Spread::of(512.0)), (BS, 1, Spread::default())] {
        let stream = received(|lines| {
            *lines = vec![lines[1][..20].to_vec(); 513];
            (lines[0][0], lines[512][0]) = (SR, last);
        });
        let measured = stream.video.measured;
        assert_eq!((measured.framing.count, measured.headers_per_reset), (faults, period));
    }
}

#[test]
fn enhanced_framing_takes_exactly_its_four_symbols_on_every_lane() {
    let faults = |first: [u16; 4], second: [u16; 4]| {
        let mut stream = Stream::new((40, 2));
        let link = LinkSettings { lanes: 2, is_enhanced: true, has_alternate_seed: false };
        first.into_iter().zip(second).for_each(|(a, b)| stream.push(0, [a, b, 0, 0], link));
        stream.video.measured.framing.count
    };
    let good = [SR, BF, BF, SR];
    assert_eq!(
        [good, [SR, BF, BF, BS], [SR, BF, 0x7c, SR]].map(|second| faults(good, second)),
        [0, 1, 1]
    );
    for bad in [[SR, BF, BF, BS], [SR, BF, BF, BF], [SR, BF, SR, 0], [SR, BF, BF, 0]] {
        assert_eq!(faults(bad, bad), 1, "{bad:x?}");
    }
}
