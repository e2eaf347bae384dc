//! The virtual LVDS panel.

mod checks;
mod links;
pub mod mismatch;
mod receiver;

use paneldrive_spec::Panel;

use super::comparison::Expected;
use super::frames::Frames;
use super::glance::Glance;
use super::{power_checks, video_checks};
use crate::measure::timeline::Timeline;
use crate::pins::{PinSink, Pins};
use crate::report::Report;
use links::Links;
use mismatch::Mismatch;

/// A model of an LVDS panel. It watches the pins, rebuilds the picture and checks every datasheet limit.
pub struct VirtualPanel {
    panel: Panel,
    pins: Pins,
    skipped_fs: u64,
    /// `None` for an eDP panel, which receives no LVDS and so fails every video check.
    links: Option<Links>,
    pub(crate) frames: Frames,
    timeline: Timeline,
}

impl VirtualPanel {
    /// Creates a model of `panel`. The panel may have been powered until the FPGA was configured, so the model measures
    /// the first power-off time from configuration.
    pub fn new(panel: &Panel) -> Self {
        Self::mismatched(panel, &[])
    }

    /// Like [`Self::new`], for a panel or a cable that differs from the description by `mismatches`.
    pub fn mismatched(panel: &Panel, mismatches: &[Mismatch]) -> Self {
        let (width_px, height_px) = panel.typical_mode().size_px();
        Self {
            panel: panel.clone(),
            pins: Pins::default(),
            skipped_fs: 0,
            links: panel.link().lvds().map(|lvds| Links::new(lvds, mismatches)),
            frames: Frames::new(width_px, height_px),
            timeline: Timeline::default(),
        }
    }

    /// Adds a check of every pixel of every later frame against `colour_at(x, y, frame)`, where `frame`
    /// counts from the start of video. Only the bits that the link carries are compared, after
    /// any dithering.
    pub fn expect(&mut self, colour_at: impl Fn(u32, u32, u32) -> [u8; 3] + Send + 'static) {
        self.frames.expect(Expected::new(&self.panel, colour_at));
    }

    /// Makes the picture check also accept a frame that is entirely one built-in pattern or solid colour. A torn frame
    /// still fails.
    pub fn allow_any_pattern(&mut self) {
        self.frames.allow_any_pattern(&self.panel);
    }

    /// Returns a snapshot of the panel's power pins and picture.
    pub fn glance(&self) -> Glance<'_> {
        Glance::new(self.pins, &self.timeline, &self.frames)
    }

    /// Checks all measurements against the panel's limits. A check that was never exercised does not pass.
    pub fn finish(mut self) -> Report {
        self.timeline.finish();
        let pixel_fs = self.links.as_ref().map(Links::pixel_fs).unwrap_or_default();
        let mut checks = video_checks::of_timing(&self.panel, pixel_fs, &self.frames);
        checks.extend(self.links.iter().flat_map(|links| checks::of_links(links, &self.frames)));
        checks.extend(video_checks::of_picture(&self.panel, &self.frames));
        checks.extend(self.frames.live.iter().flat_map(|live| live.checks(&self.panel)));
        checks.extend(power_checks::of(
            &self.panel,
            &self.timeline,
            self.frames.line_fs,
            &[&self.timeline.link],
        ));
        Report::new(self.panel, checks, self.frames, self.timeline)
    }
}

impl PinSink for VirtualPanel {
    #[inline]
    fn observe(&mut self, time_fs: u64, pins: Pins) {
        self.timeline.observe(time_fs, self.pins, pins);
        if let Some(links) = self.links.as_mut().filter(|_| pins.legs != self.pins.legs) {
            // Subtract the time for which the engine paused the link's clocks, so that the receiver sees no gap.
            let link_fs = time_fs.saturating_sub(self.skipped_fs);
            if pins.legs.are_all_low() {
                links.lose_lock();
                self.frames.end_of_video();
            } else {
                links.observe(link_fs, pins.legs, |word| {
                    self.frames.push(link_fs, word);
                    if word.de {
                        self.timeline.saw_pixel(time_fs);
                    }
                });
            }
        }
        self.pins = pins;
    }

    fn skip(&mut self, from_fs: u64, to_fs: u64) {
        self.skipped_fs += to_fs.saturating_sub(from_fs);
        self.timeline.skip(from_fs, to_fs);
    }
}
