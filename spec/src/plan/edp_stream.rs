//! Fitting a mode's lines into the symbols of an eDP link.

use crate::mode::LONGEST_PERIOD;
use crate::panel::edp::HEAVIEST_LOAD;
use crate::units::round;
use crate::{Edp, Mode};

/// The symbols needed before a line's pixels: room for the longest header, and time to fetch the first pixels.
const LEAD_SYMBOLS: u32 = 25;
/// The shortest line that holds the longest header and the main stream attributes on a one-lane link.
const SHORTEST_LINE_SYMBOLS: u32 = 64;
const LEAST_LANE_PIXELS: u32 = 8;

/// The capabilities of a board's eDP transmitters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transceivers {
    /// The number of transmitters, one for each lane.
    pub lanes: u32,
    /// The highest DisplayPort voltage swing level supported, from 0 to 3. All lower levels are supported too.
    pub most_swing: u8,
    /// The highest pre-emphasis level supported, from 0 to 3. All lower levels are supported too.
    pub most_pre_emphasis: u8,
}

impl Transceivers {
    /// The transmitters assumed when there is no board: four lanes with every swing and pre-emphasis level.
    pub(crate) const IDEAL: Self = Self { lanes: 4, most_swing: 3, most_pre_emphasis: 3 };

    /// Transmitters with a fixed swing of 400 mV and no pre-emphasis.
    pub fn with_one_level(lanes: u32) -> Self {
        Self { lanes, most_swing: 0, most_pre_emphasis: 0 }
    }
}

/// A mode on an eDP link. Every line lasts the same even number of symbols, and that number determines the pixel clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdpStream {
    /// The link's lanes, rate and colour depth.
    pub link: Edp,
    /// The transmitters that drive the link.
    pub transceivers: Transceivers,
    /// The line period, in link symbols.
    pub line_symbols: u32,
    /// The pixels of a line on the busiest lane: ceil(width / lanes).
    pub lane_pixels: u32,
    line_clocks: u32,
}

impl EdpStream {
    /// The symbols in each transfer unit.
    pub const UNIT_SYMBOLS: u32 = 64;

    pub(super) fn new(link: Edp, transceivers: Transceivers, mode: &Mode) -> Self {
        let words = line_words(link, mode).round().clamp(1.0, 1e6) as u32;
        let lane_pixels = mode.horizontal.active.div_ceil(link.lanes);
        Self {
            link,
            transceivers,
            line_symbols: 2 * words,
            lane_pixels,
            line_clocks: mode.horizontal.period(),
        }
    }

    /// Returns the stream for `mode` on the same link and transmitters.
    #[doc(hidden)]
    pub fn carrying(&self, mode: &Mode) -> Self {
        Self::new(self.link, self.transceivers, mode)
    }

    /// Computes transfer unit layouts for live video, where a line may be up to `spare_words` words longer than this
    /// stream's line. A word is two symbols. The range of line lengths is split into at most four equal parts, and each
    /// part gets a stream laid out for its middle length. Returns the size of a part in words (a power of two), and
    /// each part's stream. Returns `None` if any part's shortest line has no room for the line header.
    #[doc(hidden)]
    pub fn paced(&self, spare_words: u32) -> Option<(u32, Vec<Self>)> {
        let part_words = (spare_words / 4 + 1).next_power_of_two();
        let part = |first_word: u32| {
            let shortest_symbols = self.line_symbols + 2 * first_word;
            let stream = Self { line_symbols: shortest_symbols + part_words / 2 * 2, ..*self };
            (shortest_symbols >= LEAD_SYMBOLS + stream.picture_symbols()).then_some(stream)
        };
        let streams = (0..=spare_words).step_by(part_words as usize).map(part);
        Some((part_words, streams.collect::<Option<_>>()?))
    }

    /// The number of pixel bytes that each lane carries in one line.
    pub fn lane_bytes(&self) -> u32 {
        (self.lane_pixels * 3 * self.link.colour_bits).div_ceil(8)
    }

    /// Whether a symbol carries pixel data rather than filler. `symbol` counts from the line's BE (blanking end).
    pub fn carries_pixels(&self, symbol: u32) -> bool {
        let unit = symbol / Self::UNIT_SYMBOLS;
        symbol % Self::UNIT_SYMBOLS < self.bytes_in_units(unit + 1) - self.bytes_in_units(unit)
    }

    /// The number of symbols after a line's BE (blanking end) symbol, up to and including its last pixel byte. The count
    /// includes filler symbols.
    pub fn picture_symbols(&self) -> u32 {
        let whole_units = (0..)
            .find(|units| self.bytes_in_units(units + 1) >= self.lane_bytes())
            .expect("a unit holds some bytes");
        whole_units * Self::UNIT_SYMBOLS + self.lane_bytes() - self.bytes_in_units(whole_units)
    }

    /// Returns the number of pixel bytes on one lane in the first `units` transfer units. The count is rounded up, so
    /// that the panel's buffer never underruns.
    fn bytes_in_units(&self, units: u32) -> u32 {
        let bits = u64::from(units * Self::UNIT_SYMBOLS)
            * u64::from(self.line_clocks * 3 * self.link.colour_bits);
        bits.div_ceil(u64::from(8 * self.link.lanes * self.line_symbols)) as u32
    }
}

fn line_words(link: Edp, mode: &Mode) -> f64 {
    mode.lines_ms(1) / 1e3 * link.rate.symbol_rate_hz() as f64 / 2.0
}

/// Returns the two pixel clocks, either side of `mode`'s clock, at which a line lasts an even number of symbols.
pub(super) fn nearest_clocks_hz(link: Edp, mode: &Mode) -> Vec<u64> {
    let words = line_words(link, mode);
    let clock_hz = |whole_words: f64| {
        (mode.pixel_clock_hz as f64 * words / whole_words.max(1.0)).round() as u64
    };
    vec![clock_hz(words.floor()), clock_hz(words.ceil())]
}

/// Returns an error with the reason if `link` cannot carry `mode`.
pub(super) fn check(link: Edp, mode: &Mode) -> Result<(), String> {
    let (mhz, load) = (round(mode.pixel_clock_mhz()), link.load(mode));
    let stream = EdpStream::new(link, Transceivers::IDEAL, mode);
    let (symbols, most_symbols) = (stream.line_symbols, 2 * LONGEST_PERIOD);
    if load > HEAVIEST_LOAD {
        Err(format!(
            "{mhz} MHz needs {:.1} % of {link}, and at most {} % can be used (see --lanes, --link-rate and --colour-bits)",
            100.0 * load,
            100.0 * HEAVIEST_LOAD
        ))
    } else if load * f64::from(EdpStream::UNIT_SYMBOLS) < 1.0 || symbols > most_symbols {
        Err(format!(
            "{mhz} MHz is too slow for {link}: a line has at most {most_symbols} symbols, and a transfer unit at least one byte (see --link-rate and --lanes)"
        ))
    } else if stream.lane_pixels < LEAST_LANE_PIXELS {
        Err(format!("the design needs at least {LEAST_LANE_PIXELS} pixels of a line on each lane"))
    } else if symbols < SHORTEST_LINE_SYMBOLS.max(LEAD_SYMBOLS + stream.picture_symbols()) {
        Err(format!("a line of {symbols} symbols leaves no room for its header"))
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axis, LinkRate};

    fn link(lanes: u32) -> Edp {
        Edp { lanes, rate: LinkRate::Hbr, colour_bits: 6, is_dithered: false }
    }

    fn mode(pixel_clock_hz: u64, width_px: u32, line_clocks: u32) -> Mode {
        let axis = Axis::with_plain_porches(width_px, line_clocks - width_px);
        Mode { pixel_clock_hz, horizontal: axis, vertical: axis }
    }

    /// A clock lasts a symbol, and a unit has 36 bytes. So the 75 bytes of a lane end at symbol 2 x 64 + 3.
    fn stream(line_clocks: u32) -> EdpStream {
        EdpStream::new(link(4), Transceivers::IDEAL, &mode(270_000_000, 132, line_clocks))
    }

    #[test]
    fn a_link_carries_a_mode_on_each_limit_and_none_past_it() {
        for (lanes, last, next, words) in [
            (1, mode(118_800_000, 1000, 1100), mode(118_800_001, 1000, 1100), "at most 99 % can"),
            (1, mode(1_875_000, 8, 50), mode(1_874_999, 8, 50), "too slow"),
            (1, mode(33_750_000, 800, 1024), mode(33_750_000, 800, 1025), "at most 8192 symbols"),
            (4, mode(33_750_000, 29, 100), mode(33_750_000, 28, 100), "at least 8 pixels"),
            (4, mode(270_000_000, 32, 64), mode(270_000_000, 32, 62), "62 symbols leaves no room"),
            (
                4,
                mode(270_000_000, 132, 156),
                mode(270_000_000, 132, 154),
                "154 symbols leaves no room",
            ),
        ] {
            assert_eq!(check(link(lanes), &last), Ok(()));
            assert!(check(link(lanes), &next).is_err_and(|error| error.contains(words)), "{words}");
        }
    }

    #[test]
    fn a_unit_starts_with_its_share_of_the_pixels() {
        let stream = stream(200);
        assert_eq!((stream.lane_bytes(), stream.picture_symbols()), (75, 131));
        assert_eq!(
            [35, 36, 63, 64, 99, 100].map(|symbol| stream.carries_pixels(symbol)),
            [true, false, false, true, true, false]
        );
        // 201 clocks are 100.5 words.
        assert_eq!(
            nearest_clocks_hz(link(4), &mode(270_000_000, 132, 201)),
            [271_350_000, 268_663_366]
        );
    }

    #[test]
    fn a_paced_line_has_up_to_four_layouts_each_for_the_middle_of_its_part() {
        for (line_clocks, spare_words, layouts) in [
            (200, 3, Some((1, vec![200, 202, 204, 206]))),
            (200, 4, Some((2, vec![202, 206, 210]))),
            (200, 15, Some((4, vec![204, 212, 220, 228]))),
            (200, 16, Some((8, vec![208, 224, 240]))),
            (156, 0, Some((1, vec![156]))),
            (154, 0, None),
            // Laid out for 164 symbols, the picture takes 134, and the header no longer fits in 156.
            (156, 16, None),
        ] {
            let found = stream(line_clocks).paced(spare_words).map(|(part_words, streams)| {
                (part_words, Vec::from_iter(streams.iter().map(|stream| stream.line_symbols)))
            });
            assert_eq!(found, layouts);
        }
    }
}
