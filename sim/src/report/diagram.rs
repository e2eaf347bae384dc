//! The power-sequence diagram, drawn from what the pins did.

use maud::{Markup, html};
use paneldrive_spec::units::Milliseconds;
use paneldrive_spec::{Limit, Text};

use super::Report;
use super::check::{Arrow, Check};
use crate::measure::timeline::Span;
use crate::pins::FS_PER_MS;

const WIDTH_PX: f64 = 1000.0;
const LEFT_PX: f64 = 110.0;
const RIGHT_PX: f64 = WIDTH_PX - 20.0;
const TRACE_PITCH_PX: f64 = 42.0;
const TRACE_HEIGHT_PX: f64 = 24.0;
const ARROW_PITCH_PX: f64 = 22.0;
const TOP_PX: f64 = 14.0;

struct Trace<'a> {
    label: &'static str,
    spans: &'a [Span],
    class: &'static str,
    rise_fs: u64,
    fall_fs: u64,
}

/// A nonlinear time axis. The width of each interval between events is proportional to the cube root of its duration,
/// because the intervals range from microseconds to seconds.
struct TimeAxis {
    /// The event times in ascending order, each with its distance from the axis's left end in arbitrary units.
    stops: Vec<(u64, f64)>,
}

impl TimeAxis {
    fn new(mut times_fs: Vec<u64>) -> Self {
        times_fs.sort_unstable();
        times_fs.dedup();
        let mut stops: Vec<(u64, f64)> = Vec::new();
        for time_fs in times_fs {
            let offset = stops
                .last()
                .map_or(0.0, |(last_fs, offset)| offset + ((time_fs - last_fs) as f64).cbrt());
            stops.push((time_fs, offset));
        }
        Self { stops }
    }

    fn x_px(&self, time_fs: u64) -> f64 {
        let Some(&(_, total)) = self.stops.last().filter(|(_, total)| *total > 0.0) else {
            return LEFT_PX;
        };
        let offset =
            self.stops.iter().find(|(stop_fs, _)| *stop_fs >= time_fs).map_or(total, |stop| stop.1);
        (LEFT_PX + (RIGHT_PX - LEFT_PX) * offset / total).round()
    }
}

fn slowest_fs(ramp: &Limit<Milliseconds>) -> u64 {
    (ramp.max.unwrap_or(0.0) * FS_PER_MS) as u64
}

impl Trace<'_> {
    /// Returns the waveform's corner points, as (time, whether the level is high).
    fn corners(&self, end_fs: u64) -> Vec<(u64, bool)> {
        let mut corners = vec![(0, false)];
        for span in self.spans {
            let high_fs = span.start_fs.saturating_add(self.rise_fs);
            corners.extend([(span.start_fs, false), (high_fs, true)]);
            if !span.is_open {
                corners.extend([
                    (span.end_fs.max(high_fs), true),
                    (span.end_fs.saturating_add(self.fall_fs), false),
                ]);
            }
        }
        let (last_fs, is_high) = corners[corners.len() - 1];
        corners.push((end_fs.max(last_fs), is_high));
        corners
    }
}

pub fn draw(report: &Report) -> Markup {
    let (timeline, power) = (&report.timeline, report.panel.power());
    let digital = |label, spans, class| Trace { label, spans, class, rise_fs: 0, fall_fs: 0 };
    let mut traces = vec![Trace {
        rise_fs: slowest_fs(&power.vdd_rise),
        fall_fs: slowest_fs(&power.vdd_fall),
        ..digital("VDD", &timeline.vdd, "level")
    }];
    traces.extend(timeline.edp_traces.iter().map(|(label, spans)| digital(label, spans, "level")));
    traces.push(digital(
        if power.edp.is_some() { "Video" } else { "LVDS pairs" },
        &timeline.link,
        "toggling",
    ));
    if let Some(led) = &power.led {
        traces.push(Trace {
            rise_fs: slowest_fs(&led.vled_rise),
            ..digital("LED supply", &timeline.vled, "level")
        });
        traces.push(digital("PWM", &timeline.pwm, "toggling"));
    }
    traces.push(digital("Backlight on", &timeline.enable, "level"));

    let mut arrows: Vec<(&Check, Arrow)> =
        report.checks.iter().filter_map(|check| Some((check, check.arrow?))).collect();
    arrows.sort_by_key(|(_, arrow)| (arrow.from_fs, arrow.to_fs));
    let end_fs = timeline.end_fs.saturating_add(traces[0].rise_fs);
    let corner_times =
        traces.iter().flat_map(|trace| trace.corners(end_fs)).map(|(time_fs, _)| time_fs);
    let axis = TimeAxis::new(
        corner_times
            .chain(arrows.iter().flat_map(|(_, arrow)| [arrow.from_fs, arrow.to_fs]))
            .collect(),
    );
    let arrows_top_px = TOP_PX + TRACE_PITCH_PX * traces.len() as f64 + 6.0;
    let arrow_y_px = |index: usize| arrows_top_px + ARROW_PITCH_PX * index as f64;
    let ends_px = |arrow: &Arrow| [arrow.from_fs, arrow.to_fs].map(|time_fs| axis.x_px(time_fs));
    let height_px = arrow_y_px(arrows.len());

    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (WIDTH_PX) " " (height_px) } role="img" aria-label="Power sequence" {
            @for (index, (_, arrow)) in arrows.iter().enumerate() {
                @for x_px in ends_px(arrow) { path class="guide" d={ "M" (x_px) " " (TOP_PX) "V" (arrow_y_px(index)) } {} }
            }
            @for (index, (check, arrow)) in arrows.iter().enumerate() {
                (draw_arrow(check, ends_px(arrow), arrow_y_px(index)))
            }
            @for (index, trace) in traces.iter().enumerate() {
                (draw_trace(trace, &axis, end_fs, TOP_PX + TRACE_PITCH_PX * index as f64))
            }
        }
    }
}

fn draw_trace(trace: &Trace<'_>, axis: &TimeAxis, end_fs: u64, top_px: f64) -> Markup {
    let low_px = top_px + TRACE_HEIGHT_PX;
    let point = |(time_fs, is_high)| {
        format!("{},{}", axis.x_px(time_fs), if is_high { top_px } else { low_px })
    };
    let points: Vec<String> = trace.corners(end_fs).into_iter().map(point).collect();
    html! {
        text x="0" y=(low_px - 6.0) { (trace.label) }
        polygon class=(trace.class) points={ (points.join(" ")) " " (RIGHT_PX) "," (low_px) } {}
        polyline class="trace" points=(points.join(" ")) {}
    }
}

fn draw_arrow(check: &Check, [from_px, to_px]: [f64; 2], y_px: f64) -> Markup {
    let (left_px, right_px) = (from_px.min(to_px), from_px.max(to_px));
    let (label_px, anchor) =
        if right_px < 0.62 * WIDTH_PX { (right_px + 8.0, "start") } else { (left_px - 8.0, "end") };
    let symbol = check.row.symbol.as_ref().map(Text::to_string).unwrap_or_default();
    html! {
        g class=(if check.passed { "delay" } else { "delay bad" }) {
            path class="bar" d={ "M" (left_px) " " (y_px - 4.0) "v8m0 -4H" (right_px) "m0 -4v8" } {}
            text x=(label_px) y=(y_px + 4.0) text-anchor=(anchor) {
                (symbol) " " (check.row.name) ": " (check.measured_text()) " ms"
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_drawn_by_cube_roots_and_a_supply_by_its_ramps() {
        // The intervals are 1, 8 and 27 long, and share 870 px as 1 : 2 : 3.
        let axis = TimeAxis::new(vec![41, 5, 14, 6, 14]);
        assert_eq!([5, 6, 14, 41].map(|fs| axis.x_px(fs)), [110.0, 255.0, 545.0, 980.0]);
        assert_eq!(TimeAxis::new(vec![5]).x_px(5), 110.0);
        let spans = [Span::closed(5, 14)];
        let trace = Trace { label: "VDD", spans: &spans, class: "level", rise_fs: 1, fall_fs: 27 };
        let drawn = draw_trace(&trace, &axis, 41, 10.0).into_string();
        assert!(
            drawn.contains("y=\"28")
                && drawn.contains("points=\"110,34 110,34 255,10 545,10 980,34 980,34\""),
            "{drawn}"
        );
    }
}
