//! Records when each supply, each enable and the link were on, and measures the backlight's PWM.

use super::Spread;
use crate::pins::{FS_PER_US, Pins};

/// Pulses further apart than this are separate bursts, not a slow PWM.
const LONGEST_PWM_GAP_FS: u64 = 200_000 * FS_PER_US;

/// A time interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start_fs: u64,
    /// When the interval ended. If `is_open`, the interval never ended, and `end_fs` is the end of the recording.
    pub end_fs: u64,
    pub is_open: bool,
}

impl Span {
    pub fn closed(start_fs: u64, end_fs: u64) -> Self {
        Self { start_fs, end_fs, is_open: false }
    }

    /// Returns the length of the two spans' overlap. If they are disjoint, returns the gap between them, negated.
    pub fn overlap_fs(self, other: Self) -> i128 {
        i128::from(self.end_fs.min(other.end_fs)) - i128::from(self.start_fs.max(other.start_fs))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Timeline {
    pub vdd: Vec<Span>,
    /// When the link was active: on LVDS, while any wire was high; on eDP, while the stream had video.
    pub link: Vec<Span>,
    /// One entry for each span in `link` that carried pixels.
    /// An entry holds the span's index in `link`, and the interval from the span's first pixel to its last.
    pub pictures: Vec<(usize, Span)>,
    pub vled: Vec<Span>,
    /// The PWM bursts. A burst runs from the rising edge of its first pulse to the falling edge of its last pulse.
    pub pwm: Vec<Span>,
    pub enable: Vec<Span>,
    pub skips: Vec<Span>,
    /// The times at which an eDP panel lost lock on its link.
    pub drop_outs_fs: Vec<u64>,
    /// The extra traces that an eDP panel adds to the power-sequence diagram, as (label, spans).
    pub edp_traces: Vec<(&'static str, Vec<Span>)>,
    pub pwm_period_fs: Spread,
    pub pwm_duty_percent: Spread,
    pub end_fs: u64,
    last_pulse: Option<Pulse>,
    /// The PWM's latest whole period in femtoseconds, and its duty in percent.
    last_period: Option<(u64, f64)>,
}

#[derive(Clone, Copy, Debug)]
struct Pulse {
    start_fs: u64,
    /// The time from the previous pulse's start to this pulse's start. `None` for the first pulse of a burst.
    previous_period_fs: Option<u64>,
}

pub fn follow(spans: &mut Vec<Span>, time_fs: u64, was_on: bool, is_on: bool) {
    match (was_on, is_on, spans.last_mut()) {
        (false, true, _) => spans.push(Span { start_fs: time_fs, end_fs: time_fs, is_open: true }),
        (true, false, Some(span)) => *span = Span::closed(span.start_fs, time_fs),
        _ => {}
    }
}

impl Timeline {
    #[inline]
    pub fn observe(&mut self, time_fs: u64, before: Pins, pins: Pins) {
        self.end_fs = time_fs;
        // Fast path: nearly every change is an LVDS data bit, which starts or ends no span.
        let levels = |pins: Pins| [pins.vdd_en, pins.vled_en, pins.bl_pwm, pins.bl_en];
        if levels(before) != levels(pins) || before.legs.are_all_low() != pins.legs.are_all_low() {
            self.follow_all(time_fs, before, pins);
        }
    }

    fn follow_all(&mut self, time_fs: u64, before: Pins, pins: Pins) {
        follow(&mut self.vdd, time_fs, before.vdd_en, pins.vdd_en);
        follow(&mut self.link, time_fs, !before.legs.are_all_low(), !pins.legs.are_all_low());
        follow(&mut self.vled, time_fs, before.vled_en, pins.vled_en);
        follow(&mut self.enable, time_fs, before.bl_en, pins.bl_en);
        if pins.vled_en && !before.vled_en && !before.bl_pwm {
            self.end_burst();
        }
        if pins.bl_pwm && !before.bl_pwm {
            self.start_pulse(time_fs);
        } else {
            follow(&mut self.pwm, time_fs, before.bl_pwm, pins.bl_pwm);
        }
    }

    pub fn saw_pixel(&mut self, time_fs: u64) {
        let link_index = self.link.len() - 1;
        match self.pictures.last_mut() {
            Some((index, span)) if *index == link_index => span.end_fs = time_fs,
            _ => self.pictures.push((link_index, Span::closed(time_fs, time_fs))),
        }
    }

    pub fn skip(&mut self, from_fs: u64, to_fs: u64) {
        match self.skips.last_mut() {
            Some(span) if span.end_fs == from_fs => span.end_fs = to_fs,
            _ => self.skips.push(Span::closed(from_fs, to_fs)),
        }
    }

    pub fn finish(&mut self) {
        // If the recording ends between two PWM pulses, treat the burst as still running.
        let is_pulse_due = self.last_pulse.is_some_and(|pulse| {
            let patience_fs = pulse.previous_period_fs.map_or(LONGEST_PWM_GAP_FS, |fs| 2 * fs);
            self.end_fs - pulse.start_fs < patience_fs
        }) && self.vled.last().is_some_and(|vled| vled.is_open);
        for spans in
            [&mut self.vdd, &mut self.link, &mut self.vled, &mut self.pwm, &mut self.enable]
        {
            if let Some(span) = spans.last_mut().filter(|span| span.is_open) {
                span.end_fs = self.end_fs;
            }
        }
        self.end_burst();
        if let Some(burst) = self.pwm.last_mut().filter(|_| is_pulse_due) {
            *burst = Span { end_fs: self.end_fs, is_open: true, ..*burst };
        }
    }

    /// Returns the duty of the latest PWM period. If the pin has stopped toggling, the duty is 100 (`is_high`) or 0.
    pub fn present_duty_percent(&self, is_high: bool) -> f64 {
        let since_fs =
            self.last_pulse.map_or(u64::MAX, |pulse| self.end_fs.saturating_sub(pulse.start_fs));
        match self.last_period {
            Some((period_fs, duty_percent)) if since_fs < 2 * period_fs => duty_percent,
            _ => 100.0 * f64::from(u8::from(is_high)),
        }
    }

    pub fn was_dropped(&self, span: Span) -> bool {
        self.drop_outs_fs.iter().any(|time_fs| (span.start_fs..=span.end_fs).contains(time_fs))
    }

    /// Whether the engine paused the link's clocks at any time between `a_fs` and `b_fs`, given in either order.
    pub fn was_skipped(&self, a_fs: u64, b_fs: u64) -> bool {
        let between = Span::closed(a_fs.min(b_fs), a_fs.max(b_fs));
        self.skips.iter().any(|skip| skip.overlap_fs(between) > 0)
    }

    fn start_pulse(&mut self, time_fs: u64) {
        let mut previous_period_fs = None;
        match (self.last_pulse, self.pwm.last_mut()) {
            (Some(pulse), Some(burst)) if time_fs - burst.end_fs <= LONGEST_PWM_GAP_FS => {
                let (mut period_fs, mut high_fs) =
                    (time_fs - pulse.start_fs, burst.end_fs - pulse.start_fs);
                // If the pin was high for longer than the previous PWM period, some whole periods ran at 100 % duty, with
                // no edges. Record a duty of 100 %, and subtract those periods from this pulse's period and high time.
                if let Some((known_fs, _)) =
                    self.last_period.filter(|(known_fs, _)| high_fs > *known_fs)
                {
                    self.pwm_duty_percent.add(100.0);
                    (period_fs, high_fs) =
                        (period_fs - high_fs / known_fs * known_fs, high_fs % known_fs);
                }
                let duty_percent = 100.0 * high_fs as f64 / period_fs as f64;
                self.pwm_period_fs.add(period_fs as f64);
                self.pwm_duty_percent.add(duty_percent);
                (previous_period_fs, self.last_period) =
                    (Some(period_fs), Some((period_fs, duty_percent)));
                burst.is_open = true;
            }
            _ => {
                self.end_burst();
                follow(&mut self.pwm, time_fs, false, true);
            }
        }
        self.last_pulse = Some(Pulse { start_fs: time_fs, previous_period_fs });
    }

    /// Ends the current PWM burst, and records the duty of the burst's last pulse, to catch a truncated pulse.
    /// The last pulse has no next rising edge, so its duty is computed from the previous period.
    fn end_burst(&mut self) {
        let (Some(pulse), Some(burst)) = (self.last_pulse.take(), self.pwm.last()) else { return };
        match pulse.previous_period_fs {
            Some(period_fs) if !burst.is_open => {
                self.pwm_duty_percent.add(
                    (100.0 * (burst.end_fs - pulse.start_fs) as f64 / period_fs as f64).min(100.0),
                );
            }
            None if self.enable.iter().any(|lit| lit.overlap_fs(*burst) > 0) => {
                self.pwm_duty_percent.add(100.0)
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the timeline of a PWM pin that toggles at `edges_us`. The recording ends 1 us after the last edge.
    fn pwm(edges_us: &[u64]) -> Timeline {
        let (mut timeline, mut pins) = (Timeline::default(), Pins::default());
        for time_us in edges_us {
            let before = pins;
            pins.bl_pwm = !pins.bl_pwm;
            timeline.observe(time_us * FS_PER_US, before, pins);
        }
        timeline.observe(timeline.end_fs + FS_PER_US, pins, pins);
        timeline.finish();
        timeline
    }

    #[test]
    fn skips_join_only_where_they_meet_and_touching_one_does_not_count() {
        let mut timeline = Timeline::default();
        for (from_fs, to_fs) in [(10, 20), (20, 30), (40, 50)] {
            timeline.skip(from_fs, to_fs);
        }
        assert_eq!(timeline.skips, [Span::closed(10, 30), Span::closed(40, 50)]);
        assert!(!timeline.was_skipped(30, 40) && timeline.was_skipped(41, 30));
    }

    #[test]
    fn a_long_gap_starts_a_new_burst() {
        assert_eq!(pwm(&[10, 20, 200_020, 200_030]).pwm.len(), 1);
        assert_eq!(pwm(&[10, 20, 200_021, 200_030]).pwm.len(), 2);
    }

    #[test]
    fn a_pwm_has_stopped_once_a_whole_period_has_had_no_pulse() {
        let has_stopped = |end_us| {
            let mut timeline = Timeline::default();
            let (mut before, mut pins) = (Pins::default(), Pins::default());
            for time_us in [100, 150, 200, 250, end_us] {
                (pins.vled_en, pins.bl_pwm) = (true, time_us % 100 == 0 && time_us < end_us);
                timeline.observe(time_us * FS_PER_US, before, pins);
                before = pins;
            }
            timeline.finish();
            !timeline.pwm[0].is_open
        };
        assert_eq!([399, 400].map(has_stopped), [false, true]);
    }

    #[test]
    fn a_pulse_that_outlasts_the_recording_has_no_duty() {
        assert_eq!(pwm(&[100, 150, 200]).pwm_duty_percent, Spread::of(50.0));
    }

    #[test]
    fn only_a_pulse_longer_than_the_last_period_holds_periods_at_full_duty() {
        for (edges_us, periods_us, duties) in [
            (&[100, 125, 200, 425, 500, 525], [100.0, 100.0], (25.0, 100.0)),
            (&[100, 150, 200, 300, 400, 500], [100.0, 200.0], (50.0, 50.0)),
        ] {
            let timeline = pwm(edges_us);
            assert_eq!(timeline.pwm_period_fs.map(|fs| fs / 1e9), Spread::from_iter(periods_us));
            assert_eq!(timeline.pwm_duty_percent.ends(), Some(duties));
        }
    }

    #[test]
    fn the_present_duty_is_the_pins_level_once_two_periods_have_had_no_pulse() {
        let last_pulse = Some(Pulse { start_fs: 1000, previous_period_fs: Some(100) });
        let duties = [(1199, true), (1200, true), (1200, false)].map(|(end_fs, is_high)| {
            Timeline { last_pulse, last_period: Some((100, 25.0)), end_fs, ..Timeline::default() }
                .present_duty_percent(is_high)
        });
        assert_eq!(duties, [25.0, 100.0, 0.0]);
    }

    #[test]
    fn a_lone_pulse_is_full_duty_only_if_the_light_was_on_during_it() {
        let duties = [19, 20].map(|lit_fs| {
            let mut timeline = Timeline {
                last_pulse: Some(Pulse { start_fs: 10, previous_period_fs: None }),
                pwm: vec![Span::closed(10, 20)],
                enable: vec![Span::closed(lit_fs, 30)],
                ..Timeline::default()
            };
            timeline.end_burst();
            timeline.pwm_duty_percent
        });
        assert_eq!(duties, [Spread::of(100.0), Spread::default()]);
    }
}
