//! Choosing the mode to request from a video source, and the size of the ring buffer for the source's pixels.

use super::input::Input;
use super::{LiveVideo, Room, refuse};
use crate::plan::PlanError;
use crate::{Axis, Mode};

/// The limit on `gap_clocks`, the time for which DE must stay low to count as vertical blanking. The design counts that
/// time in 13 bits.
const MOST_GAP_CLOCKS: u32 = 1 << 12;
/// The highest allowed ratio of a source's actual pixel clock to the requested clock. `docs/monitor.md` allows a clock
/// that is 10 % faster, if the source lengthens its blanking to keep the same line rate.
const FASTEST_SOURCE_SHARE: f64 = 1.1;
/// The highest ratio of source clock to link clock that padding the blanking may produce. At a ratio of four, the link
/// clock domain would miss the heartbeat signal that reports a running source clock.
const MOST_CLOCK_RATIO: f64 = 3.0;
/// The lowest pixel clock of each kind of source, highest first. A Pi 4 can divide its 750 MHz only by less
/// than 16 (raspberrypi/linux issue 7126). The TFP401's limit is from TI's SLDS120E. `edid-decode` rejects a
/// clock under 10 MHz.
const LEAST_SOURCE_CLOCKS: [(&str, f64); 3] =
    [("a Raspberry Pi 4", 46.9e6), ("a TFP401", 25e6), ("an EDID", 10e6)];
/// An EDID gives a clock in these steps.
const SOURCE_CLOCK_STEP_HZ: f64 = 1e4;
/// The length to which the source's horizontal blanking may be cut. CVT reduced blanking version 2 uses
/// this length, so a PC can send it.
const LEAST_BLANKING_CLOCKS: u32 = 80;
/// With one pixel per clock, the ring buffer is enlarged to the default size, [`LiveVideo::ring_px`]. That is skipped
/// if the default size exceeds this limit.
const MOST_USUAL_RING_PX: u32 = 4096;

pub struct Feed {
    pub mode: Mode,
    pub depth_bits: u32,
    pub ring_px: u32,
}

/// Returns `axis` with its front porch, sync and back porch each a nonzero multiple of `step`. The front porch
/// and the sync are limited to `most`.
fn with_sendable_porches(axis: Axis, step: u32, most: u32) -> Axis {
    let blanking = axis.blanking().next_multiple_of(step).max(3 * step);
    let part = |wanted: u32, left: u32| (wanted / step * step).clamp(step, left.min(most));
    let sync = part(axis.sync, blanking - 2 * step);
    let front_porch = part(axis.front_porch, blanking - sync - step);
    Axis { front_porch, sync, back_porch: blanking - front_porch - sync, ..axis }
}

/// Returns the mode for the source to send. It has the frame rate of the panel mode `shown`, and 1 / `scale` of the
/// width and height. The horizontal blanking is padded until the clock reaches `least_hz`. All figures fit an EDID's
/// fields. The horizontal figures are even, as a Raspberry Pi 4's HDMI requires.
fn sent_mode(shown: &Mode, scale: u32, is_blanking_cut: bool, least_hz: f64) -> Mode {
    let scaled = |axis: Axis, step: u32| {
        let active = axis.active.div_ceil(scale).next_multiple_of(step);
        let [front_porch, sync, back_porch] =
            [axis.front_porch, axis.sync, axis.back_porch].map(|part| part / scale);
        let blanking = (axis.period() / scale).saturating_sub(active).max(2);
        Axis { active, front_porch, sync, back_porch, ..axis }.with_blanking(blanking)
    };
    let line_hz = 1e3 * shown.line_rate_khz() / f64::from(scale);
    let mut line = scaled(shown.horizontal, 2);
    if is_blanking_cut {
        line = line.with_blanking(line.blanking().min(LEAST_BLANKING_CLOCKS));
    }
    line.back_porch += ((least_hz / line_hz).ceil() as u32).saturating_sub(line.period());
    let horizontal = with_sendable_porches(line, 2, 1022);
    let clock_hz = line_hz * f64::from(horizontal.period());
    let pixel_clock_hz = ((clock_hz / SOURCE_CLOCK_STEP_HZ).round() * SOURCE_CLOCK_STEP_HZ) as u64;
    let vertical = with_sendable_porches(scaled(shown.vertical, 1), 1, 63);
    Mode { pixel_clock_hz, horizontal, vertical }
}

/// Chooses a colour depth and a source mode for which the ring buffer fits the block RAM. Prefers the greatest depth,
/// and then a pixel clock that is fast enough for as many of the sources in `LEAST_SOURCE_CLOCKS` as possible.
pub fn choose(
    room: &Room,
    input: &Input,
    is_blanking_cut: bool,
    notes: &mut Vec<String>,
) -> Result<Feed, PlanError> {
    let shown = &room.usual;
    let link_hz = 1e3 * shown.line_rate_khz() * f64::from(room.line_clocks);
    let padded_to = |least_hz| sent_mode(shown, input.scale, is_blanking_cut, least_hz);
    let reachable = LEAST_SOURCE_CLOCKS.iter().filter(|(_, hz)| *hz <= MOST_CLOCK_RATIO * link_hz);
    let modes = Vec::from_iter(reachable.map(|(_, hz)| padded_to(*hz)));
    let Some(least_padded) = modes.last() else {
        return refuse(
            format!(
                "a pixel clock of {} MHz is too slow to follow a source, which sends 10 MHz or more",
                shown.pixel_clock_mhz()
            ),
            &format!(
                "give a --pixel-clock of {:.1} MHz or more if the panel allows it",
                3.4 * f64::from(input.pixels_per_clock)
            ),
        );
    };
    let feed = |depth_bits: u32, mode: &Mode, fastest_share: f64| {
        let (most_px, least_px) =
            (input.most_ring_px(depth_bits), least_ring_px(room, input, mode, fastest_share));
        // Use at least the default ring size if the block RAM allows. The extra space helps with a
        // source that exceeds its tolerance.
        let usual_px = Some(LiveVideo::ring_px(mode.horizontal.active))
            .filter(|px| input.pixels_per_clock == 1 && *px <= most_px.min(MOST_USUAL_RING_PX));
        let ring_px = least_px.max(usual_px.unwrap_or(0));
        (ring_px <= most_px && gap_clocks(mode) <= MOST_GAP_CLOCKS)
            .then_some((Feed { mode: *mode, depth_bits, ring_px }, fastest_share))
    };
    let fitting = |bits: &u32| {
        let with = |share| modes.iter().find_map(|mode| feed(*bits, mode, share));
        with(FASTEST_SOURCE_SHARE).or_else(|| with(1.0))
    };
    let Some((feed, fastest_share)) = input.depths_bits.iter().find_map(fitting) else {
        let most_px = input.depths_bits.last().map_or(0, |bits| input.most_ring_px(*bits));
        return refuse(
            format!(
                "lines of {} pixels and {} clocks of blanking need a ring buffer of {} pixels, and the block RAM holds {most_px}",
                shown.horizontal.active,
                shown.horizontal.blanking(),
                least_ring_px(room, input, least_padded, 1.0)
            ),
            "use a board with more memory, or give a smaller --h-blanking if the panel allows it",
        );
    };

    let sent_mhz = feed.mode.pixel_clock_mhz();
    if fastest_share < FASTEST_SOURCE_SHARE {
        notes.push("The block RAM is nearly full, so the source's lines must be no longer than the modeline's.".to_owned());
    }
    if feed.depth_bits < input.depths_bits[0] {
        notes
            .push(format!("The block RAM holds the ring buffer only at {} bits.", feed.depth_bits));
    }
    if feed.mode.horizontal.period() > padded_to(0.0).horizontal.period() {
        notes.push(format!(
            "The source's blanking is padded to give {sent_mhz:.2} MHz, as some sources cannot make a slower clock."
        ));
    }
    let unmet =
        LEAST_SOURCE_CLOCKS.iter().filter(|(_, hz)| (feed.mode.pixel_clock_hz as f64) < *hz);
    notes.extend(unmet.map(|(source, hz)| {
        format!(
            "Warning: {source} cannot send {sent_mhz:.2} MHz, as it needs {} MHz or more. A Raspberry Pi 5 can.",
            hz / 1e6
        )
    }));
    Ok(feed)
}

pub fn gap_clocks(sent: &Mode) -> u32 {
    let width_px = sent.horizontal.active;
    let blanking_clocks =
        (FASTEST_SOURCE_SHARE * f64::from(sent.horizontal.period())).ceil() as u32 - width_px;
    (width_px.max(blanking_clocks) + 1).next_power_of_two()
}

/// Returns the size of the smallest ring buffer in which no pixel is overwritten before its last read. The source's
/// clock may be `fastest_share` times the clock of `sent`, with longer blanking to keep the line rate. In the
/// calculation, a word holds one pixel from each bank. Times are in panel lines from the source's first pixel.
fn least_ring_px(room: &Room, input: &Input, sent: &Mode, fastest_share: f64) -> u32 {
    let longest_line_clocks = fastest_share * f64::from(sent.horizontal.period());
    let (banks, scale) = (input.banks(), f64::from(input.scale));
    let line_words = sent.horizontal.active.div_ceil(banks);
    let sent_at = |word: u32| {
        let clocks = f64::from(word % line_words * banks);
        scale * (f64::from(word / line_words) + clocks / longest_line_clocks)
    };
    let word_lines =
        f64::from(room.drawn_clocks) / f64::from(room.line_clocks) / f64::from(line_words);
    let read_at =
        |word: u32| scale + room.latest_start_lines + (scale - 1.0) + f64::from(word) * word_lines;
    let mut ring_words = line_words.next_power_of_two();
    while (0..line_words).any(|word| sent_at(word + ring_words) <= read_at(word)) {
        ring_words *= 2;
    }
    ring_words * banks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_porch_and_the_pulse_get_whole_steps_and_at_least_one() {
        for ([front_porch, sync, back_porch], step, parts) in [
            ([0, 1, 0], 2, [2, 2, 2]),
            ([0, 1, 0], 1, [1, 1, 1]),
            ([0, 20, 0], 2, [2, 16, 2]),
            ([0, 20, 0], 1, [1, 18, 1]),
            ([20, 0, 0], 2, [16, 2, 2]),
            ([10, 10, 0], 2, [8, 10, 2]),
            ([5, 7, 9], 2, [4, 6, 12]),
            ([64, 64, 1], 1, [63, 63, 3]),
        ] {
            let axis = Axis { active: 100, front_porch, sync, back_porch, sync_positive: false };
            let sent = with_sendable_porches(axis, step, 63);
            assert_eq!([sent.front_porch, sent.sync, sent.back_porch], parts);
        }
    }
}
