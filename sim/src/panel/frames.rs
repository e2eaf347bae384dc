//! Recovers lines and frames from the received pixels using only DE, and measures their timing.

use paneldrive_spec::Panel;

use super::comparison::Expected;
use super::live::LiveJudge;
use crate::measure::Spread;
use crate::picture::Picture;
use crate::stimulus::VirtualSource;

/// The limit on how many partial frames are compared. A corrupted DE produces thousands, too many to compare quickly.
const MOST_SCRAPS_COMPARED: u64 = 8;

/// The signals of one pixel clock. Six-bit colour is scaled to eight bits, so that 63 becomes 255.
#[derive(Clone, Copy, Default)]
pub struct Word {
    pub rgb: [u8; 3],
    pub hs: bool,
    pub vs: bool,
    pub de: bool,
}

/// The video's measurements so far, accumulated over every period in which video was on.
#[derive(Default)]
pub struct Measured {
    pub h_active_clocks: Spread,
    pub h_blanking_clocks: Spread,
    pub h_period_clocks: Spread,
    pub v_active_lines: Spread,
    pub v_blanking_lines: Spread,
    pub v_period_lines: Spread,
    pub frame_clocks: Spread,
    pub frame_fs: Spread,
    pub frame_end_lines: Spread,
    pub hs_pulses_per_line: Spread,
    pub vs_pulses_per_frame: Spread,
    /// The number of wrong pixels in the worst frame.
    pub wrong_pixels: Option<u64>,
    pub first_wrong_pixel: Option<String>,
}

pub struct Frames {
    pub expected: Option<Expected>,
    /// The checker for pictures from a live video source. When present, it is used in place of `expected`.
    pub live: Option<LiveJudge>,
    pub measured: Measured,
    /// The period of the latest line.
    pub line_fs: Option<u64>,
    pub whole_frames: u64,
    pub last_picture: Option<Picture>,
    /// Whether a user is watching the frames as they arrive.
    /// `last_picture` is then updated with every whole frame, including status screens such as "no signal".
    is_watched: bool,
    has_been_live: bool,
    scraps: u64,
    picture: Picture,
    run: Run,
}

/// The receiver's state during one uninterrupted period of video.
#[derive(Default)]
struct Run {
    previous: Word,
    now: Mark,
    line_start: Option<Mark>,
    frame_start: Mark,
    de_fell_at_clock: u64,
    line_clocks: Option<u64>,
    lines_in_frame: u64,
    frame_number: u32,
    /// Set if the expected picture changed during this frame. The frame is then not compared.
    is_picture_stale: bool,
}

/// A snapshot of the receiver's counters: the pixel clocks, the time and the sync edges so far.
#[derive(Clone, Copy, Default)]
struct Mark {
    clock: u64,
    time_fs: u64,
    hs_edges: u64,
    vs_edges: u64,
}

impl Frames {
    pub fn new(width_px: u32, height_px: u32) -> Self {
        Self {
            expected: None,
            live: None,
            measured: Measured::default(),
            line_fs: None,
            whole_frames: 0,
            last_picture: None,
            is_watched: false,
            has_been_live: false,
            scraps: 0,
            picture: Picture::black(width_px, height_px),
            run: Run::default(),
        }
    }

    pub fn expect(&mut self, expected: Expected) {
        self.expected = Some(expected);
        self.run.is_picture_stale = self.run.line_start.is_some();
    }

    /// Compares every later frame with what `source` sends.
    pub fn follow(&mut self, panel: &Panel, source: &VirtualSource) {
        self.live = Some(LiveJudge::new(panel, &source.options, source.log.clone()));
    }

    /// Accepts any built-in pattern from now on, because the host may switch patterns while a user is watching.
    pub fn allow_any_pattern(&mut self, panel: &Panel) {
        self.expected.iter_mut().for_each(|expected| expected.allow_any_pattern(panel));
        self.live.iter_mut().for_each(|live| live.allow_any_pattern(panel));
        self.is_watched = true;
    }

    pub fn push(&mut self, time_fs: u64, word: Word) {
        let previous = std::mem::replace(&mut self.run.previous, word);
        let now = &mut self.run.now;
        now.clock += 1;
        now.time_fs = time_fs;
        now.hs_edges += u64::from(word.hs != previous.hs);
        now.vs_edges += u64::from(word.vs != previous.vs);
        match (previous.de, word.de) {
            (false, true) => self.start_line(),
            (true, false) => self.end_line(),
            _ => {}
        }
        if let Some(start) = self.run.line_start.filter(|_| word.de) {
            self.picture.set(
                self.run.now.clock - start.clock,
                self.run.lines_in_frame - 1,
                word.rgb,
            );
        }
    }

    /// Ends the video. A truncated line or frame is measured at its truncated length, and so fails its check.
    pub fn end_of_video(&mut self) {
        if self.run.previous.de {
            self.run.now.clock += 1;
            self.end_line();
        }
        if self.run.line_start.is_some() {
            self.end_picture();
        }
        self.live.iter_mut().for_each(LiveJudge::end_of_video);
        self.run = Run::default();
    }

    pub fn forget_run(&mut self) {
        self.run = Run::default();
    }

    fn start_line(&mut self) {
        let now = self.run.now;
        let de_low_clocks = now.clock - self.run.de_fell_at_clock;
        match (self.run.line_start.replace(now), self.run.line_clocks) {
            (None, _) => self.run.frame_start = now,
            (Some(_), Some(line_clocks)) if de_low_clocks > line_clocks => {
                self.measure_frame(line_clocks as f64, de_low_clocks as f64);
                self.end_picture();
                self.run.frame_start = now;
            }
            (Some(start), _) => {
                self.run.line_clocks = Some(now.clock - start.clock);
                self.line_fs = Some(now.time_fs - start.time_fs);
                self.measured.h_period_clocks.add((now.clock - start.clock) as f64);
                self.measured.h_blanking_clocks.add(de_low_clocks as f64);
                self.measured.hs_pulses_per_line.add((now.hs_edges - start.hs_edges) as f64 / 2.0);
            }
        }
        self.run.lines_in_frame += 1;
        self.live.iter_mut().for_each(|live| live.start_line(now.time_fs, now.clock));
    }

    fn end_line(&mut self) {
        self.run.de_fell_at_clock = self.run.now.clock;
        if let Some(start) = self.run.line_start {
            self.measured.h_active_clocks.add((self.run.now.clock - start.clock) as f64);
        }
    }

    fn measure_frame(&mut self, line_clocks: f64, de_low_clocks: f64) {
        let (start, now, measured) = (self.run.frame_start, self.run.now, &mut self.measured);
        let frame_clocks = (now.clock - start.clock) as f64;
        measured.frame_clocks.add(frame_clocks);
        measured.frame_fs.add((now.time_fs - start.time_fs) as f64);
        measured.v_period_lines.add(frame_clocks / line_clocks);
        measured.v_blanking_lines.add(frame_clocks / line_clocks - self.run.lines_in_frame as f64);
        measured.frame_end_lines.add(de_low_clocks / line_clocks);
        measured.vs_pulses_per_frame.add((now.vs_edges - start.vs_edges) as f64 / 2.0);
    }

    fn end_picture(&mut self) {
        let lines = std::mem::take(&mut self.run.lines_in_frame);
        self.measured.v_active_lines.add(lines as f64);
        let is_whole = lines == u64::from(self.picture.height_px());
        let frame = self.run.frame_number;
        self.run.frame_number = frame.wrapping_add(1);
        self.scraps += u64::from(!is_whole);
        if !is_whole && self.scraps > MOST_SCRAPS_COMPARED {
            self.live.iter().for_each(LiveJudge::stop_waiting);
            return;
        }
        if !std::mem::take(&mut self.run.is_picture_stale) {
            self.compare_picture(frame);
        }

        let is_live = self.live.as_mut().is_some_and(|live| live.end_picture(&self.picture, frame));
        self.has_been_live |= is_live;

        let black = Picture::black(self.picture.width_px(), self.picture.height_px());
        let picture = std::mem::replace(&mut self.picture, black);
        if (is_whole || self.whole_frames == 0) && (is_live || !self.keeps_live_picture()) {
            self.last_picture = Some(picture);
        }
        self.whole_frames += u64::from(is_whole);
    }

    /// Whether to keep the last live frame for the report, rather than a later status screen such as "no signal".
    /// Otherwise a power cycle's report would show a status screen, because the run ends before the design has locked
    /// to the source again.
    fn keeps_live_picture(&self) -> bool {
        self.has_been_live && !self.is_watched
    }

    fn compare_picture(&mut self, frame: u32) {
        let Some(expected) = &self.expected else { return };
        let (wrong_pixels, first) = expected.differences(&self.picture, frame);
        self.measured.first_wrong_pixel = self.measured.first_wrong_pixel.take().or(first);
        self.measured.wrong_pixels = self.measured.wrong_pixels.max(Some(wrong_pixels));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Receives a DE waveform with one character per clock, in which `#` is high.
    fn receive(de: &str) -> Frames {
        let mut frames = Frames::new(2, 3);
        for (time_fs, mark) in (0..).zip(de.chars()) {
            frames.push(time_fs, Word { de: mark == '#', ..Word::default() });
        }
        frames.end_of_video();
        frames
    }

    #[test]
    fn a_frame_ends_only_where_de_is_low_for_longer_than_a_line() {
        assert_eq!(receive(".##.##...##.").measured.v_active_lines, Spread::of(3.0));
        assert_eq!(receive(".##.##....##.").measured.v_active_lines.ends(), Some((1.0, 2.0)));
    }

    #[test]
    fn a_piece_of_a_picture_is_kept_if_none_was_whole() {
        let frames = receive(".##.");
        assert!(frames.whole_frames == 0 && frames.last_picture.is_some());
    }

    #[test]
    fn eight_pieces_of_pictures_are_compared_and_every_whole_one() {
        let panel = Panel::find("b133ew01").unwrap();
        // Frames 0 to 8 have two lines of the three, and frame 9 is whole.
        let de = ".##.##....".repeat(9) + "##.##.##.";
        let wrong_pixels = [7, 8, 9].map(|white_frame| {
            let mut frames = Frames::new(2, 3);
            frames.expect(Expected::new(&panel, move |_, _, frame| {
                [255 * u8::from(frame == white_frame); 3]
            }));
            de.chars().for_each(|mark| frames.push(0, Word { de: mark == '#', ..Word::default() }));
            frames.end_of_video();
            frames.measured.wrong_pixels
        });
        assert_eq!(wrong_pixels, [6, 0, 6].map(Some));
    }
}
