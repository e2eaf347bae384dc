//! Builds a mode from whichever timing figures a format states. Redundant figures, such as a total and its parts, must
//! agree with each other.

use std::collections::BTreeMap;

use super::description::{Description, Found};
use crate::Axis;
use crate::mode::{LONGEST_DESCRIBED_PERIOD, StatedAxis, StatedMode};

/// The relative error allowed in a rate that a tool computed. Only rounding separates such a rate from
/// the rate that we compute.
const COMPUTED_RATE_TOLERANCE: f64 = 0.01;
/// A nominal rate within this relative error gets no warning. People write "60 Hz" for anything from about 59 to 61.
const NOMINAL_RATE_TOLERANCE: f64 = 0.025;
/// A nominal rate beyond this relative error is rejected. The limit is wide because boards round the pixel
/// clock to a frequency that they can generate.
const NOMINAL_RATE_LIMIT: f64 = 0.1;

/// One timing parameter of an axis: of a line (horizontal) or of a frame (vertical).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Active,
    FrontPorch,
    Sync,
    BackPorch,
    /// From the start of the sync pulse to the picture.
    SyncAndBackPorch,
    /// From the start of the picture to the start of the sync pulse.
    SyncStart,
    /// From the start of the picture to the end of the sync pulse.
    SyncEnd,
    Blanking,
    Total,
    /// The border width on each side of the picture. Borders are sent as blanking.
    Border,
    /// 1 if the sync pulse is active high.
    IsPositive,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    H(Part),
    V(Part),
    ClockHz,
    /// A frame rate that a tool computed.
    FrameRateHz,
    /// A nominal frame rate that a person wrote. 0 means that none was given.
    NominalRateHz,
    LineRateHz,
    IsInterlaced,
    IsDoubleScanned,
}

#[derive(Default)]
pub struct Figures {
    values: BTreeMap<Key, f64>,
    /// The minimum and maximum of each figure that has both.
    limits: BTreeMap<Key, [f64; 2]>,
    /// Whether the stated back porch may include the sync pulse, as in some datasheets. If set, the stated total is
    /// used to decide whether the pulse is included.
    pub may_count_sync_twice: bool,
    /// Whether the format's driver ignores the nominal frame rate. If so, even a very wrong rate gets only a warning.
    pub is_rate_unused: bool,
}

impl Figures {
    pub fn get(&self, key: Key) -> Option<f64> {
        self.values.get(&key).copied()
    }

    fn nonzero(&self, key: Key) -> Option<f64> {
        self.get(key).filter(|value| *value != 0.0)
    }

    pub fn set(&mut self, key: Key, value: f64) {
        self.values.insert(key, value);
    }

    pub fn remove(&mut self, key: Key) {
        self.values.remove(&key);
    }

    pub fn set_limits(&mut self, key: Key, limits: [f64; 2]) {
        self.limits.insert(key, limits);
    }

    /// Sets the pixel clock from its period, as the framebuffer formats give it. A period of 0 is ignored. If the clock
    /// is already set, only checks that the period agrees. U-Boot may give both a period and a frequency in kHz, and
    /// the frequency is more exact.
    pub fn set_clock_period(&mut self, picoseconds: f64) -> Result<(), String> {
        match self.nonzero(Key::ClockHz) {
            _ if picoseconds == 0.0 => {}
            None => self.set(Key::ClockHz, 1e12 / picoseconds),
            Some(hz) if (hz * picoseconds / 1e12 - 1.0).abs() > COMPUTED_RATE_TOLERANCE => {
                return Err(format!(
                    "the clock is given as {} kHz and as a period of {picoseconds} ps, which disagree; delete the wrong one",
                    hz / 1e3
                ));
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// Sets the sync polarities and the scan flags from the `sync` and `vmode` bit fields of Linux's `fb.h`.
    pub fn set_framebuffer_flags(&mut self, sync: u64, vmode: u64) {
        for (key, is_set) in [
            (Key::H(Part::IsPositive), sync & 1),
            (Key::V(Part::IsPositive), sync & 2),
            (Key::IsInterlaced, vmode & 1),
            (Key::IsDoubleScanned, vmode & 2),
        ] {
            self.set(key, f64::from(is_set != 0));
        }
    }

    pub fn has_size(&self) -> bool {
        [Key::H, Key::V].iter().any(|axis| self.get(axis(Part::Active)).is_some())
    }

    /// Sets the active size to `size_px` on each axis where it is neither stated nor implied by a total and a blanking.
    /// `size_px` is a resolution found elsewhere in the text.
    pub fn set_missing_size(&mut self, size_px: Option<[f64; 2]>) {
        for (axis, size_px) in [Key::H, Key::V].into_iter().zip(size_px.into_iter().flatten()) {
            let has = |part| self.get(axis(part)).is_some();
            if !(has(Part::Active) || has(Part::Total) && has(Part::Blanking)) {
                self.set(axis(Part::Active), size_px);
            }
        }
    }

    /// Doubles the clock and the horizontal counts. Use it when a dual-link panel's table gives the
    /// figures for one link.
    pub fn double_the_line(&mut self) {
        let is_of_line = |key: &Key| matches!(key, Key::H(_) | Key::ClockHz);
        let values = self.values.iter_mut().filter(|(key, _)| is_of_line(key));
        let limits = self.limits.iter_mut().filter(|(key, _)| is_of_line(key));
        let limits = limits.flat_map(|(_, limits)| limits);
        values.map(|(_, value)| value).chain(limits).for_each(|value| *value *= 2.0);
    }

    pub fn describe(&self, kind: &'static str, name: &str) -> Found {
        let refusal = |cause: String| {
            format!("the {kind}'s timing {cause}; correct it, or give another description")
        };
        if self.nonzero(Key::IsDoubleScanned).is_some() {
            return Err(refusal("is double-scanned, and a panel takes each line once".to_owned()));
        }
        let mut notes = Vec::new();
        let horizontal = self.axis(Key::H, "horizontal", &mut notes).map_err(refusal)?;
        let vertical = self.axis(Key::V, "vertical", &mut notes).map_err(refusal)?;
        let frame_px = (horizontal.active + horizontal.blanking) as f64
            * (vertical.active + vertical.blanking) as f64;
        let nominal_hz = self.nonzero(Key::NominalRateHz);
        let stated_clock_hz = self.nonzero(Key::ClockHz);
        let clock_hz = stated_clock_hz
            .or(nominal_hz.map(|hz| hz * frame_px))
            .ok_or_else(|| refusal("has no pixel clock".to_owned()))?;
        let stated = StatedMode {
            pixel_clock_hz: clock_hz.round() as u64,
            is_interlaced: self.nonzero(Key::IsInterlaced).is_some(),
            horizontal,
            vertical,
        };
        let mut description = Description::of_stated(kind, name, stated)?;
        let mode = description.mode;
        if let Some(hz) = nominal_hz.filter(|_| stated_clock_hz.is_none()) {
            description.warnings.push(format!(
                "The {kind} has no pixel clock, so it is worked out from the totals and {hz} Hz."
            ));
        }
        let nominal_limit = if self.is_rate_unused { f64::INFINITY } else { NOMINAL_RATE_LIMIT };
        for (stated_hz, real_hz, what, [tolerance, limit]) in [
            (
                self.get(Key::FrameRateHz),
                mode.frame_rate_hz(),
                "frames",
                [COMPUTED_RATE_TOLERANCE; 2],
            ),
            (
                self.get(Key::LineRateHz),
                1e3 * mode.line_rate_khz(),
                "lines",
                [COMPUTED_RATE_TOLERANCE; 2],
            ),
            (nominal_hz, mode.frame_rate_hz(), "frames", [NOMINAL_RATE_TOLERANCE, nominal_limit]),
        ] {
            let Some(stated_hz) = stated_hz else { continue };
            // Some tools print only whole hertz, rounded down.
            let error =
                if stated_hz == real_hz.floor() { 0.0 } else { (real_hz / stated_hz - 1.0).abs() };
            let mismatch = format!(
                "states {stated_hz:.2} {what} a second, but its clock and totals give {real_hz:.2}"
            );
            if error > limit {
                return Err(refusal(mismatch));
            } else if error > tolerance {
                description.warnings.push(format!("The {kind} {mismatch}. Those are used."));
            }
        }
        let clock_limits = self.limits.get(&Key::ClockHz).copied();
        description.pixel_clock_hz = range(clock_limits, mode.pixel_clock_hz as f64);
        description.h_blanking_clocks = self.blanking_range(Key::H, mode.horizontal);
        description.v_blanking_lines = self.blanking_range(Key::V, mode.vertical);
        description.notes = notes;
        Ok(description)
    }

    fn axis(
        &self,
        key: fn(Part) -> Key,
        name: &str,
        notes: &mut Vec<String>,
    ) -> Result<StatedAxis, String> {
        use Part::*;
        let mut counts = BTreeMap::new();
        for (&stated, &value) in &self.values {
            let part = match stated {
                Key::H(part) | Key::V(part) if stated == key(part) && part != IsPositive => part,
                _ => continue,
            };
            if value.fract() != 0.0 || value.abs() > f64::from(u32::MAX) {
                return Err(format!(
                    "has {value} as a {name} count, which is no whole number in range"
                ));
            }
            counts.insert(part, value as i64);
        }
        let get = |part| counts.get(&part).copied();
        let minus = |a: Option<i64>, b: Option<i64>| Some(a? - b?);
        let lacks = |what: &str| format!("has no {name} {what}");
        let active =
            get(Active).or(minus(get(Total), get(Blanking))).ok_or_else(|| lacks("size"))?;
        let border = get(Border).unwrap_or(0);
        let front =
            get(FrontPorch).or(minus(get(SyncStart), Some(active))).map(|front| front + border);
        let sync = get(Sync).or(minus(get(SyncEnd), get(SyncStart)));
        let mut back = get(BackPorch).map(|back| back + border);
        let of_total = minus(get(Total), Some(active));
        if let Some((of_total, blanking)) = of_total.zip(get(Blanking)).filter(|(a, b)| a != b) {
            return Err(format!(
                "has a {name} total of {}, but {active} active and {blanking} blank make {}",
                active + of_total,
                active + blanking
            ));
        }
        let blanking = of_total.or(get(Blanking));

        let mut lead = get(SyncAndBackPorch);
        if self.may_count_sync_twice
            && back.is_some()
            && back == minus(blanking, front)
            && sync != Some(0)
        {
            lead = back.take();
            notes.push(format!(
                "The {name} total shows that the back porch includes the sync pulse."
            ));
        }
        // If the back porch is not stated, it is `lead` (sync + back porch) minus the sync width. If only the total is
        // known, the `match` below guesses the sync position. That is harmless on a DE-mode panel, which ignores the sync
        // pulse.
        back = back.or(minus(lead, sync));
        let (front, sync, blanking) = match (front, sync, back, blanking) {
            (Some(front), Some(sync), Some(back), Some(blanking))
                if front + sync + back != blanking =>
            {
                return Err(format!(
                    "has a {name} total of {}, but its parts make {active} + {front} + {sync} + {back} = {}",
                    active + blanking,
                    active + front + sync + back
                ));
            }
            (.., Some(..0), _) if lead.is_some() => {
                return Err(format!(
                    "has a {name} sync pulse that is longer than the back porch that includes it"
                ));
            }
            (Some(front), Some(sync), Some(back), None) => (front, sync, front + sync + back),
            (Some(front), Some(sync), _, Some(blanking)) => (front, sync, blanking),
            (None, Some(sync), Some(back), Some(blanking)) => {
                (blanking - sync - back, sync, blanking)
            }
            (Some(front), None, Some(back), Some(blanking)) => {
                (front, blanking - front - back, blanking)
            }
            (.., Some(blanking)) => {
                notes.push(format!(
                    "The {name} sync pulse's place is not given, so it is assumed. A panel that follows DE alone ignores it."
                ));
                let quarter = (blanking / 4).max(1);
                (quarter.min(blanking - 1).max(0), quarter, blanking)
            }
            (None, ..) => return Err(lacks("front porch, and no total")),
            (_, None, ..) => return Err(lacks("sync width, and no total")),
            _ => return Err(lacks("back porch, and no total")),
        };
        let count = |value: i64, what: &str| {
            u64::try_from(value).map_err(|_| format!("leaves a {name} {what} of {value}"))
        };
        Ok(StatedAxis {
            active: count(active, "size")?,
            blanking: count(blanking, "blanking")?,
            front_porch: count(front, "front porch")?,
            sync: count(sync, "sync width")?,
            sync_positive: self.nonzero(key(IsPositive)).is_some(),
        })
    }

    /// Returns the blanking's limits: the intersection of its stated limits and the limits that the total
    /// implies. If neither is stated, the limits of the porches and the sync are summed.
    fn blanking_range(&self, key: fn(Part) -> Key, axis: Axis) -> Option<[u64; 2]> {
        let limits = |part| self.limits.get(&key(part)).copied();
        let of_total =
            limits(Part::Total).map(|limits| limits.map(|total| total - f64::from(axis.active)));
        let stated = [limits(Part::Blanking), of_total].into_iter().flatten();
        let stated = stated.reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]);
        let parts = [
            (Part::FrontPorch, axis.front_porch),
            (Part::Sync, axis.sync),
            (Part::BackPorch, axis.back_porch),
        ];
        let of_parts = [0, 1].map(|side| {
            parts
                .iter()
                .map(|(part, typical)| {
                    limits(*part).map_or(f64::from(*typical), |limits| limits[side])
                })
                .sum()
        });
        let most = f64::from(LONGEST_DESCRIBED_PERIOD);
        range(Some(stated.unwrap_or(of_parts).map(|count| count.min(most))), axis.blanking().into())
    }
}

/// Returns `limits` widened to include `typical`. Returns `None` if there are no limits, or min equals max.
fn range(limits: Option<[f64; 2]>, typical: f64) -> Option<[u64; 2]> {
    let [min, max] = limits?;
    let [min, max] = [min.min(typical), max.max(typical)].map(|limit| limit.round() as u64);
    (min < max).then_some([min, max])
}
