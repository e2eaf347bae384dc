//! Checks the stream's lines and frames against its main stream attributes, and recovers the pixel timing.

use crate::measure::Spread;
use crate::panel::edp::attributes::Attributes;
use crate::panel::edp::faults::Faults;
use crate::panel::frames::{Frames, Word};

const VERTICAL_BLANKING: u8 = 0x01;
const NO_VIDEO: u8 = 0x08;
/// Half the size of each lane's modelled receive FIFO. Reading starts once the FIFO holds this many bytes.
const HALF_BUFFER_BYTES: f64 = 32.0;

#[derive(Default)]
pub struct Measured {
    pub framing: Faults,
    pub attributes: Faults,
    pub header_mvid: Faults,
    pub line_symbols: Spread,
    pub pixel_fs: Spread,
    pub unit_symbols: Spread,
    pub buffer_bytes: Spread,
    pub headers_per_reset: Spread,
    pub idle_symbols: Spread,
    pub idle_patterns: Spread,
    /// For an asynchronous stream: the offset of each line header from the position that Mvid predicts.
    pub clock_error_symbols: Spread,
}

/// The video recovered from the main link, and the measurements of it.
pub struct Video {
    pub frames: Frames,
    pub measured: Measured,
    pub attributes: Option<Attributes>,
    pub has_video: bool,
    /// The number of symbol periods received so far.
    pub symbols: u64,
    pub lines: Lines,
    /// Whether the latest header (the VB-ID and Mvid bytes after BS) followed a line with pixels. `VirtualEdpPanel`
    /// reads this field and resets it to `None`.
    pub ended_header: Option<bool>,
}

#[derive(Default)]
pub struct Lines {
    pub bytes: [Vec<u8>; 4],
    /// The value of `Video::symbols` at this line's BE (blanking end) symbol.
    pub picture_start: Option<u64>,
    pub attributes_in_frame: u32,
    /// The (symbol count, time) of the last two BS (blanking start) symbols, newest first.
    starts: [Option<(u64, u64)>; 2],
    /// The greatest common divisor of this line's FE (fill end) positions, counted from BE.
    /// `end_line` derives the transfer unit's size from this value.
    unit_symbols: u64,
    /// The pixels of the line that has just ended. They are held until the next header has been parsed.
    ended_pixels: Option<Vec<[u8; 3]>>,
    /// The vertical blanking flag of the previous header.
    was_blanking: bool,
    idle_headers: u32,
    /// The line counts since this frame began, as `[all lines, lines with pixels]`.
    frame_lines: Option<[u32; 2]>,
    had_pixels: bool,
    /// An asynchronous stream's clock error since video began, in pixel clocks. Each line adds its length as computed from
    /// Mvid, minus the horizontal total in the attributes. Each line then discards as much error as an Mvid that is off
    /// by 1 would cause.
    surplus_clocks: f64,
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// Unpacks a line's pixels. Pixel `p` is on lane `p % lanes.len()`, and each lane is a continuous bit stream.
fn unpack(lanes: &[Vec<u8>], colour_bits: usize) -> Vec<[u8; 3]> {
    let level = |bytes: &[u8], start: usize| {
        let two =
            u16::from_be_bytes([bytes[start / 8], bytes.get(start / 8 + 1).copied().unwrap_or(0)]);
        let level = (two << (start % 8) >> (16 - colour_bits) << (8 - colour_bits)) as u8;
        if colour_bits == 6 { level | level >> 6 } else { level }
    };
    let pixel = |x: usize| {
        [0, 1, 2].map(|colour| {
            level(&lanes[x % lanes.len()], (3 * (x / lanes.len()) + colour) * colour_bits)
        })
    };
    (0..lanes[0].len() * 8 / (3 * colour_bits) * lanes.len()).map(pixel).collect()
}

impl Video {
    pub fn new((width_px, height_px): (u32, u32)) -> Self {
        Self {
            frames: Frames::new(width_px, height_px),
            measured: Measured::default(),
            attributes: None,
            has_video: false,
            symbols: 0,
            lines: Lines::default(),
            ended_header: None,
        }
    }

    pub fn end_video(&mut self) {
        self.frames.end_of_video();
        (self.has_video, self.attributes, self.lines.surplus_clocks) = (false, None, 0.0);
    }

    /// Records the fill level that the modelled receive FIFO had `ago` symbol periods ago.
    pub fn measure_buffer(&mut self, lanes: usize, ago: u64) {
        let Some((start, attributes)) = self.lines.picture_start.zip(self.attributes) else {
            return;
        };
        let bytes_per_symbol = attributes.pixels_per_symbol()
            * f64::from(3 * attributes.colour_bits)
            / (8 * lanes) as f64;
        let taken = bytes_per_symbol * (self.symbols - ago - start) as f64;
        self.measured
            .buffer_bytes
            .add(HALF_BUFFER_BYTES + self.lines.bytes[0].len() as f64 - taken);
    }

    pub fn end_unit(&mut self, lanes: usize) {
        self.measure_buffer(lanes, 0);
        let place = self.symbols - self.lines.picture_start.unwrap_or(0);
        self.lines.unit_symbols = common_divisor(self.lines.unit_symbols, place);
    }

    pub fn end_line(&mut self, time_fs: u64, lanes: usize) {
        self.measure_buffer(lanes, 1);
        self.lines.starts = [Some((self.symbols, time_fs)), self.lines.starts[0]];
        // Measure the transfer unit's size. `apart` is the greatest common divisor of the line's FE (fill end)
        // positions. A unit with no filler has no FE, so `apart` may be a multiple of the size. Take the size to be the
        // largest divisor of `apart` up to 64.
        let apart = std::mem::take(&mut self.lines.unit_symbols);
        if let Some(symbols) =
            (1..=apart.min(64)).rev().find(|symbols| apart.is_multiple_of(*symbols))
        {
            self.measured.unit_symbols.add(symbols as f64);
        }
        if self.lines.picture_start.take().is_none() {
            return;
        }
        let bytes = self
            .lines
            .bytes
            .each_mut()
            .map(|bytes| std::mem::replace(bytes, Vec::with_capacity(bytes.len())));
        let Some(attributes) = self.attributes else {
            return self.measured.attributes.add(|| "pixels came before any attributes".to_owned());
        };
        let (width_px, pixel_bits) =
            (attributes.sizes[0] as usize, 3 * attributes.colour_bits as usize);
        let mut pixels = unpack(&bytes[..lanes], attributes.colour_bits as usize);
        if bytes[0].len() == (width_px.div_ceil(lanes) * pixel_bits).div_ceil(8) {
            let spare_bits = 8 * bytes[0].len() % pixel_bits;
            let has_spare_ones = bytes
                .iter()
                .filter_map(|bytes| bytes.last())
                .any(|last| (last.trailing_zeros() as usize) < spare_bits);
            if pixels.split_off(width_px).iter().any(|pixel| *pixel != [0; 3]) || has_spare_ones {
                self.measured
                    .framing
                    .add(|| "a line is padded with something other than zeros".to_owned());
            }
        } else {
            self.measured.attributes.add(|| {
                format!("a line has {} pixels and the attributes say {width_px}", pixels.len())
            });
        }
        self.lines.ended_pixels = Some(pixels);
    }

    pub fn end_header(&mut self, vb_id: u8, mvid_low: u8) {
        let pixels = self.lines.ended_pixels.take();
        self.ended_header = Some(pixels.is_some());
        let line = match self.lines.starts {
            [Some(end), Some(start)] => Some((end.0 - start.0, start.1, end.1)),
            _ => None,
        };
        if vb_id & NO_VIDEO != 0 {
            if let Some((symbols, ..)) = line.filter(|_| self.lines.idle_headers > 0) {
                self.measured.idle_symbols.add(symbols as f64);
            }
            if vb_id != NO_VIDEO | VERTICAL_BLANKING || pixels.is_some() {
                self.measured.framing.add(|| {
                    format!("an idle header has VB-ID {vb_id:#04x}, or ends a line of pixels")
                });
            }
            self.end_video();
            (self.lines.idle_headers, self.lines.frame_lines) = (self.lines.idle_headers + 1, None);
            return;
        }

        let was_blanking =
            std::mem::replace(&mut self.lines.was_blanking, vb_id & VERTICAL_BLANKING != 0);
        // VB-ID's vertical blanking flag must be set in the header that ends the last active line.
        // The flag may be cleared one header early, in the header that precedes the first active line.
        if vb_id > VERTICAL_BLANKING || (self.has_video && pixels.is_none() && !was_blanking) {
            self.measured
                .framing
                .add(|| format!("VB-ID {vb_id:#04x} does not match the lines round it"));
        }
        if !std::mem::replace(&mut self.has_video, true) {
            self.measured.idle_patterns.add(std::mem::take(&mut self.lines.idle_headers).into());
        } else if let Some((line, attributes)) = line.zip(self.attributes) {
            if attributes.is_asynchronous {
                let change = mvid_low.wrapping_sub(attributes.mvid as u8) as i8;
                let mvid = attributes.mvid.saturating_add_signed(change.into());
                self.attributes = Some(Attributes { mvid, ..attributes });
            } else if mvid_low != attributes.mvid as u8 {
                self.measured.header_mvid.add(|| {
                    format!(
                        "a header has Mvid {mvid_low:#04x} and the attributes {:#x}",
                        attributes.mvid
                    )
                });
            }
            self.count_line(pixels.is_some(), was_blanking, attributes);
            self.replay_line(line, &pixels.unwrap_or_default(), attributes);
        }
    }

    fn count_line(&mut self, has_pixels: bool, was_blanking: bool, attributes: Attributes) {
        let had_pixels = std::mem::replace(&mut self.lines.had_pixels, has_pixels);
        if has_pixels && had_pixels && was_blanking {
            self.measured
                .framing
                .add(|| "VB-ID says vertical blanking inside a picture".to_owned());
        }
        if has_pixels && !had_pixels {
            let (counted, copies) = (
                self.lines.frame_lines.replace([0; 2]),
                std::mem::take(&mut self.lines.attributes_in_frame),
            );
            let stated = [attributes.totals[1], attributes.sizes[1]];
            if let Some(counted) = counted.filter(|counted| *counted != stated || copies != 1) {
                self.measured.attributes.add(|| format!("a frame has {counted:?} lines and picture lines, and {copies} sets of attributes that say {stated:?}"));
            }
        }
        if let Some([all, picture]) = &mut self.lines.frame_lines {
            (*all, *picture) = (*all + 1, *picture + u32::from(has_pixels));
        }
    }

    /// Passes a line's pixels to `frames`, at the pixel clock recovered from Mvid and Nvid, as a real receiver does.
    fn replay_line(
        &mut self,
        (symbols, start_fs, end_fs): (u64, u64, u64),
        pixels: &[[u8; 3]],
        attributes: Attributes,
    ) {
        let mut clocks = symbols as f64 * attributes.pixels_per_symbol();
        if attributes.is_asynchronous {
            // An asynchronous line need not last a whole number of symbols, so accumulate the error over the lines.
            // A measured Mvid may be off by 1, which is `step_clocks` per line, so discard up to that much error.
            let total = f64::from(attributes.totals[0]);
            let (surplus, step_clocks) = (
                self.lines.surplus_clocks + clocks - total,
                symbols as f64 / f64::from(attributes.nvid),
            );
            self.lines.surplus_clocks = surplus - surplus.clamp(-step_clocks, step_clocks);
            self.measured
                .clock_error_symbols
                .add(self.lines.surplus_clocks / attributes.pixels_per_symbol());
            clocks = total;
        }
        let clocks = clocks.round().clamp(1.0, 65_535.0) as u64;
        if clocks != u64::from(attributes.totals[0]) {
            self.measured.attributes.add(|| {
                format!(
                    "by Mvid a line has {clocks} clocks, and the attributes say {}",
                    attributes.totals[0]
                )
            });
        }
        self.measured.line_symbols.add(symbols as f64);
        self.measured.pixel_fs.add((end_fs - start_fs) as f64 / clocks as f64);
        let blank_clocks = clocks.saturating_sub(pixels.len() as u64);
        let blank = std::iter::repeat_n(Word::default(), blank_clocks as usize);
        let first_pixel_fs = start_fs + (end_fs - start_fs) * blank_clocks / clocks;
        // `frames` uses the time only at a line's first pixel, so every word is given `first_pixel_fs`.
        for word in blank.chain(pixels.iter().map(|&rgb| Word { rgb, de: true, ..Word::default() }))
        {
            self.frames.push(first_pixel_fs, word);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_18_bit_pixels_are_unpacked() {
        let pixels = unpack(&[hex::decode("fc0000fc0000fc1083").unwrap()], 6);
        assert_eq!(
            Vec::from_iter(pixels.iter().map(|pixel| pixel.map(|level| level >> 2))),
            [[63, 0, 0], [0, 63, 0], [0, 0, 63], [1, 2, 3]]
        );
    }

    /// Three pixels of 18 bits in a line of 50 clocks, at 8 symbols a clock.
    const ASYNCHRONOUS: Attributes = Attributes {
        mvid: 0x1000,
        nvid: 0x8000,
        totals: [50, 5],
        starts: [4, 2],
        sync_widths: [2, 1],
        sizes: [3, 2],
        colour_bits: 6,
        is_asynchronous: true,
    };

    #[test]
    fn every_bit_after_a_lines_last_pixel_must_be_zero() {
        for (lanes, faults) in [
            (&["fffffffffffffc"][..], 0),
            (&["fffffffffffffe"], 1),
            (&["fffffffff0", "ffffc00000"], 0),
            (&["fffffffff8", "ffffc00000"], 1),
            (&["fffffffff0", "ffffe00000"], 1),
        ] {
            let mut video =
                Video { attributes: Some(ASYNCHRONOUS), symbols: 9, ..Video::new((3, 2)) };
            video.lines.picture_start = Some(0);
            for (bytes, text) in video.lines.bytes.iter_mut().zip(lanes) {
                *bytes = hex::decode(text).unwrap();
            }
            video.end_line(0, lanes.len());
            assert_eq!(
                (video.measured.framing.count, video.measured.attributes.count),
                (faults, 0),
                "{lanes:?}"
            );
        }
    }

    #[test]
    fn an_asynchronous_clocks_error_adds_up_but_for_one_step_of_mvid_a_line() {
        for (symbols, error) in [(404, 4.0 - 404.0 / 4096.0), (396, 396.0 / 4096.0 - 4.0)] {
            let mut video = Video::new((3, 2));
            (0..2).for_each(|_| video.replay_line((symbols, 100, 600), &[], ASYNCHRONOUS));
            assert_eq!(video.measured.clock_error_symbols, Spread::from_iter([error, 2.0 * error]));
            assert_eq!(
                (video.measured.pixel_fs, video.measured.attributes.count),
                (Spread::of(10.0), 0)
            );
        }
    }
}
