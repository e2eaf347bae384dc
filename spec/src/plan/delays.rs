//! Choosing the power sequencer's waits so that the datasheet's limits are met for every legal supply ramp time.

use serde::Serialize;

use super::{Margin, PlanError, Pwm, refuse};
use crate::units::{Milliseconds, round};
use crate::{Limit, Mode, Panel, Row};

/// The longest wait. The design's timer counts microseconds in 23 bits, which is 8.39 s.
const LONGEST_WAIT_MS: f64 = 8000.0;
/// A guard band inside each limit, to cover the sequencer's own latency of a few microseconds.
const GUARD_MS: f64 = 0.01;
/// The time allowed for DPCD and EDID reads and link training, assuming that the panel replies at once.
const TRAINING_MS: f64 = 10.0;
/// The time allowed for the idle patterns that an eDP link sends after the last frame.
const CLOSING_MS: f64 = 0.6;

/// How long the power sequencer waits after each step, in microseconds. For a CCFL panel, the four PWM waits are zero,
/// and the inverter's enable takes the place of the LED supply's enable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Delays {
    /// The wait from enabling VDD to starting video, or on eDP to starting the link.
    pub vdd_to_video_us: u32,
    /// The wait from starting video to enabling the LED supply.
    pub video_to_vled_us: u32,
    /// The wait from enabling the LED supply to starting the PWM.
    pub vled_to_pwm_us: u32,
    /// The wait from starting the PWM to raising the backlight's enable.
    pub pwm_to_enable_us: u32,
    /// From the backlight's enable falling to the last PWM period.
    pub enable_to_pwm_stop_us: u32,
    /// From the last PWM period to the LED supply's enable falling.
    pub pwm_stop_to_vled_us: u32,
    /// From the LED supply's enable falling to the last frame.
    pub vled_to_video_end_us: u32,
    /// From the end of video to VDD's enable falling.
    pub video_end_to_vdd_us: u32,
    /// The off time: from VDD's enable falling, or from FPGA configuration, until the enable may rise again.
    pub off_us: u32,
    /// On eDP: the timeout for HPD to rise, counted from the end of `vdd_to_video_us`.
    pub hpd_timeout_us: u32,
    /// With a touch sensor: from the end of `vdd_to_video_us` until the sensor's reset is released.
    pub touch_reset_us: u32,
    /// From the release of the touch sensor's reset to its enable.
    pub touch_enable_us: u32,
}

/// The constraints on one sequencer wait. `row` is the datasheet's limit on the resulting delay, as seen at the panel.
struct Wait {
    row: Row,
    /// The default wait, which suits every built-in panel. It is used if `row` has no typical value,
    /// and is clamped to the legal range.
    usual_ms: f64,
    /// How much longer the delay seen at the panel is than the sequencer's wait, as (min, max). The difference comes
    /// from a supply ramp or from the position within a frame, and may be negative.
    added_ms: (f64, f64),
    /// A lower bound on the wait, in addition to the row's own minimum.
    floor_ms: f64,
}

impl Wait {
    fn new(row: Row, usual_ms: f64, added_ms: (f64, f64)) -> Self {
        Self { row, usual_ms, added_ms, floor_ms: 0.0 }
    }

    fn choose_us(self, panel: &Panel, margins: &mut Vec<Margin>) -> Result<u32, PlanError> {
        let (least_added_ms, most_added_ms) = self.added_ms;
        let shortest_ms =
            (self.row.min.unwrap_or(0.0) - least_added_ms).max(self.floor_ms) + GUARD_MS;
        let longest_ms = self.row.max.map_or(f64::INFINITY, |max| max - most_added_ms - GUARD_MS);
        let problem = |cause: &str| {
            let (name, range) = (self.row.name, self.row.range());
            format!("{} accepts {range} for {name}, but {cause}", panel.name())
        };
        if shortest_ms.max(self.row.typ.unwrap_or(0.0)) > LONGEST_WAIT_MS {
            return refuse(
                problem(&format!("the design waits at most {LONGEST_WAIT_MS} ms")),
                "check that row's figures and units in the panel file",
            );
        }
        if shortest_ms > longest_ms {
            let needed_ms = (shortest_ms + most_added_ms + 2.0 * GUARD_MS).ceil();
            return refuse(
                problem(
                    "no one wait keeps to that with every legal ramp and at every point of a frame",
                ),
                &format!(
                    "nearest that works: a max of {needed_ms} ms, or narrow the ramp rows to what your load switch does"
                ),
            );
        }
        let longest_ms = longest_ms.min(LONGEST_WAIT_MS);
        let spare_ms = (0.1 * shortest_ms).min((longest_ms - shortest_ms) / 2.0);
        let wanted_ms =
            self.row.typ.map_or(self.usual_ms, |typ| typ - (least_added_ms + most_added_ms) / 2.0);
        let wait_us =
            (wanted_ms.min(longest_ms - spare_ms).max(shortest_ms + spare_ms) * 1e3).round();
        margins.push(Margin::new(
            self.row,
            wait_us / 1e3 + least_added_ms,
            wait_us / 1e3 + most_added_ms,
        ));
        Ok(wait_us as u32)
    }
}

/// Returns `Wait::added_ms` for a wait during which a supply ramps. The ramp time does not count towards the delay at
/// the panel, so the result is (-slowest ramp, -fastest ramp).
fn less_ramp(ramp: &Limit<Milliseconds>) -> (f64, f64) {
    (-ramp.max.unwrap_or(0.0), -ramp.min.unwrap_or(0.0))
}

pub(super) fn choose(
    panel: &Panel,
    mode: &Mode,
    pwm: Option<Pwm>,
    margins: &mut Vec<Margin>,
) -> Result<Delays, PlanError> {
    // The VLED-to-PWM and PWM-to-enable waits are part of the video-to-backlight delay, and so can push it over its
    // limit. If planning fails with the default LED waits, retry with the shortest legal ones.
    let attempt = |is_hurried| {
        let mut margins = Vec::new();
        choose_waits(panel, mode, pwm, is_hurried, &mut margins).map(|delays| (delays, margins))
    };
    let (delays, new_margins) = attempt(false).or_else(|_| attempt(true))?;
    margins.extend(new_margins);
    Ok(delays)
}

fn choose_waits(
    panel: &Panel,
    mode: &Mode,
    pwm: Option<Pwm>,
    is_hurried: bool,
    margins: &mut Vec<Margin>,
) -> Result<Delays, PlanError> {
    let power = panel.power();
    let line_ms = mode.lines_ms(1);
    let frame_ms = mode.lines_ms(mode.vertical.period());
    // The link sends one vertical blanking before the first picture, and another after the last picture.
    let blanking_ms = mode.lines_ms(mode.vertical.blanking() + 1);
    let mut delays = Delays::default();

    let mut led_margins = Vec::new();
    if let Some((led, pwm)) = power.led.as_ref().zip(pwm) {
        let period_ms = f64::from(pwm.period_us) / 1e3;
        let mut choose = |row, usual_ms, added_ms| {
            Wait::new(row, if is_hurried { 0.0 } else { usual_ms }, added_ms)
                .choose_us(panel, &mut led_margins)
        };
        // The last pulse ends up to a period before or after the PWM is told to stop.
        let last_pulse_ms = (-period_ms, period_ms);
        delays.vled_to_pwm_us =
            choose(led.vled_to_pwm.row("vled_to_pwm"), 40.0, less_ramp(&led.vled_rise))?;
        delays.pwm_to_enable_us = choose(led.pwm_to_enable.row("pwm_to_enable"), 30.0, (0.0, 0.0))?;
        delays.enable_to_pwm_stop_us =
            choose(led.enable_to_pwm_stop.row("enable_to_pwm_stop"), 30.0, last_pulse_ms)?;
        delays.pwm_stop_to_vled_us =
            choose(led.pwm_stop_to_vled.row("pwm_stop_to_vled"), 30.0, last_pulse_ms)?;
    }
    let led_up_ms = f64::from(delays.vled_to_pwm_us + delays.pwm_to_enable_us) / 1e3;
    let led_down_ms = f64::from(delays.enable_to_pwm_stop_us + delays.pwm_stop_to_vled_us) / 1e3;

    // Datasheets differ on whether "backlight" means VLED, PWM or enable, so meet the minimum for all three.
    let backlight_wait = |row: Row, added_ms, least_ms: f64| {
        let floor_ms = row.min.unwrap_or(0.0).max(least_ms) + blanking_ms;
        Wait { floor_ms, ..Wait::new(row, 250.0, added_ms) }
    };
    let good_video = panel.timing().video_before_backlight.as_ref();
    let good_video_ms = good_video.and_then(|lines| lines.min).unwrap_or(0.0) * line_ms;
    let (slow_rise_ms, fast_rise_ms) = less_ramp(&power.vdd_rise);

    let hpd_ms = power.edp.as_ref().map(|edp| edp.vdd_to_hpd.max.unwrap_or(0.0) - slow_rise_ms);
    delays.hpd_timeout_us = hpd_ms.map_or(0, |ms| (1.1e3 * ms) as u32 + 1000);
    let (link_up_ms, link_down_ms) = hpd_ms.map_or((0.0, 0.0), |ms| (ms + TRAINING_MS, CLOSING_MS));

    let mut choose = |wait: Wait| wait.choose_us(panel, margins);
    delays.vdd_to_video_us = choose(Wait::new(
        power.vdd_to_video.row("vdd_to_video"),
        25.0,
        (slow_rise_ms, fast_rise_ms + blanking_ms + link_up_ms),
    ))?;
    delays.video_to_vled_us = choose(backlight_wait(
        power.video_to_backlight.row("video_to_backlight"),
        (led_up_ms - blanking_ms, led_up_ms),
        good_video_ms,
    ))?;
    delays.vled_to_video_end_us = choose(backlight_wait(
        power.backlight_to_video_end.row("backlight_to_video_end"),
        (led_down_ms - blanking_ms, led_down_ms + frame_ms),
        0.0,
    ))?;
    delays.video_end_to_vdd_us = choose(Wait::new(
        power.video_end_to_vdd.row("video_end_to_vdd"),
        25.0,
        (0.0, blanking_ms + link_down_ms),
    ))?;
    delays.off_us =
        choose(Wait::new(power.off_time.row("off_time"), 600.0, less_ramp(&power.vdd_fall)))?;

    if let Some(touch) = &power.touch {
        let wait_ms = f64::from(delays.vdd_to_video_us) / 1e3;
        let after_supply_ms = (wait_ms + slow_rise_ms, wait_ms + fast_rise_ms);
        delays.touch_reset_us =
            choose(Wait::new(touch.supply_to_reset.row("supply_to_reset"), 1.0, after_supply_ms))?;
        delays.touch_enable_us =
            choose(Wait::new(touch.reset_to_enable.row("reset_to_enable"), 0.0, (0.0, 0.0)))?;
    }
    if let Some(limit) = good_video {
        let video_ms = f64::from(delays.video_to_vled_us) / 1e3 + led_up_ms;
        let lines = |ms: f64| round((ms / line_ms).floor());
        margins.push(Margin::new(
            limit.row("video_before_backlight"),
            lines(video_ms - blanking_ms),
            lines(video_ms),
        ));
    }
    margins.append(&mut led_margins);
    Ok(delays)
}
