//! The result of a wire check: the table of readings, and the faults found.

use paneldrive_spec::Basis;
use serde::Serialize;

use super::checklist::Checklist;
use super::circuit::Span;
use super::diagnosis::{Diagnosis, Explanation, has_millivolts};
use super::duty::{Duty, RATED_SHARE};
use super::expectation::{COARSE_ERROR_VOLTS, Evidence};
use super::faults::Fault;
use super::findings::{FaultKind, Finding, Wording, listed, net_name};
use super::plug::{LEAST_HIGH_SHARE, NOMINAL_SHARE, Net};
use super::readings::Readings;
use super::steps::{Probe, Spot};
use crate::adapter::wiring::parts::resistor;
use crate::adapter::wiring::{BLIND_GUARD, LOAD_OHMS};

/// The minimum swing for computing a duty cycle. The swing is the clock pair's differential voltage for a steady 1
/// minus its differential voltage for a steady 0.
const LEAST_SWING_VOLTS: f64 = 0.5;
/// The allowed common-mode shift while the pair toggles. Unequal rise and fall delays cause a small shift.
const COMMON_MODE_SLACK_VOLTS: f64 = 0.2;

/// One row of the results table: a reading, its limits and whether it passed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The step's name.
    pub step: String,
    /// The pin's number or name. It is `others` for the highest reading among the pins that the step should not drive.
    pub pin: String,
    /// The pin's function on the panel.
    pub purpose: String,
    /// The lowest voltage that this reading can have if the adapter has no fault.
    pub least_volts: f64,
    /// The highest voltage that this reading can have if the adapter has no fault.
    pub most_volts: f64,
    /// False if the description gives no limits for this supply. The row then fails, and its range is meaningless.
    pub has_limit: bool,
    /// The measured voltage, or `None` if the reading was not taken.
    pub volts: Option<f64>,
    /// Whether the reading passed.
    /// A reading that is within range still fails if it disagrees with the other readings of the same LVDS pair.
    pub passed: bool,
}

/// The result of a wire check.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether every reading was taken and passed, and no fault was found.
    pub passed: bool,
    /// A row for every reading on the checklist, and for each extra reading that the user took.
    pub readings: Vec<Row>,
    /// The faults found.
    pub faults: Vec<Finding>,
    /// The bit clock's duty cycle. Only measured on a board with DDR pads and a fault-free clock pair.
    pub duty: Option<Duty>,
    /// Further notes for the user, such as which limits are assumed.
    pub notes: Vec<String>,
}

impl Checklist {
    /// Checks `readings` against their limits, and diagnoses any faults.
    pub fn judge(&self, readings: &Readings) -> Verdict {
        let diagnosis = Diagnosis::new(&self.plug, &self.steps, readings);
        let found = diagnosis.explain();
        let crossed = |found: &Explanation| {
            if let Fault::Crossed(lane) = found.fault { Some(lane) } else { None }
        };
        let wording =
            Wording { plug: &self.plug, crossed: found.iter().filter_map(crossed).collect() };
        let all = || found.iter().map(|found| &found.fault);
        let describe = |found: &Explanation| {
            let rivals = found.rivals.iter().filter(|rival| all().all(|fault| fault != *rival));
            let rivals = rivals.filter_map(|rival| wording.of(rival));
            Some(Finding {
                alternatives: rivals.map(|rival| rival.cause).collect(),
                to_confirm: found.test.map(|probe| self.name_of(probe)),
                ..wording.of(&found.fault)?
            })
        };
        let mut faults = Vec::from_iter(found.iter().filter_map(describe));
        faults.extend(self.unexplained(&diagnosis.misfits(&diagnosis.with(all()))));

        let harmless = Vec::from_iter(all().filter(|fault| wording.of(fault).is_none()));
        let intended = diagnosis.with(harmless.iter().copied());
        let mut failed = blamed(&diagnosis.misfits(&intended));
        let duty = match self.duty(readings) {
            Some(Err(finding)) => {
                failed.extend(self.duty_probes().into_iter().flat_map(|probes| probes[2]));
                // Report the duty cycle finding only if no other fault was found. Another fault, such as a miswired
                // clock pair, could be the real cause.
                faults.extend(faults.is_empty().then_some(*finding));
                None
            }
            duty => duty.and_then(Result::ok),
        };
        faults.extend(duty.as_ref().filter(|duty| !duty.passed()).map(narrow_bit));
        faults.extend(self.unknown_limits());

        let row = |probe: Probe| {
            let (span, volts) = (self.span(&diagnosis, &intended, probe), readings.volts(probe));
            Row {
                step: self.steps[probe.step].name.clone(),
                pin: self.pin_of(probe).to_owned(),
                purpose: match probe.spot {
                    Spot::Point(point) => self.plug.points[point].purpose.clone(),
                    Spot::Others => "highest of the rest".to_owned(),
                },
                least_volts: span.printed()[0],
                most_volts: span.printed()[1],
                has_limit: self.has_limit(probe),
                volts,
                passed: volts.is_some() && self.has_limit(probe) && !failed.contains(&probe),
            }
        };
        let rows = Vec::from_iter(self.probes_with(readings).into_iter().map(row));
        let passed = faults.is_empty() && rows.iter().all(|row| row.passed);
        let notes = self.overloaded_switches(readings).chain(self.notes(&harmless)).collect();
        Verdict { passed, readings: rows, faults, duty, notes }
    }

    /// Warns of a supply that may suit the panel but is too high for the load switch that `wiring` names.
    /// It is not a fault, because the adapter may have another switch.
    fn overloaded_switches(&self, readings: &Readings) -> impl Iterator<Item = String> {
        [Net::Vdd, Net::Vled].into_iter().filter_map(|net| {
            let (switch, points) = (self.plug.switch_of(net)?, self.plug.points_of(net));
            let is_on_net = |probe: &Probe| matches!(probe.spot, Spot::Point(point) if points.contains(&point));
            let probes = self.probes_with(readings).into_iter().filter(is_on_net);
            let volts = probes.filter_map(|probe| readings.volts(probe)).reduce(f64::max)?;
            let may_suit_panel = self.plug.supply_volts(net).is_none_or(|[_, most]| volts <= most);
            (volts > switch.input_volts[1] && may_suit_panel).then(|| {
                format!(
                    "WARNING: {} is at {volts} V, and a {} takes at most {} V. Lower the supply, unless you fitted a switch that is rated for it.",
                    net_name(net), switch.part_number, switch.input_volts[1]
                )
            })
        })
    }

    pub(super) fn unknown_limits(&self) -> Vec<Finding> {
        let supplies = [(Net::Vdd, "--vdd VOLTS"), (Net::Vled, "--vled VOLTS")];
        let finding = |(net, flag)| {
            let points = self.plug.points_of(net);
            (!points.is_empty() && self.plug.supply_volts(net).is_none()).then(|| Finding {
                pins: points.into_iter().map(|point| self.plug.points[point].name.clone()).collect(),
                ..Finding::new(
                    FaultKind::UnknownLimit,
                    format!("the description gives no limits for {}", net_name(net)),
                    format!("Find them in the panel's datasheet, and add {flag} or MIN-MAX to `wire-check`. Saved readings can be judged again with it."),
                )
            })
        };
        supplies.into_iter().filter_map(finding).collect()
    }

    fn unexplained(&self, misfits: &[Evidence]) -> Option<Finding> {
        let mut probes = blamed(misfits);
        probes.sort_by_key(|probe| (probe.step, self.pin_of(*probe)));
        probes.dedup();
        let mut pins = Vec::from_iter(probes.iter().map(|probe| self.pin_of(*probe).to_owned()));
        pins.sort();
        pins.dedup();
        let names = listed(probes.iter().map(|probe| format!("`{}`", self.name_of(*probe))));
        let fix = "Mend anything else first, and measure them again. If they stay, switch off and hold each part on those pins against `paneldrive wiring` with an ohmmeter.";
        let finding = Finding::new(
            FaultKind::Unexplained,
            format!("no single fault explains the readings {names}"),
            fix.to_owned(),
        );
        (!probes.is_empty()).then_some(Finding { pins, ..finding })
    }

    /// Computes duty = (mean - zero) / (one - zero). The terms are the clock pair's differential voltages while it
    /// toggles (mean), holds a 0 and holds a 1. Using differential voltages cancels the offset that unequal rise and
    /// fall times add to both legs.
    fn duty(&self, readings: &Readings) -> Option<Result<Duty, Box<Finding>>> {
        let volts = self
            .duty_probes()?
            .map(|[plus, minus]| readings.volts(plus).zip(readings.volts(minus)));
        let [one, zero, mean] = [volts[0]?, volts[1]?, volts[2]?];
        let (across, common) = (
            |(plus, minus): (f64, f64)| plus - minus,
            |(plus, minus): (f64, f64)| (plus + minus) / 2.0,
        );
        let share = (across(mean) - across(zero)) / (across(one) - across(zero));
        let is_believable = (across(one) - across(zero)).abs() > LEAST_SWING_VOLTS
            && (common(mean) - (common(one) + common(zero)) / 2.0).abs() < COMMON_MODE_SLACK_VOLTS
            && Span { least: RATED_SHARE[0], most: RATED_SHARE[1] }.widened(0.0, 0.01).holds(share);
        let duty_at = |share| Duty::new(share, self.pixel_clock_hz, &self.panel, &self.plug.board);
        // `doubt` is the worst-case duty cycle error from readings that have only 10 mV resolution. It is 0 if the
        // readings show millivolts.
        let is_fine = |(plus, minus): (f64, f64)| has_millivolts(plus) || has_millivolts(minus);
        let error_volts = |is_fine: bool| if is_fine { 0.0 } else { 2.0 * COARSE_ERROR_VOLTS };
        let doubt = (error_volts(is_fine(mean)) + error_volts(is_fine(one) || is_fine(zero)))
            / (across(one) - across(zero)).abs();
        Some(
            if is_believable
                && duty_at(share).passed()
                && !duty_at(share.min(1.0 - share) - doubt).passed()
            {
                Err(Box::new(Finding::new(
                FaultKind::CoarseReading,
                "readings to a hundredth of a volt cannot show that the narrowest bit is long enough".to_owned(),
                "Take the steps `clock+`, `clock-` and `duty` again on a range that shows millivolts.".to_owned(),
            )))
            } else if is_believable {
                Ok(duty_at(share))
            } else {
                Err(Box::new(Finding::new(
                FaultKind::Unexplained,
                "the readings of step `duty` give no duty cycle within the PLL's rated 35 to 65 %".to_owned(),
                "Measure them again with 10 k\u{3a9} at the tip of the red probe, as the fast signal can upset a meter. If they stay, build the wire check with a lower --pixel-clock.".to_owned(),
            )))
            },
        )
    }

    fn notes(&self, harmless: &[&Fault]) -> Vec<String> {
        let mut notes = Vec::from_iter(self.plug.is_cable().then(|| BLIND_GUARD.to_owned()));
        if self.plug.checks_edid() && harmless.contains(&&Fault::NoEdidWires) {
            notes.push("The EDID wires are left out, which is allowed. Without them the design cannot tell whether a panel is plugged in.".to_owned());
        }
        notes.extend(self.plug.has_true_lvds.then(|| {
            format!(
                "Take the {} resistors out before you plug the panel in, which has its own.",
                resistor(LOAD_OHMS)
            )
        }));
        notes.extend(self.assumptions());
        notes
    }

    /// Returns a note for each limit that is assumed rather than taken from the datasheet.
    fn assumptions(&self) -> Vec<String> {
        let (led, mut notes) = (self.panel.backlight().led(), Vec::new());
        let vled = led.and_then(|led| led.supply_voltage.as_ref());
        for (net, limit) in [(Net::Vdd, self.panel.supply().voltage.as_ref()), (Net::Vled, vled)] {
            let Some((limit, [least, most])) = limit.zip(self.plug.supply_volts(net)) else {
                continue;
            };
            let reason = match &limit.basis {
                _ if limit.min.and(limit.max).is_none() => {
                    format!(
                        "only a nominal voltage is known, and the {} % about it is our own",
                        100.0 * NOMINAL_SHARE
                    )
                }
                Basis::Assumed(reason) => reason.to_string(),
                _ => continue,
            };
            notes.push(format!(
                "The limits for {}, {least:.2} to {most:.2} V, are assumed: {reason}.",
                net_name(net)
            ));
        }
        let high = led.map(|led| led.logic_high.clone().unwrap_or_default());
        notes.extend(high.and_then(|high| match (high.min, high.max, self.plug.shifted_volts()) {
            (_, None, None) => Some("The description gives no upper limit for the backlight's inputs, so 3.3 V is assumed to suit them. See that the datasheet allows it.".to_owned()),
            (None, _, Some(_)) | (_, None, Some(_)) => Some(format!(
                "The description gives one limit for the backlight's inputs. The other is our own: the least is {} % of the most.",
                100.0 * LEAST_HIGH_SHARE
            )),
            _ => None,
        }));
        notes
    }
}

/// Returns the readings to mark as failed. If the difference between two readings is out of range, both readings are
/// marked, unless one of them is already out of range by itself. Then the difference is ignored.
fn blamed(misfits: &[Evidence]) -> Vec<Probe> {
    let is_wrong_alone =
        |probe| misfits.iter().any(|misfit| misfit.less.is_none() && misfit.probe == probe);
    let telling = misfits
        .iter()
        .filter(|misfit| misfit.less.is_none() || !misfit.probes().any(is_wrong_alone));
    telling.flat_map(Evidence::probes).collect()
}

fn narrow_bit(duty: &Duty) -> Finding {
    let Duty {
        percent,
        narrowest_bit_ns,
        needed_bit_ns,
        narrowest_bit_then_ns: then_ns,
        flags,
        ..
    } = duty;
    let fix = if then_ns >= needed_bit_ns {
        format!(
            "Add {flags} to `build`, which should make it {then_ns} ns. Check again with those flags, as the duty cycle can move with the clock."
        )
    } else if flags.is_empty() {
        "The panel allows no slower clock. It may still work; a board with true LVDS does not have this limit.".to_owned()
    } else {
        format!(
            "No legal clock is slow enough. The slowest gives {then_ns} ns and may still work: add {flags} to `build`. A board with true LVDS does not have this limit."
        )
    };
    let cause = format!(
        "a duty cycle of {percent} % leaves the narrowest bit {narrowest_bit_ns} ns, and the panel is taken to need {needed_bit_ns}"
    );
    Finding {
        flags: Some(flags.clone()).filter(|flags| !flags.is_empty()),
        ..Finding::new(FaultKind::NarrowBit, cause, fix)
    }
}
