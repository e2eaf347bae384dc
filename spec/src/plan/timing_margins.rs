//! Comparing a mode with each row of the datasheet's timing table, to find the margin to the row's limits.

use super::Margin;
use crate::{Mode, Row, Timing};

/// The timing table's rows that depend only on the mode. Each row is paired with a function that computes the row's
/// quantity from a mode.
pub(super) struct ModeRows(Vec<(Row, Measure)>);

type Measure = fn(&Mode) -> f64;

impl ModeRows {
    pub fn of(timing: &Timing) -> Self {
        let de_low_lines: Measure = |Mode { horizontal: line, vertical: frame, .. }| {
            f64::from(frame.blanking()) + f64::from(line.blanking()) / f64::from(line.period())
        };
        let mut rows: Vec<(Row, Measure)> = vec![
            (timing.pixel_clock.row("pixel_clock"), Mode::pixel_clock_mhz),
            (timing.h_active.row("h_active"), |mode| mode.horizontal.active.into()),
            (timing.h_blanking.row("h_blanking"), |mode| mode.horizontal.blanking().into()),
            (timing.h_period.row("h_period"), |mode| mode.horizontal.period().into()),
            (timing.v_active.row("v_active"), |mode| mode.vertical.active.into()),
            (timing.v_blanking.row("v_blanking"), |mode| mode.vertical.blanking().into()),
            (timing.v_period.row("v_period"), |mode| mode.vertical.period().into()),
        ];
        rows.extend(timing.frame_end.as_ref().map(|limit| (limit.row("frame_end"), de_low_lines)));
        let line_rate = timing.line_rate.as_ref().map(|limit| limit.row("line_rate"));
        rows.extend(line_rate.map(|row| (row, Mode::line_rate_khz as Measure)));
        // Keep the frame rate last. Only the first violation is reported, and a bad frame rate is
        // usually caused by another violation.
        rows.push((timing.frame_rate.row("frame_rate"), Mode::frame_rate_hz));
        Self(rows)
    }

    pub fn values(&self, mode: &Mode) -> impl Iterator<Item = (&Row, f64)> {
        self.0.iter().map(|(row, measure)| (row, measure(mode)))
    }

    pub fn allow(&self, mode: &Mode) -> bool {
        self.values(mode).all(|(row, value)| row.allows(value))
    }
}

/// Returns each timing row's margin over all line and frame lengths from `shortest` to `longest`.
/// No row's quantity rises with one of the two lengths and falls with the other, so these modes give its extremes.
pub(super) fn between(timing: &Timing, shortest: &Mode, longest: &Mode) -> Vec<Margin> {
    let pairs = timing.margins(shortest).into_iter().zip(timing.margins(longest));
    pairs.map(|(a, b)| a.widened(&b)).collect()
}

impl Timing {
    /// Returns the value and margin of each timing row for `mode`. The margin is negative where a limit is broken.
    pub fn margins(&self, mode: &Mode) -> Vec<Margin> {
        ModeRows::of(self)
            .values(mode)
            .map(|(row, value)| Margin::exact(row.clone(), value))
            .collect()
    }
}
