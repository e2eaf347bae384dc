//! The timing table.

use serde::{Deserialize, Serialize};

use super::Conflict;
use crate::mode::LONGEST_PERIOD;
use crate::units::{self, Clocks, Hertz, Lines, Megahertz, Unit};
use crate::{Axis, Basis, Limit, Mode, Text};

const ASSUMED_CLOCK_TOLERANCE: f64 = 0.01;
const PLAUSIBLE_CLOCK_MHZ: std::ops::RangeInclusive<f64> = 1.0..=1000.0;

/// The timing table. A row that the file leaves out has no limits.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Timing {
    /// The pixel clock. A side with no limit is assumed to lie 1 % from the typical value.
    pub pixel_clock: Limit<Megahertz>,
    /// Frames a second.
    #[serde(default)]
    pub frame_rate: Limit<Hertz>,
    /// A whole line.
    pub h_period: Limit<Clocks>,
    /// The picture's width.
    pub h_active: Limit<Clocks>,
    /// The part of a line with DE low.
    #[serde(default)]
    pub h_blanking: Limit<Clocks>,
    /// A whole frame.
    pub v_period: Limit<Lines>,
    /// The picture's height.
    pub v_active: Limit<Lines>,
    /// The lines of a frame with no DE.
    #[serde(default)]
    pub v_blanking: Limit<Lines>,
    /// How long DE must stay low for the panel to see that a frame has ended.
    pub frame_end: Option<Limit<Lines>>,
    /// How much good video must come before the backlight.
    pub video_before_backlight: Option<Limit<Lines>>,
}

impl Timing {
    pub(super) fn assume_clock_tolerance(&mut self) {
        let clock = &mut self.pixel_clock;
        let Some(typ) = clock.typ else { return };
        if clock.min.is_none() || clock.max.is_none() {
            clock.min.get_or_insert(units::round(typ * (1.0 - ASSUMED_CLOCK_TOLERANCE)));
            clock.max.get_or_insert(units::round(typ * (1.0 + ASSUMED_CLOCK_TOLERANCE)));
            clock.basis = Basis::Assumed(Text::new(
                "where no limit is given, 1 % from the typical clock is allowed",
            ));
        }
    }

    /// The table has no porches, so they come from the EDID where there is one.
    pub(super) fn typical_mode(&mut self, edid: Option<Mode>) -> Result<Mode, Conflict> {
        let clock_mhz = typical(&self.pixel_clock, "pixel_clock")?;
        let bounds = [self.pixel_clock.min, self.pixel_clock.max];
        if !PLAUSIBLE_CLOCK_MHZ.contains(&clock_mhz)
            || bounds.into_iter().flatten().any(|mhz| mhz > 2.0 * PLAUSIBLE_CLOCK_MHZ.end())
        {
            return Err(Conflict::at(
                "timing.pixel_clock",
                "a pixel clock lies between 1 and 1000 MHz; check the figures and their units",
            ));
        }
        if self
            .video_before_backlight
            .as_ref()
            .is_some_and(|lines| lines.min.is_none() || lines.max.is_some())
        {
            return Err(Conflict::at(
                "timing.video_before_backlight",
                "this row is a least amount; give `min` and no `max`",
            ));
        }
        Ok(Mode {
            pixel_clock_hz: (clock_mhz * 1e6).round() as u64,
            horizontal: typical_axis(
                "h",
                &self.h_period,
                &mut self.h_active,
                &self.h_blanking,
                edid.map(|mode| mode.horizontal),
            )?,
            vertical: typical_axis(
                "v",
                &self.v_period,
                &mut self.v_active,
                &self.v_blanking,
                edid.map(|mode| mode.vertical),
            )?,
        })
    }
}

fn typical<U>(limit: &Limit<U>, name: &str) -> Result<f64, Conflict> {
    limit.typ.ok_or_else(|| {
        Conflict::at(format!("timing.{name}"), format!("{name} needs a typical value; add `typ`"))
    })
}

/// Also pins `active` to its typical value: glass has one size.
fn typical_axis<U: Unit>(
    prefix: &str,
    period: &Limit<U>,
    active: &mut Limit<U>,
    blanking: &Limit<U>,
    edid: Option<Axis>,
) -> Result<Axis, Conflict> {
    let unit = U::NAME;
    let conflict =
        |row: &str, message: String| Err(Conflict::at(format!("timing.{prefix}_{row}"), message));
    let size = typical(active, &format!("{prefix}_active"))?;
    let total = typical(period, &format!("{prefix}_period"))?;
    if *active.min.get_or_insert(size) != size || *active.max.get_or_insert(size) != size {
        return conflict("active", "a panel has one size; give only `typ`".to_owned());
    }
    if size < 2.0 {
        return conflict("active", format!("a picture needs at least 2 {unit}"));
    }
    if total < size + 2.0 || total > f64::from(LONGEST_PERIOD) {
        return conflict(
            "period",
            format!(
                "the typical period must be at least 2 more than the {size} active {unit}, and at most {LONGEST_PERIOD}"
            ),
        );
    }
    let gap = total - size;
    if blanking.typ.is_some_and(|typ| typ != gap) || !blanking.row("").allows(gap) {
        return conflict(
            "blanking",
            format!(
                "the typical period less the active part is {total} - {size} = {gap} {unit}; correct this row or one of those"
            ),
        );
    }
    match edid {
        None => Ok(Axis::with_plain_porches(size as u32, gap as u32)),
        Some(edid) if f64::from(edid.active) == size => Ok(edid.with_blanking(gap as u32)),
        Some(edid) => conflict(
            "active",
            format!(
                "the EDID says {} {unit}, not {size}; correct this row or remove `edid`",
                edid.active
            ),
        ),
    }
}
