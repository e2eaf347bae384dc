//! The checks on the picture and the video timing.

use paneldrive_spec::Panel;

use super::frames::Frames;
use crate::measure::Spread;
use crate::report::check::{Check, none};

pub fn of_timing(panel: &Panel, pixel_fs: Spread, frames: &Frames) -> Vec<Check> {
    let (timing, measured) = (panel.timing(), &frames.measured);
    let mut checks = vec![
        Check::new(timing.pixel_clock.row("pixel_clock"), pixel_fs.map(|fs| 1e9 / fs)),
        Check::new(timing.frame_rate.row("frame_rate"), measured.frame_fs.map(|fs| 1e15 / fs)),
        Check::new(timing.h_period.row("h_period"), measured.h_period_clocks),
        Check::new(timing.h_active.row("h_active"), measured.h_active_clocks),
        Check::new(timing.h_blanking.row("h_blanking"), measured.h_blanking_clocks),
        Check::new(timing.v_period.row("v_period"), measured.v_period_lines),
        Check::new(timing.v_active.row("v_active"), measured.v_active_lines),
        Check::new(timing.v_blanking.row("v_blanking"), measured.v_blanking_lines),
    ];
    if let Some(limit) = &timing.line_rate {
        let line_fs = measured.h_period_clocks.ends().zip(pixel_fs.ends());
        let rates_khz = line_fs
            .into_iter()
            .flat_map(|(clocks, fs)| [1e12 / (clocks.0 * fs.0), 1e12 / (clocks.1 * fs.1)]);
        checks.push(Check::new(limit.row("line_rate"), rates_khz.collect()));
    }
    if let Some(limit) = &timing.frame_end {
        checks.push(Check::new(limit.row("frame_end"), measured.frame_end_lines));
    }
    if frames.live.is_some() {
        return checks;
    }
    let unsteady_clocks = [measured.h_period_clocks, measured.frame_clocks]
        .into_iter()
        .filter_map(Spread::width)
        .reduce(f64::max);
    checks.push(Check::new(
        none("period_variation", "clocks"),
        unsteady_clocks.into_iter().collect(),
    ));
    checks
}

pub fn of_picture(panel: &Panel, frames: &Frames) -> Option<Check> {
    frames.expected.as_ref()?;
    // If the link's bit mapping was assumed, mark this check as assumed too.
    let mut row = none("wrong_pixels", "pixels");
    row.basis = panel.link().basis();
    let wrong_pixels = frames.measured.wrong_pixels.map(|count| count as f64).into_iter().collect();
    Some(Check::new(row, wrong_pixels).with_detail(frames.measured.first_wrong_pixel.clone()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_rate_spans_the_shortest_fastest_line_to_the_longest_slowest() {
        let mut frames = Frames::new(8, 4);
        frames.measured.h_period_clocks = Spread::from_iter([20.0, 25.0]);
        let checks = of_timing(
            &crate::stimulus::tests::small_panel(),
            Spread::from_iter([1e9, 1.25e9]),
            &frames,
        );
        let check = checks.iter().find(|check| check.row.name == "line_rate").unwrap();
        assert_eq!((check.lowest, check.highest, check.passed), (Some(32.0), Some(50.0), false));
    }
}
