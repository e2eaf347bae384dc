//! A mode as read from a description, before validation.

use super::{Axis, LONGEST_DESCRIBED_PERIOD, Mode, PLAUSIBLE_CLOCK_MHZ};

#[derive(Clone, Copy)]
pub struct StatedAxis {
    pub active: u64,
    pub blanking: u64,
    pub front_porch: u64,
    pub sync: u64,
    pub sync_positive: bool,
}

#[derive(Clone, Copy)]
pub struct StatedMode {
    pub pixel_clock_hz: u64,
    pub is_interlaced: bool,
    pub horizontal: StatedAxis,
    pub vertical: StatedAxis,
}

impl StatedMode {
    /// Validates the mode, and returns it with any warnings. The error text omits its subject, as in "is
    /// interlaced, ...", so that the caller can put the timing's name first.
    pub fn to_mode(self) -> Result<(Mode, Vec<String>), String> {
        if self.is_interlaced {
            return Err("is interlaced, and panels are driven progressively".to_owned());
        }
        let mhz = self.pixel_clock_hz as f64 / 1e6;
        if !PLAUSIBLE_CLOCK_MHZ.contains(&mhz) {
            let (least, most) = PLAUSIBLE_CLOCK_MHZ.into_inner();
            return Err(format!(
                "is impossible: its pixel clock is {mhz} MHz, outside {least} to {most}"
            ));
        }
        let mut warnings = Vec::new();
        let horizontal = self.horizontal.to_axis("horizontal", "clocks", &mut warnings)?;
        let vertical = self.vertical.to_axis("vertical", "lines", &mut warnings)?;
        Ok((Mode { pixel_clock_hz: self.pixel_clock_hz, horizontal, vertical }, warnings))
    }
}

impl StatedAxis {
    fn to_axis(self, name: &str, unit: &str, warnings: &mut Vec<String>) -> Result<Axis, String> {
        let Self { active, blanking, sync_positive, .. } = self;
        if active < 2
            || blanking == 0
            || active.saturating_add(blanking) > LONGEST_DESCRIBED_PERIOD.into()
        {
            return Err(format!(
                "is impossible: it has {active} active and {blanking} blank {unit}, where at least 2 and 1 are needed, and at most {LONGEST_DESCRIBED_PERIOD} together"
            ));
        }
        let (mut front_porch, mut sync) = (self.front_porch, self.sync);
        if front_porch.saturating_add(sync) > blanking {
            front_porch = front_porch.min(blanking - 1);
            sync = sync.min(blanking - front_porch);
            warnings.push(format!(
                "The {name} sync pulse overruns its blanking of {blanking} {unit}, so front porch + sync is trimmed from {} + {} to {front_porch} + {sync}. The totals are kept.",
                self.front_porch, self.sync
            ));
        }
        let [active, front_porch, sync, back_porch] =
            [active, front_porch, sync, blanking - front_porch - sync].map(|count| count as u32);
        Ok(Axis { active, front_porch, sync, back_porch, sync_positive })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_is_kept_up_to_each_limit_and_trimmed_or_refused_past_it() {
        for ([active, blanking, front_porch, sync], outcome) in [
            ([2, 1, 0, 1], Some(([0, 1, 0], 0))),
            ([1, 1, 0, 1], None),
            ([16_374, 10, 2, 3], Some(([2, 3, 5], 0))),
            ([16_375, 10, 2, 3], None),
            ([100, 10, 7, 3], Some(([7, 3, 0], 0))),
            ([100, 10, 7, 4], Some(([7, 3, 0], 1))),
            ([100, 10, 12, 3], Some(([9, 1, 0], 1))),
        ] {
            let mut warnings = Vec::new();
            let stated = StatedAxis { active, blanking, front_porch, sync, sync_positive: false };
            let axis = stated.to_axis("horizontal", "clocks", &mut warnings).ok();
            let found =
                axis.map(|axis| ([axis.front_porch, axis.sync, axis.back_porch], warnings.len()));
            assert_eq!(found, outcome, "{active} {front_porch} {sync}");
        }
    }
}
