//! Choosing the mode, and finding the nearest one that works when the wanted one does not.

use super::{BoardLimits, ModeSource, Overrides, PlanError, timing_margins};
use crate::mode::LONGEST_PERIOD;
use crate::units::round;
use crate::{Axis, Mode, Panel};

const BITS_PER_PIXEL_ON_A_PAIR: f64 = 7.0;
/// How far the PLL's clock may lie from the wanted one before the user has to choose.
const CLOCK_REACH: f64 = 0.02;
/// With no board, suggested clocks are multiples of this, like an EDID's.
const SUGGESTION_STEP_HZ: u64 = 10_000;
/// The design needs a sync pulse and one more clock or line.
const LEAST_BLANKING: u32 = 2;

pub(super) struct Choice {
    pub mode: Mode,
    pub source: ModeSource,
    pub notes: Vec<String>,
}

pub(super) fn choose(
    panel: &Panel,
    board: Option<&dyn BoardLimits>,
    overrides: &Overrides,
) -> Result<Choice, PlanError> {
    let chooser = Chooser { panel, board, clocks_hz: board.map(BoardLimits::pixel_clocks_hz) };
    let source = overrides.mode.unwrap_or(ModeSource::Typical);
    let problem = match chooser.attempt(source, overrides)? {
        Ok(mode) => return Ok(chooser.choice(mode, source, overrides, None)),
        Err(problem) => problem,
    };
    // A user who set the clock or the blanking is told what is wrong with it, not moved to another mode.
    let is_left_to_us = overrides.mode.is_none()
        && overrides.pixel_clock_mhz.is_none()
        && overrides.h_blanking_clocks.is_none()
        && overrides.v_blanking_lines.is_none();
    if is_left_to_us && let Ok(Ok(mode)) = chooser.attempt(ModeSource::Edid, overrides) {
        let note = format!("The EDID mode is used, as the typical one does not fit: {problem}.");
        return Ok(chooser.choice(mode, ModeSource::Edid, overrides, Some(note)));
    }
    Err(PlanError::OutsideLimit { problem, advice: chooser.advice(source, overrides) })
}

struct Chooser<'a> {
    panel: &'a Panel,
    board: Option<&'a dyn BoardLimits>,
    clocks_hz: Option<Vec<u64>>,
}

impl Chooser<'_> {
    fn base_mode(&self, source: ModeSource) -> Result<Mode, PlanError> {
        match source {
            ModeSource::Typical => Ok(self.panel.typical_mode()),
            ModeSource::Edid => self.panel.edid_mode().ok_or_else(|| {
                PlanError::NotApplicable(format!(
                    "{} has no EDID\n  add `edid` to its file, or use --mode typical",
                    self.panel.name()
                ))
            }),
        }
    }

    /// The mode that `overrides` lead to, or the limit in the way.
    fn attempt(
        &self,
        source: ModeSource,
        overrides: &Overrides,
    ) -> Result<Result<Mode, String>, PlanError> {
        let base = self.base_mode(source)?;
        if overrides.pixel_clock_mhz.is_some_and(|mhz| !(mhz.is_finite() && mhz > 0.0)) {
            return Err(PlanError::NotApplicable(
                "the pixel clock must be a number above zero".to_owned(),
            ));
        }
        Ok(self.apply(base, overrides))
    }

    fn apply(&self, base: Mode, overrides: &Overrides) -> Result<Mode, String> {
        let timing = self.panel.timing();
        let pixel_clock_hz =
            overrides.pixel_clock_mhz.map_or(base.pixel_clock_hz, |mhz| (mhz * 1e6).round() as u64);
        let resize = |axis: Axis, blanking: Option<u32>, row: crate::Row| {
            let blanking = blanking.unwrap_or(axis.blanking());
            self.check_row(&row, blanking.into())?;
            let most = LONGEST_PERIOD - axis.active;
            if !(LEAST_BLANKING..=most).contains(&blanking) {
                let (name, unit) = (row.name, row.unit);
                return Err(format!(
                    "{name} would be {blanking} {unit}; the design can make {LEAST_BLANKING} to {most}"
                ));
            }
            Ok(axis.with_blanking(blanking))
        };
        let wanted = Mode {
            pixel_clock_hz,
            horizontal: resize(
                base.horizontal,
                overrides.h_blanking_clocks,
                timing.h_blanking.row("h_blanking"),
            )?,
            vertical: resize(
                base.vertical,
                overrides.v_blanking_lines,
                timing.v_blanking.row("v_blanking"),
            )?,
        };
        self.check(&wanted, overrides.overclock)?;
        self.with_reachable_clock(wanted, overrides.overclock)
    }

    fn check_row(&self, row: &crate::Row, value: f64) -> Result<(), String> {
        if row.allows(value) {
            return Ok(());
        }
        let symbol = row.symbol.as_ref().map(|symbol| format!(" ({symbol})")).unwrap_or_default();
        let (name, unit, panel, range) = (row.name, row.unit, self.panel.name(), row.range());
        Err(format!("{name}{symbol} would be {} {unit}; {panel} accepts {range}", round(value)))
    }

    fn check(&self, mode: &Mode, overclock: bool) -> Result<(), String> {
        for (row, value) in timing_margins::values(self.panel.timing(), mode) {
            self.check_row(&row, value)?;
        }
        match self.over_rating(mode) {
            Some(problem) if !overclock => Err(problem),
            _ => Ok(()),
        }
    }

    fn over_rating(&self, mode: &Mode) -> Option<String> {
        let board = self.board?;
        let mhz = mode.pixel_clock_mhz();
        // In whole Mb/s, so that 71.43 MHz can be typed for the 71.4286 that is exactly 500.
        let mbps = (mhz * BITS_PER_PIXEL_ON_A_PAIR).round();
        let (title, rated) = (board.title(), board.rated_pair_mbps());
        (mbps > rated).then(|| {
            format!("{} MHz needs {mbps} Mb/s a pair; the {title} is rated for {rated}", round(mhz))
        })
    }

    fn with_reachable_clock(&self, wanted: Mode, overclock: bool) -> Result<Mode, String> {
        let (Some(board), Some(clocks_hz)) = (self.board, &self.clocks_hz) else {
            return Ok(wanted);
        };
        let distance_hz = |hz: u64| hz.abs_diff(wanted.pixel_clock_hz);
        clocks_hz
            .iter()
            .filter(|hz| distance_hz(**hz) as f64 <= CLOCK_REACH * wanted.pixel_clock_hz as f64)
            .map(|&pixel_clock_hz| Mode { pixel_clock_hz, ..wanted })
            .filter(|mode| self.check(mode, overclock).is_ok())
            .min_by_key(|mode| distance_hz(mode.pixel_clock_hz))
            .ok_or_else(|| {
                format!(
                    "the {}'s PLL makes no clock within 2 % of {} MHz that {} accepts",
                    board.title(),
                    round(wanted.pixel_clock_mhz()),
                    self.panel.name()
                )
            })
    }

    fn choice(
        &self,
        mode: Mode,
        source: ModeSource,
        overrides: &Overrides,
        note: Option<String>,
    ) -> Choice {
        let mut notes = Vec::from_iter(note);
        if overrides.overclock {
            notes.extend(self.over_rating(&mode).map(|problem| format!("Overclocked: {problem}.")));
        }
        Choice { mode, source, notes }
    }

    /// Every way out is tried before it is offered.
    fn advice(&self, source: ModeSource, overrides: &Overrides) -> String {
        let works =
            |source, overrides: &Overrides| matches!(self.attempt(source, overrides), Ok(Ok(_)));
        let mut ways = self.nearest_single_changes(source, overrides);
        if ways.is_empty() {
            ways.extend(self.nearest_with_own_blanking(source, overrides));
        }
        let plain = Overrides { overclock: overrides.overclock, ..Overrides::default() };
        if let Some(edid) = self.panel.edid_mode().filter(|_| source != ModeSource::Edid) {
            let flag = format!("--mode edid ({} MHz)", edid.pixel_clock_mhz());
            if works(ModeSource::Edid, overrides) {
                ways.push(flag);
            } else if ways.is_empty() && works(ModeSource::Edid, &plain) {
                ways.push(format!("{flag} with no other override"));
            }
        }
        if works(source, &Overrides { overclock: true, ..overrides.clone() }) {
            ways.push("--overclock to run the pads over their rating".to_owned());
        }
        if ways.is_empty() {
            let clock = self.panel.timing().pixel_clock.row("pixel_clock");
            return format!(
                "no nearby setting works: {} accepts {}, so try less blanking with another clock, or a faster board",
                self.panel.name(),
                clock.range()
            );
        }
        format!("nearest that works: {}", ways.join(", or "))
    }

    fn nearest_single_changes(&self, source: ModeSource, overrides: &Overrides) -> Vec<String> {
        let Ok(base) = self.base_mode(source) else { return Vec::new() };
        let nearest_blanking = |wanted: u32, set: fn(&mut Overrides, u32)| {
            let mut candidates: Vec<u32> = (LEAST_BLANKING..LONGEST_PERIOD).collect();
            candidates.sort_by_key(|blanking| blanking.abs_diff(wanted));
            candidates.into_iter().find(|&blanking| {
                let mut changed = overrides.clone();
                set(&mut changed, blanking);
                self.apply(base, &changed).is_ok()
            })
        };
        let h_wanted = overrides.h_blanking_clocks.unwrap_or(base.horizontal.blanking());
        let v_wanted = overrides.v_blanking_lines.unwrap_or(base.vertical.blanking());
        let h_blanking = nearest_blanking(h_wanted, |o, clocks| o.h_blanking_clocks = Some(clocks));
        let v_blanking = nearest_blanking(v_wanted, |o, lines| o.v_blanking_lines = Some(lines));
        [
            self.nearest_clock_mhz(base, overrides).map(|mhz| format!("--pixel-clock {mhz}")),
            h_blanking.map(|clocks| format!("--h-blanking {clocks}")),
            v_blanking.map(|lines| format!("--v-blanking {lines}")),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// For when several overrides are wrong at once.
    fn nearest_with_own_blanking(
        &self,
        source: ModeSource,
        overrides: &Overrides,
    ) -> Option<String> {
        let base = self.base_mode(source).ok()?;
        let own_blanking =
            Overrides { h_blanking_clocks: None, v_blanking_lines: None, ..overrides.clone() };
        let mhz = self.nearest_clock_mhz(base, &own_blanking)?;
        let (clocks, lines) = (base.horizontal.blanking(), base.vertical.blanking());
        Some(format!("--pixel-clock {mhz} --h-blanking {clocks} --v-blanking {lines}"))
    }

    fn nearest_clock_mhz(&self, base: Mode, overrides: &Overrides) -> Option<f64> {
        let wanted_mhz = overrides.pixel_clock_mhz.unwrap_or(base.pixel_clock_mhz());
        let limit = &self.panel.timing().pixel_clock;
        let clocks_hz = self.clocks_hz.clone().unwrap_or_else(|| {
            let steps =
                |mhz: Option<f64>| (mhz.unwrap_or_default() * 1e6) as u64 / SUGGESTION_STEP_HZ;
            (steps(limit.min).max(1)..=steps(limit.max) + 1)
                .map(|step| step * SUGGESTION_STEP_HZ)
                .collect()
        });
        let mut candidates: Vec<f64> =
            clocks_hz.iter().map(|hz| (*hz as f64 / 1e4).round() / 100.0).collect();
        // Clamped so that an absurd request still tells the candidates apart.
        let wanted_mhz = wanted_mhz.min(limit.max.unwrap_or(wanted_mhz));
        candidates.sort_by(|a, b| (a - wanted_mhz).abs().total_cmp(&(b - wanted_mhz).abs()));
        candidates.into_iter().find(|&mhz| {
            self.apply(base, &Overrides { pixel_clock_mhz: Some(mhz), ..overrides.clone() }).is_ok()
        })
    }
}
