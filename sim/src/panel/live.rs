//! Compares each received picture with what a live video source sent.

use paneldrive_spec::{Panel, Row};

use super::comparison::Expected;
use crate::measure::Spread;
use crate::picture::Picture;
use crate::pins::FS_PER_MS;
use crate::report::check::{Check, none};
use crate::stimulus::SourceOptions;
use crate::stimulus::log::{Condition, SentFrame, SharedLog};

/// The background colour of each notice (the design's status screen), as the manual gives it. The text is white.
const NOTICES: [(Condition, [u8; 3]); 5] = [
    (Condition::NoClock, [0, 0, 0x80]),
    (Condition::NoDe, [0x60, 0, 0x80]),
    (Condition::WrongSize, [0x80, 0, 0]),
    (Condition::WrongRate, [0x80, 0x60, 0]),
    (Condition::Sound, [0x20, 0x20, 0x20]),
];
/// The frames left unchecked after the source changes, because the design may still be acting on old measurements.
const SETTLING_FRAMES: u64 = 2;
/// Once a source fault has lasted this many frames, the panel must show the matching status screen.
const NOTICE_FRAMES: u64 = 16;
/// The frames allowed for locking to the source: one second at 60 Hz.
const LOCK_FRAMES: f64 = 60.0;
/// The frames allowed for locking to the source on eDP. Locking is slower than on LVDS: on eDP the design can align
/// its frames with the source's only by changing the pixel clock, by about 1 %.
const EDP_LOCK_FRAMES: f64 = 150.0;
/// The limits that paneldrive's manual promises for live video, in lines. Each entry is
/// `[latency, variation in frame length]`. Entry 0 applies to a full-size picture on one LVDS link, if the horizontal total
/// is at least 4/3 of the vertical total. Entry 1 applies to all other cases, except that eDP is allowed no variation.
const LIMITS_LINES: [[f64; 2]; 2] = [[4.0, 1.0], [6.0, 2.0]];
/// An upper bound on the design's pipeline delay from input pins to output pins, in the link's clocks.
/// The bound excludes the time that a pixel spends in the ring buffer.
const PIPELINE_CLOCKS: f64 = 16.0;

/// In the search for a ring buffer fault, two colour levels match if they differ by less than this tolerance.
/// The tolerance exceeds the error from dithering, and also the error from an 18-bit link.
const LEVEL_TOLERANCE: u8 = 8;
/// The number of wrong pixels that `look_for_ring_fault` samples.
/// Each sample's colour is searched for in the source's frame, up to `SEARCHED_LINES` lines earlier or later.
const SAMPLED_PIXELS: usize = 8;
const SEARCHED_LINES: u32 = 8;

/// The time of a line's first pixel.
#[derive(Clone, Copy)]
struct LineStart {
    time_fs: u64,
    clock: u64,
}

/// An unbroken run of live pictures, during which the source's condition did not change.
struct Streak {
    condition: usize,
    last_number: u32,
    last_start_clock: u64,
    pictures: u32,
    line_clocks: Spread,
    frame_clocks: Spread,
}

pub struct LiveJudge {
    options: SourceOptions,
    log: SharedLog,
    fed: Expected,
    /// The enlargement factor: each source pixel covers `scale` x `scale` panel pixels.
    scale: u32,
    pixels_per_clock: u32,
    is_edp: bool,
    /// Set once a live frame has had a horizontal total of under 4/3 of its vertical total.
    is_tall: bool,
    lock_limit_ms: f64,
    lines: Vec<LineStart>,
    streak: Option<Streak>,
    /// The time from which the design was free to lock to the source: the start of video, or the end of the last test
    /// pattern.
    free_since_fs: Option<u64>,
    wrong_pixels: Spread,
    first_wrong_pixel: Option<String>,
    lost_frames: Spread,
    wrong_notices: Spread,
    lock_ms: Spread,
    latency_lines: Spread,
    line_variation_clocks: Spread,
    frame_variation_lines: Spread,
    ring_margin_clocks: Spread,
    live_pictures: u64,
    frame_corrections: u64,
}

/// If `picture` is one of the design's status screens, returns the source condition that the screen reports.
fn notice_in(picture: &Picture) -> Option<Condition> {
    let top_bits = |colour: &[u8; 3]| colour.map(|level| level >> 2);
    let ground = top_bits(picture.pixels().first()?);
    let is_plain = |colour: &[u8; 3]| [ground, [0x3f; 3]].contains(&top_bits(colour));
    let (condition, _) = NOTICES.iter().find(|(_, colour)| top_bits(colour) == ground)?;
    picture.pixels().iter().all(is_plain).then_some(*condition)
}

/// Returns the time allowed for locking to the source.
/// The eDP limit is `EDP_LOCK_FRAMES` frames. The usual LVDS limit is `LOCK_FRAMES` frames, but at most a second.
/// An LVDS panel with a narrow range of vertical blanking gets a longer limit. The design aligns its frames with the
/// source's by varying the blanking, so a narrow range makes locking slow.
fn lock_limit_ms(panel: &Panel, options: &SourceOptions, scale: u32) -> f64 {
    let (blanking, frame_ms) = (&panel.timing().v_blanking, 1e3 / options.asked.frame_rate_hz());
    let spare_lines =
        blanking.max.zip(blanking.min).map_or(f64::INFINITY, |(most, least)| most - least);
    let slide_frames = f64::from(scale * options.asked.vertical.period()) / spare_lines;
    if panel.link().edp().is_some() {
        (EDP_LOCK_FRAMES * frame_ms).ceil()
    } else if 2.0 * slide_frames > LOCK_FRAMES {
        (frame_ms * (2.0 * slide_frames + 16.0)).ceil()
    } else {
        ((LOCK_FRAMES * frame_ms * 10.0).floor() / 10.0).min(1e3)
    }
}

impl LiveJudge {
    pub fn new(panel: &Panel, options: &SourceOptions, log: SharedLog) -> Self {
        let (feed, wires) = (options.feed.clone(), options.wires_by_colour());
        let scale = panel.typical_mode().vertical.active.div_ceil(options.asked.vertical.active);
        let widened = move |levels: [u8; 3]| {
            [0, 1, 2].map(|colour| {
                let (level, bits) = (levels[colour], wires[colour]);
                level & 0xff << (8 - bits) | level.unbounded_shr(bits)
            })
        };
        Self {
            options: options.clone(),
            log,
            fed: Expected::new(panel, move |x, y, frame| {
                widened(feed.colour_at(x / scale, y / scale, frame))
            }),
            scale,
            pixels_per_clock: panel.pixels_per_clock(),
            is_edp: panel.link().edp().is_some(),
            is_tall: false,
            lock_limit_ms: lock_limit_ms(panel, options, scale),
            lines: Vec::new(),
            streak: None,
            free_since_fs: None,
            wrong_pixels: Spread::default(),
            first_wrong_pixel: None,
            lost_frames: Spread::default(),
            wrong_notices: Spread::default(),
            lock_ms: Spread::default(),
            latency_lines: Spread::default(),
            line_variation_clocks: Spread::default(),
            frame_variation_lines: Spread::default(),
            ring_margin_clocks: Spread::default(),
            live_pictures: 0,
            frame_corrections: 0,
        }
    }

    pub fn allow_any_pattern(&mut self, panel: &Panel) {
        self.fed.allow_any_pattern(panel);
    }

    pub fn start_line(&mut self, time_fs: u64, clock: u64) {
        if self.free_since_fs.is_none() {
            self.free_since_fs = Some(time_fs);
            self.log.lock().unwrap().video_start_fs = Some(time_fs);
        }
        // Limit the length of `lines`, because with a corrupted DE the picture may never end.
        if self.lines.len() <= (self.scale * self.options.asked.vertical.active) as usize {
            self.lines.push(LineStart { time_fs, clock });
        }
    }

    /// Tells the run to stop waiting for the source's picture. Called once a check has failed.
    pub fn stop_waiting(&self) {
        let mut log = self.log.lock().unwrap();
        log.shown_condition = Some(log.conditions.len() - 1);
    }

    pub fn end_of_video(&mut self) {
        (self.streak, self.free_since_fs) = (None, None);
        self.log.lock().unwrap().video_start_fs = None;
    }

    /// Checks the picture just received. `frame` is its frame number, counted from the start of video.
    /// Returns whether the picture matched a frame from the live source.
    pub fn end_picture(&mut self, picture: &Picture, frame: u32) -> bool {
        let lines = std::mem::take(&mut self.lines);
        let [first, .., last] = lines[..] else { return false };
        let line_clocks =
            Spread::from_iter(lines.windows(2).map(|pair| (pair[1].clock - pair[0].clock) as f64));
        self.line_variation_clocks.add(line_clocks.width().unwrap_or(0.0));

        let frame_fs = self.options.frame_fs();
        let (index, (since_fs, condition), sent) = {
            let log = self.log.lock().unwrap();
            let index = log.condition_at(last.time_fs + (last.time_fs - first.time_fs) / 16);
            (index, log.conditions[index], log.frame_at(first.time_fs))
        };
        let streak = self.streak.take().filter(|streak| streak.condition == index);
        let steady_frames = first.time_fs.saturating_sub(since_fs) / frame_fs;
        if steady_frames < SETTLING_FRAMES {
            return false;
        }
        let waited_fs = first.time_fs - since_fs.max(self.free_since_fs.unwrap_or(0));
        let waited_ms = waited_fs as f64 / FS_PER_MS;
        let notice = notice_in(picture);
        let is_fed =
            |sent: &SentFrame| notice.is_none() && self.fed.is_exactly(picture, sent.number);
        let is_fed = sent.filter(is_fed);
        match (is_fed, notice) {
            (Some(sent), _) if condition == Condition::Sound => {
                if streak.is_none() {
                    self.lock_ms.add(waited_ms);
                }
                self.measure_delays(&lines, sent, picture.width_px());
                self.extend(streak, index, (sent.number, first.clock), line_clocks);
            }
            (Some(_), _) => self.log.lock().unwrap().shown_condition = Some(index),
            (None, Some(_)) if condition == Condition::Sound => {
                self.lost_frames.add(f64::from(u8::from(streak.is_some())));
                if waited_ms > self.lock_limit_ms {
                    self.lock_ms.add(waited_ms);
                    self.stop_waiting();
                }
            }
            (None, Some(notice)) if steady_frames.min(waited_fs / frame_fs) >= NOTICE_FRAMES => {
                let is_right = notice == condition || condition == Condition::Unclear;
                self.wrong_notices.add(f64::from(u8::from(!is_right)));
                self.log.lock().unwrap().shown_condition = Some(index);
            }
            (None, Some(_)) => {}
            (None, None) if self.fed.is_allowed_instead(picture, frame) => {
                self.free_since_fs = Some(last.time_fs);
            }
            // Skip the comparison: the design may treat noise on its input pins as a picture.
            (None, None) if condition == Condition::Unclear => {}
            (None, None) => {
                let (count, place) =
                    self.fed.differences(picture, sent.map_or(0, |sent| sent.number));
                self.wrong_pixels.add(count.max(1) as f64);
                if let Some(sent) = sent.filter(|_| condition == Condition::Sound) {
                    self.look_for_ring_fault(picture, sent);
                }
                self.first_wrong_pixel = self.first_wrong_pixel.take().or(place);
                self.stop_waiting();
            }
        }
        if is_fed.is_some() || notice.is_some() {
            self.wrong_pixels.add(0.0);
        }
        is_fed.is_some()
    }

    fn extend(
        &mut self,
        streak: Option<Streak>,
        condition: usize,
        (number, start_clock): (u32, u64),
        line_clocks: Spread,
    ) {
        let mut next = Streak {
            condition,
            last_number: number,
            last_start_clock: start_clock,
            pictures: 1,
            line_clocks,
            frame_clocks: Spread::default(),
        };
        if let Some((streak, (shortest, longest))) = streak.zip(line_clocks.ends()) {
            let frame_clocks = (start_clock - streak.last_start_clock) as f64;
            (next.pictures, next.line_clocks, next.frame_clocks) =
                (streak.pictures + 1, streak.line_clocks, streak.frame_clocks);
            [shortest, longest].into_iter().for_each(|clocks| next.line_clocks.add(clocks));
            next.frame_clocks.add(frame_clocks);
            let usual_lines =
                self.scale * self.options.sent.unwrap_or(self.options.asked).vertical.period();
            self.is_tall |= 3.0 * longest < 4.0 * f64::from(usual_lines);
            self.frame_corrections += u64::from(frame_clocks != longest * f64::from(usual_lines));
            self.lost_frames.add(f64::from(number.abs_diff(streak.last_number + 1)));
            self.line_variation_clocks.add(next.line_clocks.width().unwrap_or(0.0));
            self.frame_variation_lines.add(next.frame_clocks.width().unwrap_or(0.0) / longest);
        }
        if next.pictures >= self.options.live_frames {
            self.log.lock().unwrap().shown_condition = Some(condition);
        }
        self.live_pictures += 1;
        self.streak = Some(next);
    }

    /// Measures latency and ring buffer margin at both ends of each line.
    /// The source's and the panel's pixel rates are constant along a line, so the extremes are at the line's ends.
    fn measure_delays(&mut self, lines: &[LineStart], sent: SentFrame, width_px: u32) {
        let (first, last) = (lines[0], lines[lines.len() - 1]);
        let pixel_fs = (last.time_fs - first.time_fs) as f64 / (last.clock - first.clock) as f64;
        let (scale, pipeline_clocks) =
            (u64::from(self.scale), PIPELINE_CLOCKS * f64::from(self.pixels_per_clock));
        for (y, line) in (0..).zip(lines.iter().step_by(self.scale as usize)) {
            for x in [0, u64::from(width_px) - 1] {
                let sent_fs = sent.start_fs + y * sent.line_fs + x / scale * sent.pixel_fs;
                let delay_fs = line.time_fs as f64 + x as f64 * pixel_fs - sent_fs as f64;
                self.latency_lines.add(delay_fs / (sent.line_fs / scale) as f64);
                self.ring_margin_clocks.add((delay_fs / pixel_fs - pipeline_clocks).floor());
            }
        }
    }

    /// Detects a ring buffer overflow or underflow, in which the panel shows pixels displaced by the buffer's length.
    /// The buffer's length is not visible at the pins, so this searches for a displacement that explains the wrong
    /// pixels. A displacement that is found is recorded as a negative ring buffer margin.
    fn look_for_ring_fault(&mut self, picture: &Picture, sent: SentFrame) {
        let (width_px, pixels) = (picture.width_px(), picture.pixels());
        let was_sent_at = |shown: usize, index: i64| {
            let Ok(index) = u32::try_from(index) else { return false };
            let [x, y] = [index % width_px, index / width_px].map(|place| place / self.scale);
            let fed = self.options.feed.colour_at(x, y, sent.number);
            fed.iter().zip(pixels[shown]).all(|(fed, shown)| fed.abs_diff(shown) < LEVEL_TOLERANCE)
        };
        let wrong = (0..pixels.len()).filter(|index| !was_sent_at(*index, *index as i64));
        let wrong = Vec::from_iter(wrong.take(SAMPLED_PIXELS));
        let explains = |shift: i64| {
            let is_shifted = |shown: &usize| {
                let index = *shown as i64 + shift;
                index < pixels.len() as i64 && was_sent_at(*shown, index)
            };
            !wrong.is_empty() && wrong.iter().all(is_shifted)
        };
        let mut distances = i64::from(width_px)..=i64::from(SEARCHED_LINES * width_px);
        if let Some(distance) =
            distances.find(|distance| explains(*distance) || explains(-distance))
        {
            self.ring_margin_clocks.add(-distance as f64);
        }
    }

    /// Returns the live video checks. Lock, latency and frame checks are omitted if the source's mode is never valid.
    pub fn checks(&self, panel: &Panel) -> Vec<Check> {
        let mut row = none("wrong_pixels", "pixels");
        row.basis = panel.link().basis();
        let mut checks = vec![
            Check::new(row, self.wrong_pixels).with_detail(self.first_wrong_pixel.clone()),
            Check::new(none("line_variation", "clocks"), self.line_variation_clocks),
        ];
        let is_sound = self.options.condition() == Condition::Sound;
        if is_sound {
            let at_most = |name, unit, most| Row::new(name, unit, None, Some(most));
            let counts = format!(
                "{} live frames, {} of them longer than the source's",
                self.live_pictures, self.frame_corrections
            );
            let is_plain =
                self.pixels_per_clock == 1 && self.scale == 1 && !self.is_edp && !self.is_tall;
            let [latency_lines, variation_lines] = LIMITS_LINES[usize::from(!is_plain)];
            let variation_lines = if self.is_edp { 0.0 } else { variation_lines };
            let least_margin = Row::new("ring_margin", "clocks", Some(0.0), None);
            checks.extend([
                Check::new(none("lost_frames", "frames"), self.lost_frames),
                Check::new(
                    at_most("frame_variation", "lines", variation_lines),
                    self.frame_variation_lines,
                )
                .with_detail(Some(counts)),
                Check::new(at_most("lock_time", "ms", self.lock_limit_ms), self.lock_ms),
                Check::new(at_most("latency", "lines", latency_lines), self.latency_lines),
                Check::new(least_margin, self.ring_margin_clocks),
            ]);
        }
        let is_clearly_wrong = !is_sound && self.options.condition() != Condition::Unclear;
        if is_clearly_wrong || self.wrong_notices.ends().is_some() {
            checks.push(Check::new(none("wrong_notices", "frames"), self.wrong_notices));
        }
        checks
    }
}

#[cfg(test)]
mod tests;
