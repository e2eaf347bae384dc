//! Plans how an LVDS panel stays frame-locked to a live video source. The pixel clock is fixed, and the line and frame
//! lengths are varied.

use std::ops::RangeInclusive;

use super::{ACCEPTED_SHARE, Room, accepted, nearest_first, refuse};
use crate::mode::LONGEST_PERIOD;
use crate::plan::PlanError;
use crate::plan::timing_margins::ModeRows;
use crate::{Mode, Panel};

/// The minimum "shortfall", which is the source's line period minus the panel's line period, in sixteenths of a clock.
/// The panel's line is the longest whole number of clocks that leaves at least this shortfall. As a result, the panel's
/// frame never has fewer lines than the source's frame.
pub const LEAST_SHORTFALL_SIXTEENTHS: u32 = 3;
/// While live video is shown, the panel's line length is left unchanged as long as the shortfall stays in this range.
pub const KEPT_SHORTFALL_SIXTEENTHS: RangeInclusive<u32> = 1..=20;
/// The target for the lock time: the number of frames that the panel takes to align its frame start with the source's. The
/// target is met if the panel's frame length can vary by 1/32.
const QUICK_SLIDE_FRAMES: u32 = 32;
/// The latency of the synchronizers and registers between the source's DE and the start of the panel's picture.
const START_DELAY_CLOCKS: u32 = 12;
/// The most lines by which the panel may catch up with the source in one frame. The panel catches up because its lines are
/// slightly shorter than the source's. This limit keeps the latency under six lines.
const MOST_GAINED_LINES: u32 = 2;

/// A mode whose line and frame lengths can be varied within the panel's limits (`rows`). Line lengths are counted in
/// periods of the LVDS clock, which carries `links` pixels per period.
struct Stretchable<'a> {
    rows: ModeRows,
    mode: &'a Mode,
    links: u32,
    scale: u32,
}

/// Returns the range of the panel's line length, in link clocks, for a source whose nominal line is `line_clocks` long.
fn followed_lines(line_clocks: u32) -> RangeInclusive<u32> {
    let (least, most) = accepted(16 * line_clocks, 2).into_inner();
    (least - LEAST_SHORTFALL_SIXTEENTHS) / 16..=(most - LEAST_SHORTFALL_SIXTEENTHS) / 16
}

/// Returns the most clocks by which the panel catches up with the source over `frame_lines` lines.
fn gained_clocks(frame_lines: u32) -> u32 {
    (frame_lines * (KEPT_SHORTFALL_SIXTEENTHS.end() + 1)).div_ceil(16)
}

impl Stretchable<'_> {
    fn with_periods(&self, line_clocks: u32, frame_lines: u32) -> Mode {
        let (line, frame) = (self.mode.horizontal, self.mode.vertical);
        Mode {
            horizontal: line
                .with_blanking(self.links * line_clocks - line.active)
                .in_steps_of(self.links),
            vertical: frame.with_blanking(frame_lines - frame.active),
            ..*self.mode
        }
    }

    /// Returns the shortest and longest frame, in lines, that are legal at every line length in `lines`. Returns `None`
    /// if that range of frame lengths is too narrow to follow a source.
    fn legal_frames(&self, lines: &RangeInclusive<u32>) -> Option<(u32, u32)> {
        let (width_px, height_px) = self.mode.size_px();
        if *lines.start() < width_px / self.links + 2 * self.scale
            || self.links * lines.end() >= LONGEST_PERIOD
        {
            return None;
        }
        let is_legal = |frame_lines: &u32| {
            [*lines.start(), *lines.end()]
                .into_iter()
                .all(|line_clocks| self.rows.allow(&self.with_periods(line_clocks, *frame_lines)))
        };
        let longest_lines = (self.mode.vertical.period() * 9 / 8 + 8).min(LONGEST_PERIOD);
        let gained_lines = gained_clocks(self.mode.vertical.period()).div_ceil(*lines.start());
        // The minimum vertical blanking. The panel must finish a picture before the source starts its next picture, and
        // the source needs three blank lines.
        let least_blanking = (3 * self.scale).max(self.scale + 1 + gained_lines);
        let least_lines = height_px.next_multiple_of(self.scale) + least_blanking;
        let mut legal = (least_lines..=longest_lines).filter(is_legal);
        // Staying locked to the source needs `gained_lines + 1` different frame lengths. Acquiring lock also needs a
        // shorter frame and a longer frame than those, to shift the panel's phase in either direction.
        let least_spare = gained_lines + 1 + self.scale;
        legal.next().zip(legal.next_back()).filter(|(least, most)| most - least >= least_spare)
    }
}

pub fn room(panel: &Panel, mode: &Mode, scale: u32) -> Result<Room, PlanError> {
    let links = panel.pixels_per_clock();
    let modes = Stretchable { rows: ModeRows::of(panel.timing()), mode, links, scale };
    let (usual_clocks, usual_lines) = (mode.horizontal.period() / links, mode.vertical.period());
    let mut roomy = nearest_first(usual_clocks, usual_clocks / 50 + 2)
        .filter_map(|clocks| Some((clocks, modes.legal_frames(&followed_lines(clocks))?)));
    let Some((line_clocks, (least_lines, most_lines))) = roomy.next() else {
        return refuse(
            format!(
                "to follow a source, the line must vary by 0.6 % either way and the frame by 3 to 5 lines, and {}'s limits leave no such room",
                panel.name()
            ),
            "widen h_blanking, v_blanking and frame_rate in the panel's file to what its datasheet allows",
        );
    };
    let lines = followed_lines(line_clocks);
    let gained_lines = gained_clocks(usual_lines).div_ceil(*lines.start());
    if gained_lines > MOST_GAINED_LINES {
        // The limit is on the shortest followed line, but the user sets the nominal one.
        let shortest_clocks = gained_clocks(usual_lines).div_ceil(MOST_GAINED_LINES);
        let needed_clocks = (line_clocks..)
            .find(|clocks| *followed_lines(*clocks).start() >= shortest_clocks)
            .expect("a long enough line exists");
        return refuse(
            format!(
                "to follow a source, a frame of {usual_lines} lines needs lines of at least {} clocks, and {}'s have {}",
                links * needed_clocks,
                panel.name(),
                links * line_clocks
            ),
            "give a larger --h-blanking if the panel allows it; a tall portrait panel may never suit",
        );
    }

    // The source's line count can be off by twice the tolerance, as its line and frame rates may err in
    // opposite directions.
    let spread_lines = (2.0 * ACCEPTED_SHARE * f64::from(usual_lines)) as u32;
    let [reachable_least, reachable_most] = [least_lines + 1, most_lines - 1 - gained_lines];
    let (low, high) = (reachable_least + spread_lines, reachable_most.saturating_sub(spread_lines));
    let frame_lines =
        if low <= high { usual_lines.clamp(low, high) } else { (least_lines + most_lines) / 2 };
    let frame_lines = (frame_lines.min(reachable_most) / scale * scale)
        .max(reachable_least.next_multiple_of(scale));
    let reach_lines = frame_lines.div_ceil(QUICK_SLIDE_FRAMES).max(spread_lines + 1);
    let least_lines = least_lines.max(frame_lines - reach_lines);
    let most_lines = most_lines.min(frame_lines + reach_lines + gained_lines);

    let (usual, mut notes) = (modes.with_periods(line_clocks, frame_lines), Vec::new());
    if usual != *mode {
        notes.push(format!(
            "To leave room to follow the source, a line has {} clocks and a frame {frame_lines} lines.",
            usual.horizontal.period()
        ));
    }
    let slide_frames = frame_lines.div_ceil(most_lines - least_lines).next_power_of_two();
    if low > high || slide_frames > QUICK_SLIDE_FRAMES {
        notes.push(format!(
            "The panel's vertical limits are narrow: the source's frame must have {} to {} lines, and locking may take {:.1} s.",
            (least_lines + 1).div_ceil(scale),
            (most_lines - 1 - gained_lines) / scale,
            f64::from(slide_frames + 8) / usual.frame_rate_hz()
        ));
    }
    // The panel's picture starts at the source's second line, so the panel is one line behind the source. If the panel
    // can gain more than one line during a picture, delay the panel's start by the excess.
    let delay_clocks =
        (gained_clocks(mode.vertical.active) + START_DELAY_CLOCKS).saturating_sub(*lines.start());
    let drawn_clocks = mode.horizontal.active / links;
    // The worst-case delay to the first pixel. The panel must finish its current line before it starts a picture, and must
    // then send the first line's blanking.
    let start_clocks = delay_clocks + START_DELAY_CLOCKS + 2 * line_clocks - drawn_clocks;
    Ok(Room {
        usual,
        shortest: modes.with_periods(*lines.start(), least_lines),
        longest: modes.with_periods(*lines.end(), most_lines),
        line_clocks,
        drawn_clocks,
        delay_clocks,
        latest_start_lines: f64::from(start_clocks) / f64::from(line_clocks),
        notes,
    })
}
