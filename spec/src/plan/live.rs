//! Planning for live video: the mode to request from a video source, and how far the panel's timing may
//! vary to follow that source.

mod following;
mod input;
mod pacing;
mod source_mode;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::mode_choice::{self, Choice};
use super::{BoardLimits, Overrides, PlanError, refuse};
use crate::{Mode, Panel};
use input::Input;

/// The accepted relative error in the source's line and frame periods: 0.5 % for the source, plus 0.05 % for
/// measurement error.
const ACCEPTED_SHARE: f64 = 0.0055;
/// The minimum and maximum number of source lines over which the line period is averaged. The number is a power of two.
/// The measurement starts at the frame's second line.
const TIMED_LINES: RangeInclusive<u32> = 32..=128;
/// The longest frame that the design can measure, in link clocks. The counter has 22 bits.
const MOST_FRAME_CLOCKS: u32 = (1 << 22) - 1;
/// The lowest preferred frame rate. Planning picks a lower rate only if no mode at or above this rate works with the
/// live input.
const LEAST_SMOOTH_HZ: f64 = 50.0;
/// Our estimate of the highest pixel clock that loose jumper wires can carry. The fastest parallel video that we found
/// in use is 83.6 MHz, on the exentio/koyomi-lvds-hat circuit board.
const MOST_LOOSE_WIRE_MHZ: f64 = 85.0;

/// The edge of the source's clock on which its data, DE and syncs are sampled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SamplingEdge {
    /// For a source whose outputs change on the rising edge, as a Raspberry Pi's do.
    #[default]
    Falling,
    /// For a source whose outputs change on the falling edge.
    Rising,
}

impl fmt::Display for SamplingEdge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["falling", "rising"][*self as usize])
    }
}

impl FromStr for SamplingEdge {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut edges = [Self::Falling, Self::Rising].into_iter();
        edges.find(|edge| edge.to_string() == text).ok_or("an edge is `falling` or `rising`")
    }
}

/// The settings with which the design follows a source of parallel video. The panel's clock still comes from the board.
///
/// A "link clock" here is the clock of the pixel sources: one LVDS link's pixel clock, or eDP's word clock.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LiveVideo {
    /// The mode that the source is asked to send.
    pub source_mode: Mode,
    /// The panel's mode with the shortest line and frame. Every combination of line length and frame length between
    /// `shortest` and `longest` is legal. On eDP the two modes have the same totals, and differ in their pixel clocks.
    pub shortest: Mode,
    /// The panel's mode with the longest line and frame.
    pub longest: Mode,
    /// The bits of each colour in the source's format: 6 or 8.
    pub colour_bits: u32,
    /// The number of colour wires: 24, 18, 16 (RGB565) or 15. The last two omit the lowest bits of 18-bit colour.
    pub depth_bits: u32,
    /// The upscaling factor, 1 or 2. At 2, the source sends half the panel's width and height, and each
    /// source pixel is shown as 2 x 2.
    pub scale: u32,
    /// The edge of the source's clock on which the input is sampled.
    pub edge: SamplingEdge,
    /// The accepted range of the source's line period, in sixteenths of a link clock.
    #[doc(hidden)]
    pub line_sixteenths: RangeInclusive<u32>,
    /// The accepted range of the source's frame period, in link clocks.
    #[doc(hidden)]
    pub frame_clocks: RangeInclusive<u32>,
    /// The pixels that the ring buffer holds: a power of two.
    #[doc(hidden)]
    pub ring_depth_px: u32,
    /// The number of memory banks in the ring buffer. One source pixel is read from each bank in one link clock.
    #[doc(hidden)]
    pub ring_banks: u32,
    /// The link clocks from the start of the source's second line until the panel's picture is due to start.
    #[doc(hidden)]
    pub delay_clocks: u32,
}

impl LiveVideo {
    #[doc(hidden)]
    pub const LEAST_SHORTFALL_SIXTEENTHS: u32 = following::LEAST_SHORTFALL_SIXTEENTHS;
    #[doc(hidden)]
    pub const KEPT_SHORTFALL_SIXTEENTHS: RangeInclusive<u32> = following::KEPT_SHORTFALL_SIXTEENTHS;
    #[doc(hidden)]
    pub const PHASE_TOLERANCE_LINES: f64 = pacing::PHASE_TOLERANCE_LINES;

    /// Returns the default ring buffer size for a single-link picture that is `width_px` wide. The buffer holds at
    /// least 2.75 lines. A mode with long blanking may need a larger buffer.
    pub fn ring_px(width_px: u32) -> u32 {
        (11 * width_px).div_ceil(4).next_power_of_two()
    }

    /// Returns the number of red, green and blue wires for a [depth](Self::depth_bits).
    pub fn bits_by_colour(depth_bits: u32) -> [u32; 3] {
        [depth_bits / 3, depth_bits.div_ceil(3), depth_bits / 3]
    }

    /// Whether the source's clock is above 85 MHz, which we estimate to be the most that loose wires carry.
    pub fn is_too_fast_for_loose_wires(&self) -> bool {
        self.source_mode.pixel_clock_mhz() > MOST_LOOSE_WIRE_MHZ
    }

    /// The design detects vertical blanking when DE stays low for this many source clocks. The count is a power of two,
    /// longer than any horizontal blanking and shorter than three lines.
    #[doc(hidden)]
    pub fn gap_clocks(&self) -> u32 {
        source_mode::gap_clocks(&self.source_mode)
    }

    /// The number of source lines over which the source's line period is measured.
    #[doc(hidden)]
    pub fn timed_lines(&self) -> u32 {
        (1 << (self.source_mode.vertical.active - 2).ilog2()).min(*TIMED_LINES.end())
    }

    /// The line count of the longest frame minus that of the shortest frame. On eDP the difference is 0.
    pub fn spare_lines(&self) -> u32 {
        self.longest.vertical.period() - self.shortest.vertical.period()
    }

    /// Returns the worst-case number of frames needed to bring the panel's frame start into phase with the source's.
    /// The number is rounded up to a power of two.
    pub fn slide_frames(&self) -> u32 {
        let frames = match self.spare_lines() {
            0 => (self.longest.pixel_clock_hz)
                .div_ceil(self.shortest.pixel_clock_hz - self.longest.pixel_clock_hz)
                as u32,
            spare => (self.scale * self.source_mode.vertical.period()).div_ceil(spare),
        };
        frames.next_power_of_two()
    }
}

/// The range over which the panel's timing can vary around `usual`, the mode that is sent when there is no source.
struct Room {
    usual: Mode,
    shortest: Mode,
    longest: Mode,
    /// The line period of the `usual` mode, in link clocks. `drawn_clocks` is the active part of that line.
    line_clocks: u32,
    drawn_clocks: u32,
    delay_clocks: u32,
    /// The latest time at which a picture's first pixel is read, in panel lines from the start of the source's
    /// second line.
    latest_start_lines: f64,
    notes: Vec<String>,
}

/// Returns the accepted range for a measured period whose nominal value is `count`. The range extends to each side of
/// `count` by `ACCEPTED_SHARE` of `count`, plus `slack`.
fn accepted(count: u32, slack: u32) -> RangeInclusive<u32> {
    let spread = (f64::from(count) * ACCEPTED_SHARE).ceil() as u32 + slack;
    count - spread..=count + spread
}

/// Yields `usual`, `usual + 1`, `usual - 1` and so on, up to a distance of `reach`. The lower values are clamped to 2.
fn nearest_first(usual: u32, reach: u32) -> impl Iterator<Item = u32> {
    let others =
        (1..=reach).flat_map(move |step| [usual + step, usual.saturating_sub(step).max(2)]);
    [usual].into_iter().chain(others)
}

/// Chooses the panel's mode and the source's mode. If the panel's own mode is too fast for the input, a slower
/// mode is used.
pub(super) fn choose(
    panel: &Panel,
    board: Option<&dyn BoardLimits>,
    overrides: &Overrides,
    edge: SamplingEdge,
) -> Result<(Choice, LiveVideo), PlanError> {
    let input = Input::of(panel, board, overrides, edge)?;
    let fitted = |choice: Choice, is_blanking_cut| fit(panel, &input, choice, is_blanking_cut);
    let own_choice = mode_choice::choose(panel, board, overrides)?;
    let own = fitted(own_choice.clone(), false);
    let (problem, is_fatal) = match &own {
        Ok((choice, live)) => match input.speed_problem(&choice.mode, live) {
            Some(problem) => problem,
            None => return own.map(with_wire_warning),
        },
        Err(_) => return own,
    };

    let is_left_to_us = overrides.mode.is_none() && overrides.pixel_clock_mhz.is_none();
    let mut others = vec![own_choice.clone()];
    if is_left_to_us {
        others.extend(mode_choice::slower_choices(panel, board, overrides));
    }
    // First try the modes at or above `LEAST_SMOOTH_HZ`, in rising order of frame rate. Then try the
    // slower modes, in falling order.
    let order = |choice: &Choice| match choice.mode.frame_rate_hz() {
        hz @ LEAST_SMOOTH_HZ.. => hz,
        hz => 1e6 - hz,
    };
    others.sort_by(|a, b| order(a).total_cmp(&order(b)));
    let slowed = (others.into_iter().filter(|choice| input.may_take(&choice.mode)))
        .filter_map(|choice| fitted(choice, true).ok())
        .find(|(choice, live)| input.speed_problem(&choice.mode, live).is_none());
    match slowed {
        Some((mut choice, live)) => {
            let note = format!(
                "At {:.1} Hz {problem}. So the source sends {:.2} MHz, at {:.1} Hz.",
                own_choice.mode.frame_rate_hz(),
                live.source_mode.pixel_clock_mhz(),
                choice.mode.frame_rate_hz()
            );
            choice.notes.insert(0, note);
            Ok(with_wire_warning((choice, live)))
        }
        None if !is_fatal => own.map(with_wire_warning),
        None if is_left_to_us => refuse(
            format!("{problem}, and {} allows no mode that is slow enough", panel.name()),
            "use a board with faster pins",
        ),
        None => {
            refuse(problem, "leave out --mode and --pixel-clock, so that a slower mode is tried")
        }
    }
}

fn with_wire_warning((mut choice, live): (Choice, LiveVideo)) -> (Choice, LiveVideo) {
    let mhz = live.source_mode.pixel_clock_mhz();
    choice.notes.extend(live.is_too_fast_for_loose_wires().then(|| {
        format!("Warning: at {mhz:.0} MHz, loose wires from the source are unlikely to work. Use a circuit board or a very short ribbon.")
    }));
    (choice, live)
}

/// Computes the live video settings for the panel mode in `choice`. If that mode is too near the panel's limits to
/// follow a source, it is adjusted first.
fn fit(
    panel: &Panel,
    input: &Input,
    mut choice: Choice,
    is_blanking_cut: bool,
) -> Result<(Choice, LiveVideo), PlanError> {
    let mut room = match panel.link().edp() {
        Some(link) => pacing::room(panel, link, &choice.mode, input.scale)?,
        None => following::room(panel, &choice.mode, input.scale)?,
    };
    let frame_clocks = accepted(room.line_clocks * room.usual.vertical.period(), 2);
    if *frame_clocks.end() > MOST_FRAME_CLOCKS {
        return refuse(
            format!(
                "live video times frames of up to {MOST_FRAME_CLOCKS} clocks, and {}'s may take {}",
                panel.name(),
                frame_clocks.end()
            ),
            "give a smaller --h-blanking or --v-blanking if the panel allows it",
        );
    }
    choice.mode = room.usual;
    choice.notes.append(&mut room.notes);
    let feed = source_mode::choose(&room, input, is_blanking_cut, &mut choice.notes)?;
    let live = LiveVideo {
        source_mode: feed.mode,
        shortest: room.shortest,
        longest: room.longest,
        colour_bits: if feed.depth_bits == 24 { 8 } else { 6 },
        depth_bits: feed.depth_bits,
        scale: input.scale,
        edge: input.edge,
        line_sixteenths: accepted(16 * input.scale * room.line_clocks, 2),
        frame_clocks,
        ring_depth_px: feed.ring_px,
        ring_banks: input.banks(),
        delay_clocks: room.delay_clocks,
    };
    Ok((choice, live))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn candidates_alternate_outwards_and_stop_at_two() {
        assert_eq!(Vec::from_iter(nearest_first(4, 3)), [4, 5, 3, 6, 2, 7, 2]);
    }

    #[test]
    fn the_first_pixel_is_read_after_the_delay_a_line_and_a_blanking_at_the_latest() {
        let text = b"Modeline \"m\" 60 800 840 880 1000 1000 1010 1020 1040";
        let tall = Panel::from_bytes(text, "tall", &Default::default()).unwrap();
        // A delay of 331 clocks and 12 of latency, a line of 1000 and a blanking of 200.
        assert_eq!(following::room(&tall, &tall.own_mode(), 1).unwrap().latest_start_lines, 1.543);

        // A line has 2014 words, of which 1054 are blank. eDP allows for 1.25 lines of error.
        let edp = Panel::find("b133han04").unwrap();
        let room = pacing::room(&edp, edp.link().edp().unwrap(), &edp.own_mode(), 1).unwrap();
        assert!((room.latest_start_lines - (2.25 + 1054.0 / 2014.0)).abs() < 1e-9);
    }
}
