//! The power sequence checks. A delay that starts with a supply ramp is checked at the fastest and slowest legal ramps.

use paneldrive_spec::units::Milliseconds;
use paneldrive_spec::{Led, LedPower, Limit, Panel, Row};

use crate::measure::Spread;
use crate::measure::timeline::{Span, Timeline};
use crate::pins::FS_PER_MS;
use crate::report::check::{Arrow, Check, Method};

/// The times of two events, as (expected first, expected second). Events in the wrong order give a negative delay.
pub type Gap = (u64, u64);

/// One stretch of video, with two definitions of its start and end. `link` spans the time that the link is active.
/// `pixels` runs from the first pixel to the last. A delay is measured by both definitions, and passes only if both
/// results are within limits.
#[derive(Clone, Copy)]
struct Video {
    link: Span,
    pixels: Span,
}

/// Returns the power sequence checks. `inputs` are the signals that must be off while VDD is off.
pub fn of(
    panel: &Panel,
    timeline: &Timeline,
    line_fs: Option<u64>,
    inputs: &[&Vec<Span>],
) -> Vec<Check> {
    let power = panel.power();
    let videos: Vec<Video> = timeline
        .pictures
        .iter()
        .map(|&(index, pixels)| Video { link: timeline.link[index], pixels })
        .collect();
    let links: Vec<Span> = videos.iter().map(|video| video.link).collect();
    let both_readings =
        |video: Video| [video.link, Span { is_open: video.link.is_open, ..video.pixels }];

    // If the panel dropped the link, the source did not choose when video ended.
    // `unless_dropped` then marks `outer` as open (never ended), so no delay to the end of `outer` is checked.
    let unless_dropped = |outer: Span, link: Span| Span {
        is_open: outer.is_open || timeline.was_dropped(link),
        ..outer
    };

    let mut in_vdd = Nesting::default();
    for video in &videos {
        if let Some(vdd) = nearest(&timeline.vdd, video.link) {
            both_readings(*video).into_iter().for_each(|reading| {
                in_vdd.add(unless_dropped(timeline.vdd[vdd], video.link), reading)
            });
        }
    }
    // VDD on with no video is a fault only once the longest allowed `vdd_to_video` has passed.
    let patience_ms =
        power.vdd_to_video.max.unwrap_or(f64::INFINITY) + power.vdd_rise.min.unwrap_or(0.0);
    let is_forsaken = |vdd: &&Span| {
        links.iter().all(|link| link.overlap_fs(**vdd) <= 0)
            && milliseconds((vdd.start_fs, vdd.end_fs)) > patience_ms
    };
    in_vdd
        .leads
        .extend(timeline.vdd.iter().filter(is_forsaken).map(|vdd| (vdd.start_fs, vdd.end_fs)));

    let mut in_video = Nesting::default();
    let mut good_video = Vec::new();
    for lit in &timeline.enable {
        if let Some(video) = nearest(&links, *lit).map(|index| videos[index]) {
            both_readings(video)
                .into_iter()
                .for_each(|reading| in_video.add(unless_dropped(reading, video.link), *lit));
            good_video.push((video.pixels.start_fs, lit.start_fs));
        }
    }

    // Measure the first off time from time zero, as the panel may have been on until the FPGA was configured.
    let switched_off_fs = std::iter::once(0).chain(timeline.vdd.iter().map(|vdd| vdd.end_fs));
    let mut off_times: Vec<Gap> =
        switched_off_fs.zip(timeline.vdd.iter().map(|vdd| vdd.start_fs)).collect();
    // The report's timing diagram draws only the first gap of each check. Swap the gaps so that it draws an off time
    // that follows a real power-down, not the one from time zero.
    if off_times.len() > 1 {
        off_times.swap(0, 1);
    }

    let judge = Judge(timeline);
    let mut checks = vec![
        judge.delay(power.vdd_to_video.row("vdd_to_video"), &in_vdd.leads, Some(&power.vdd_rise)),
        judge.delay(power.video_to_backlight.row("video_to_backlight"), &in_video.leads, None),
        judge.delay(
            power.backlight_to_video_end.row("backlight_to_video_end"),
            &in_video.lags,
            None,
        ),
        judge.delay(power.video_end_to_vdd.row("video_end_to_vdd"), &in_vdd.lags, None),
        judge.delay(power.off_time.row("off_time"), &off_times, Some(&power.vdd_fall)),
    ];
    if let Some(limit) = &panel.timing().video_before_backlight {
        let lines = |gap: &Gap| Some((milliseconds(*gap) * FS_PER_MS / line_fs? as f64).floor());
        let check = Check::new(
            limit.row("video_before_backlight"),
            good_video.iter().filter_map(lines).collect(),
        );
        checks.push(check.with_method(judge.method(&good_video)));
    }
    if let Some((rows, led)) = power.led.as_ref().zip(panel.backlight().led()) {
        checks.extend(judge.led(rows, led));
    }

    let slowest_rise_fs = (power.vdd_rise.max.unwrap_or(0.0) * FS_PER_MS) as u64;
    let vdd_good: Vec<Span> = timeline
        .vdd
        .iter()
        .map(|vdd| Span { start_fs: vdd.start_fs.saturating_add(slowest_rise_fs), ..*vdd })
        .collect();
    let shown: Vec<Span> =
        videos.iter().map(|video| Span { start_fs: video.pixels.start_fs, ..video.link }).collect();
    let backlight_pins = [&timeline.vled, &timeline.pwm, &timeline.enable];
    checks.extend([
        judge.never_outside("pairs_while_off", inputs, &vdd_good),
        judge.never_outside("backlight_while_off", &backlight_pins, &vdd_good),
        judge.never_outside("backlight_without_video", &[&timeline.enable], &shown),
    ]);
    checks
}

fn milliseconds((from_fs, to_fs): Gap) -> f64 {
    (i128::from(to_fs) - i128::from(from_fs)) as f64 / FS_PER_MS
}

/// Returns the index of the entry in `spans` that overlaps `span` most. If none overlaps, picks the closest entry.
fn nearest(spans: &[Span], span: Span) -> Option<usize> {
    (0..spans.len()).max_by_key(|index| spans[*index].overlap_fs(span))
}

/// The delays between two nested signals, where the inner signal may be on only while the outer signal is on.
/// Each of `leads` runs from the outer signal turning on to the inner signal turning on.
/// Each of `lags` runs from the inner signal turning off to the outer signal turning off.
#[derive(Default)]
pub struct Nesting {
    pub leads: Vec<Gap>,
    lags: Vec<Gap>,
}

impl Nesting {
    pub fn of(outers: &[Span], inners: &[Span]) -> Self {
        let mut nesting = Self::default();
        for inner in inners {
            if let Some(index) = nearest(outers, *inner) {
                nesting.add(outers[index], *inner);
            }
        }
        nesting
    }

    fn add(&mut self, outer: Span, inner: Span) {
        self.leads.push((outer.start_fs, inner.start_fs));
        if !outer.is_open {
            self.lags.push((inner.end_fs, outer.end_fs));
        }
    }
}

pub struct Judge<'a>(pub &'a Timeline);

impl Judge<'_> {
    fn method(&self, gaps: &[Gap]) -> Method {
        if gaps.iter().any(|(from_fs, to_fs)| self.0.was_skipped(*from_fs, *to_fs)) {
            Method::Stepped
        } else {
            Method::EveryCycle
        }
    }

    fn method_over(&self, spans: &[Span]) -> Method {
        self.method(&spans.iter().map(|span| (span.start_fs, span.end_fs)).collect::<Vec<_>>())
    }

    /// Checks each gap's length against the limits in `row`. If `ramp` is given, each gap starts with a supply ramp.
    /// The gap is then checked twice: once minus the fastest ramp time, and once minus the slowest ramp time.
    pub fn delay(&self, row: Row, gaps: &[Gap], ramp: Option<&Limit<Milliseconds>>) -> Check {
        let ramps_ms =
            ramp.map_or([0.0; 2], |ramp| [ramp.min, ramp.max].map(|ms| ms.unwrap_or(0.0)));
        let measured = gaps
            .iter()
            .flat_map(|gap| ramps_ms.map(|ramp_ms| milliseconds(*gap) - ramp_ms))
            .collect();
        let [fastest_ms, slowest_ms] = ramps_ms;
        let detail = ramp.map(|_| {
            format!("lowest with a {slowest_ms} ms ramp, highest with a {fastest_ms} ms ramp")
        });
        let arrow = gaps.first().map(|&(from_fs, to_fs)| Arrow {
            from_fs: from_fs.saturating_add((slowest_ms * FS_PER_MS) as u64),
            to_fs,
        });
        Check::new(row, measured)
            .with_method(self.method(gaps))
            .with_detail(detail)
            .with_arrow(arrow)
    }

    fn led(&self, rows: &LedPower, led: &Led) -> [Check; 6] {
        let timeline = self.0;
        let in_vled = Nesting::of(&timeline.vled, &timeline.pwm);
        let in_pwm = Nesting::of(&timeline.pwm, &timeline.enable);
        let method = self.method_over(&timeline.pwm);
        let mut frequency = Check::new(
            led.pwm_frequency.row("pwm_frequency"),
            timeline.pwm_period_fs.map(|fs| 1e15 / fs),
        );
        if timeline.pwm_period_fs.ends().is_none() && timeline.pwm_duty_percent == Spread::of(100.0)
        {
            frequency = frequency.not_applicable("the pin is steady at 100 %");
        }
        [
            self.delay(rows.vled_to_pwm.row("vled_to_pwm"), &in_vled.leads, Some(&rows.vled_rise)),
            self.delay(rows.pwm_to_enable.row("pwm_to_enable"), &in_pwm.leads, None),
            self.delay(rows.enable_to_pwm_stop.row("enable_to_pwm_stop"), &in_pwm.lags, None),
            self.delay(rows.pwm_stop_to_vled.row("pwm_stop_to_vled"), &in_vled.lags, None),
            frequency.with_method(method),
            Check::new(
                led.duty_row(timeline.pwm_period_fs.ends().map_or(0.0, |(fs, _)| 1e15 / fs)),
                timeline.pwm_duty_percent,
            )
            .with_method(method),
        ]
    }

    /// Checks that each of `signals` is on only during the `allowed` spans.
    /// Each signal's on time outside those spans is totalled, and the measured value is the largest total.
    fn never_outside(&self, name: &'static str, signals: &[&Vec<Span>], allowed: &[Span]) -> Check {
        let outside_fs = |span: &Span| {
            let inside_fs: i128 = allowed.iter().map(|other| other.overlap_fs(*span).max(0)).sum();
            i128::from(span.end_fs - span.start_fs) - inside_fs
        };
        let worst_fs = signals
            .iter()
            .map(|spans| spans.iter().map(outside_fs).sum::<i128>())
            .max()
            .unwrap_or(0);
        Check::new(Row::new(name, "ms", None, Some(0.0)), Spread::of(worst_fs as f64 / FS_PER_MS))
            .with_method(self.method(&[(0, self.0.end_fs)]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pins::FS_PER_US;

    fn span(start_us: u64, end_us: u64, is_open: bool) -> Span {
        Span { start_fs: start_us * FS_PER_US, end_fs: end_us * FS_PER_US, is_open }
    }

    fn check(timeline: &Timeline, name: &str) -> Check {
        let checks = of(&Panel::find("b133ew01").unwrap(), timeline, None, &[]);
        checks.into_iter().find(|check| check.row.name == name).unwrap()
    }

    #[test]
    fn vdd_with_no_video_counts_only_after_the_longest_delay_and_the_fastest_ramp() {
        let measured_ms = |on_us| {
            let mut timeline = Timeline::default();
            timeline.vdd.push(span(0, on_us, false));
            check(&timeline, "vdd_to_video").highest
        };
        assert_eq!([50_500, 50_501].map(measured_ms), [None, Some(50.001)]);
    }

    #[test]
    fn video_starts_with_its_first_pixel_and_has_not_ended_while_the_link_runs() {
        let mut timeline = Timeline::default();
        timeline.vdd.push(span(0, 90_000, true));
        timeline.link.push(span(20_000, 90_000, true));
        timeline.pictures.push((0, span(23_000, 89_000, false)));
        timeline.enable.push(span(21_000, 80_000, false));
        assert_eq!(check(&timeline, "backlight_without_video").measured, Some(2.0));
        assert_eq!(check(&timeline, "backlight_to_video_end").measured, None);
        let after_slowest_ramp = Arrow { from_fs: 10_000 * FS_PER_US, to_fs: 20_000 * FS_PER_US };
        assert_eq!(check(&timeline, "vdd_to_video").arrow, Some(after_slowest_ramp));
    }

    #[test]
    fn a_delay_passes_on_its_limits_with_either_ramp_and_fails_a_microsecond_beyond() {
        // A B133HAN04.0 has a VDD ramp of 0.5 to 10 ms.
        let (panel, timeline) = (Panel::find("b133han04").unwrap(), Timeline::default());
        let passes = |us: u64| {
            let (row, gap) =
                (Row::new("row", "ms", Some(0.0), Some(50.0)), (7, 7 + us * FS_PER_US));
            Judge(&timeline).delay(row, &[gap], Some(&panel.power().vdd_rise)).passed
        };
        assert_eq!([9999, 10_000, 50_500, 50_501].map(passes), [false, true, true, false]);
    }

    #[test]
    fn the_least_duty_follows_the_fastest_period() {
        // A B133HAN04.0 needs 5 % from 1 kHz on, and 1 % below that.
        let panel = Panel::find("b133han04").unwrap();
        let least = [1000.0, 1001.0].map(|us| {
            let mut timeline = Timeline::default();
            [us * 1e9, 2e12].into_iter().for_each(|fs| timeline.pwm_period_fs.add(fs));
            of(&panel, &timeline, None, &[])
                .iter()
                .find(|check| check.row.name == "pwm_duty")
                .unwrap()
                .row
                .min
        });
        assert_eq!(least, [Some(5.0), Some(1.0)]);
    }

    #[test]
    fn the_off_time_that_is_drawn_follows_a_power_down_if_there_was_one() {
        let mut timeline = Timeline::default();
        for start_us in [600_000, 1_300_000] {
            timeline.vdd.push(span(start_us, start_us + 1000, false));
            assert_eq!(check(&timeline, "off_time").arrow.unwrap().to_fs, start_us * FS_PER_US);
        }
    }
}
