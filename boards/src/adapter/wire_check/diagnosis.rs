//! Finds the fewest faults that explain the readings, and the next reading that best rules out other faults.

use std::collections::BTreeSet;

use paneldrive_hdl::wire_check::Order;
use paneldrive_spec::Lane;

use super::circuit::{Adapter, Span};
use super::expectation::{COARSE_ERROR_VOLTS, Evidence, Expectation};
use super::faults::{self, Fault};
use super::plug::{Net, Plug};
use super::readings::Readings;
use super::steps::{Probe, Spot, Step, index_of};
use crate::board::pins::LOGIC_VOLTS;

/// The plausible range of the measured 3.3 V rail.
/// A measurement outside this range is not used to scale the expected voltages.
const BELIEVABLE_RAIL_VOLTS: Span = Span { least: 2.9, most: 3.7 };
const UNMEASURED_RAIL_SHARE: f64 = 0.05;
/// The fewest failed readings for which a reversed or shifted plug is considered.
const LEAST_MISFITS_OF_A_WHOLE_PLUG: usize = 6;
/// The maximum number of alternative faults that are compared when choosing the next reading.
/// Any further alternatives are ruled out by later readings.
const MOST_RIVALS_WEIGHED: usize = 12;
/// A net that reads less than this voltage is diagnosed as an open wire, not as a wrong level.
const LEAST_LEVEL_VOLTS: f64 = 0.3;

pub fn has_millivolts(volts: f64) -> bool {
    (volts * 1e3).round() % 10.0 != 0.0
}

pub struct Explanation {
    pub fault: Fault,
    /// Other faults that explain the readings equally well, the likeliest first.
    pub rivals: Vec<Fault>,
    /// An untaken reading that would distinguish `fault` from its alternatives.
    pub test: Option<Probe>,
}

pub struct Diagnosis<'a> {
    plug: &'a Plug,
    readings: &'a Readings,
    pub expectation: Expectation<'a>,
    pub sound: Adapter<'a>,
    pub evidence: Vec<Evidence>,
}

impl<'a> Diagnosis<'a> {
    pub fn new(plug: &'a Plug, steps: &'a [Step], readings: &'a Readings) -> Self {
        let probe = |step, point| Probe { step, spot: Spot::Point(point) };
        let rail_volts = readings.volts(probe(0, plug.points_of(Net::Rail)[0]));
        let rail_volts = rail_volts.filter(|volts| BELIEVABLE_RAIL_VOLTS.holds(*volts));
        let is_steady = |probe: &Probe| !matches!(steps[probe.step].order, Order::Alternate(_));
        let taken = readings.taken().filter(|(probe, _)| is_steady(probe));
        let mut evidence =
            Vec::from_iter(taken.map(|(probe, volts)| Evidence { probe, less: None, volts }));
        let is_leg = |point: usize| plug.points[point].net.and_then(Net::lane).is_some();
        let of_legs = evidence.iter().filter(|evidence| evidence.points().any(is_leg));
        let is_fine = of_legs.into_iter().any(|evidence| has_millivolts(evidence.volts));
        for lane in plug.lvds.lanes() {
            let [plus, minus] = plug.pair(lane);
            let [one, zero] =
                [Order::Plus(lane), Order::Minus(lane)].map(|order| index_of(steps, order));
            let swings =
                [(probe(one, plus), probe(one, minus)), (probe(zero, minus), probe(zero, plus))];
            let at_rest = (probe(0, minus), probe(0, plus));
            for (probe, less) in swings.into_iter().chain([(swings[0].0, swings[1].0), at_rest]) {
                let both = readings.volts(probe).zip(readings.volts(less));
                evidence.extend(both.map(|(a, b)| Evidence {
                    probe,
                    less: Some(less),
                    volts: a - b,
                }));
            }
        }
        // A reading over many pins is the slowest to predict, so it is checked last.
        evidence.sort_by_key(|evidence| evidence.probe.spot == Spot::Others);
        let rail_share = if rail_volts.is_some() { 0.0 } else { UNMEASURED_RAIL_SHARE };
        Self {
            plug,
            readings,
            expectation: Expectation {
                steps,
                rail_share,
                meter_volts: if is_fine { 0.0 } else { COARSE_ERROR_VOLTS },
            },
            sound: Adapter::sound(plug, rail_volts.unwrap_or(LOGIC_VOLTS)),
            evidence,
        }
    }

    pub fn with<'f>(&self, faults: impl IntoIterator<Item = &'f Fault>) -> Adapter<'a> {
        let mut adapter = self.sound.clone();
        faults.into_iter().for_each(|fault| fault.apply(&mut adapter));
        adapter
    }

    pub fn misfits(&self, adapter: &Adapter<'_>) -> Vec<Evidence> {
        let evidence = self.evidence.iter().copied();
        evidence.filter(|evidence| !self.expectation.fits(adapter, evidence)).collect()
    }

    /// Diagnoses greedily: repeatedly picks the fault that explains the most readings and contradicts none.
    pub fn explain(&self) -> Vec<Explanation> {
        if let Some(faults) = self.whole_plug() {
            return faults
                .into_iter()
                .map(|fault| Explanation { fault, rivals: Vec::new(), test: None })
                .collect();
        }
        let (mut adapter, mut found) = (self.sound.clone(), Vec::new());
        loop {
            let mut best = self.best_faults(&adapter).into_iter();
            let Some(fault) = best.next() else { break };
            let (before, rivals) = (adapter.clone(), Vec::from_iter(best));
            fault.apply(&mut adapter);
            let test = self.test_between(&before, &fault, &rivals);
            found.push(Explanation { fault, rivals, test });
        }
        // Drop any fault whose pins still have unexplained readings, since a partial diagnosis would mislead.
        let left = Vec::from_iter(self.misfits(&adapter).iter().flat_map(Evidence::points));
        found.retain(|found| {
            !found.fault.points(self.plug).iter().any(|point| left.contains(point))
        });
        found
    }

    /// Detects a reversed or shifted plug. Such a plug reads much like an unwired plug, so the fault is reported only
    /// if it fits the readings better than "every wire is open" does. The fault is still accepted if it predicts a
    /// failure for one reading that passed, because a second fault could explain that reading.
    fn whole_plug(&self) -> Option<Vec<Fault>> {
        let count = |faults: &[Fault]| self.misfits(&self.with(faults)).len();
        let wrong = self.misfits(&self.with(&[]));
        let points = BTreeSet::from_iter(wrong.iter().flat_map(Evidence::points));
        // Do not blame the whole plug if the failures are on at most two pins (`is_local`).
        // One crossed pair is enough to fail many readings.
        let (as_drawn, is_local) = (wrong.len(), points.len() <= 2);
        if as_drawn < LEAST_MISFITS_OF_A_WHOLE_PLUG || is_local || self.plug.pin_count == 0 {
            return None;
        }
        let tries = [Fault::Mirrored, Fault::Shifted(1), Fault::Shifted(-1)];
        let tries = tries
            .into_iter()
            .flat_map(|fault| [vec![fault.clone()], vec![Fault::NoEdidWires, fault]]);
        let (misfits, faults) =
            tries.map(|faults| (count(&faults), faults)).min_by_key(|tried| tried.0)?;
        let unwired = count(&[Fault::Open((0..self.plug.pin_count).collect())]);
        let was_right = |misfit: &&Evidence| self.expectation.fits(&self.sound, misfit);
        let contradicted = self.misfits(&self.with(&faults)).iter().filter(was_right).count();
        (3 * misfits <= as_drawn && misfits < unwired && contradicted <= 1).then_some(faults)
    }

    /// Returns the faults that explain the most failed readings, the likeliest first.
    fn best_faults(&self, adapter: &Adapter<'_>) -> Vec<Fault> {
        let (fitting, misfits): (Vec<Evidence>, Vec<Evidence>) =
            self.evidence.iter().partition(|evidence| self.expectation.fits(adapter, evidence));
        if misfits.is_empty() {
            return Vec::new();
        }
        let suspects = self.suspects(&misfits);
        let mut faults = faults::around(self.plug, &suspects);
        faults.extend(misfits.iter().filter_map(|evidence| self.wrong_level(evidence)));
        for lane in faults::lanes_of(self.plug, &suspects) {
            let parts = faults::wrong_resistors(self.plug, lane).into_iter();
            faults.extend(parts.filter_map(|values| self.nearest_value(adapter, values)));
        }

        let (mut most, mut best) = (1, Vec::new());
        for fault in faults {
            let (mut changed, points) = (adapter.clone(), fault.points(self.plug));
            fault.apply(&mut changed);
            let fits = |evidence: &&Evidence| self.expectation.fits(&changed, evidence);
            let is_near =
                |evidence: &&Evidence| evidence.points().any(|point| points.contains(&point));
            // As a quick first test, check only the readings on the fault's own pins. Most candidate faults fail here.
            if !fitting.iter().filter(is_near).all(|evidence| fits(&evidence)) {
                continue;
            }
            let is_affected = |evidence: &&Evidence| {
                is_near(evidence)
                    || evidence.probe.spot == Spot::Others
                    || matches!(fault, Fault::Level(Net::Rail, _))
            };
            let explained = misfits.iter().filter(is_affected).filter(fits).count();
            if explained >= most
                && !best.contains(&fault)
                && fitting.iter().all(|evidence| fits(&evidence))
            {
                if explained > std::mem::replace(&mut most, explained) {
                    best.clear();
                }
                best.push(fault);
            }
        }
        best.sort_by_key(Fault::rank);
        best
    }

    /// Returns the measuring points whose readings failed. A multi-pin reading does not tell which pin is at fault.
    /// Only a supply can make such a reading fail, so in that case every supply pin is added to the result.
    fn suspects(&self, misfits: &[Evidence]) -> Vec<usize> {
        let mut points = BTreeSet::from_iter(misfits.iter().flat_map(Evidence::points));
        if misfits.iter().any(|evidence| evidence.probe.spot == Spot::Others) {
            points.extend(self.plug.points_where(|net| net.is_some_and(Net::is_supply)));
        }
        Vec::from_iter(points)
    }

    fn wrong_level(&self, evidence: &Evidence) -> Option<Fault> {
        let net = self.plug.points[evidence.points().next()?].net?;
        let can_be_wrong = net.is_supply() || matches!(net, Net::Pwm | Net::Backlight);
        let is_plausible = net == Net::Rail || (can_be_wrong && evidence.volts > LEAST_LEVEL_VOLTS);
        is_plausible.then_some(Fault::Level(net, evidence.volts))
    }

    /// Returns the fault in `values` that best fits the pair's readings.
    /// Each fault is a different value for the same resistor.
    fn nearest_value(&self, adapter: &Adapter<'_>, values: Vec<Fault>) -> Option<Fault> {
        let points = values[0].points(self.plug);
        let is_near = |evidence: &&Evidence| evidence.points().any(|point| points.contains(&point));
        let near = Vec::from_iter(self.evidence.iter().filter(is_near));
        let mut changed = adapter.clone();
        let with_error = |fault: Fault| {
            fault.apply(&mut changed);
            let error = |evidence: &&Evidence| {
                let span = self.expectation.of_evidence(&changed, evidence);
                span.holds(evidence.volts).then(|| (evidence.volts - span.middle()).powi(2))
            };
            Some((near.iter().map(error).sum::<Option<f64>>()?, fault))
        };
        let fitting = Vec::from_iter(values.into_iter().filter_map(with_error));
        // If an open or a short explains the readings, prefer it to a wrong value.
        let is_plain = |fault: &Fault| matches!(fault, Fault::Resistor(.., ohms) if *ohms == 0.0 || ohms.is_infinite());
        let order = |tried: &(f64, Fault)| if is_plain(&tried.1) { -1.0 } else { tried.0 };
        fitting.into_iter().min_by(|a, b| order(a).total_cmp(&order(b))).map(|tried| tried.1)
    }

    /// Returns the reading, among those not yet taken, that distinguishes `fault` from the largest number of `rivals`.
    /// If `fault` says that a wire is on the wrong pin, that pin must be measured too, to rule out an open wire.
    fn test_between(&self, before: &Adapter<'_>, fault: &Fault, rivals: &[Fault]) -> Option<Probe> {
        // To confirm that the pads' output enable is inverted, measure a pair in the first step, where no wire is raised.
        // Floating pads may drift to any level, but only driven pads have a differential voltage.
        if *fault == Fault::ReversedEnable {
            let at_rest =
                self.plug.pair(Lane::D0).map(|point| Probe { step: 0, spot: Spot::Point(point) });
            return at_rest.into_iter().find(|probe| self.readings.is_open(*probe));
        }
        let after = |faults: &[&Fault]| {
            let mut adapter = before.clone();
            faults.iter().for_each(|fault| fault.apply(&mut adapter));
            adapter
        };
        let believed = after(&[fault]);
        let rivals = &rivals[..rivals.len().min(MOST_RIVALS_WEIGHED)];
        let mut others = Vec::from_iter(rivals.iter().map(|rival| after(&[rival])));
        let misfits = self.misfits(&believed).len();
        let arrivals = fault.moves(self.plug).into_iter().filter_map(|(_, to)| to);
        let arrivals =
            arrivals.filter(|to| !matches!(believed.nets[*to], None | Some(Net::Leg(_, 1))));
        let absences = arrivals.map(|to| after(&[fault, &Fault::Open(vec![to])]));
        others.extend(absences.filter(|absence| self.misfits(absence).len() <= misfits));
        if others.is_empty() || *fault == Fault::NoEdidWires {
            return None;
        }

        let points = BTreeSet::from_iter(
            rivals.iter().chain([fault]).flat_map(|fault| fault.points(self.plug)),
        );
        let (mut most, mut best) = (0, None);
        // Try single pins first, as one pin is less work to measure than a multi-pin reading (`Spot::Others`).
        for spot in points.into_iter().map(Spot::Point).chain([Spot::Others]) {
            for (index, step) in self.expectation.steps.iter().enumerate() {
                let probe = Probe { step: index, spot };
                if matches!(step.order, Order::Alternate(_)) || !self.readings.is_open(probe) {
                    continue;
                }
                let span = self.expectation.of(&believed, probe);
                let differs =
                    |other: &&Adapter<'_>| !self.expectation.of(other, probe).overlaps(span);
                let count = others.iter().filter(differs).count();
                if count > most {
                    (most, best) = (count, Some(probe));
                }
                if most == others.len() {
                    return best;
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Board;
    use crate::wire_check::Checklist;

    fn checklist() -> Checklist {
        let panel = paneldrive_spec::Panel::find("b133xw04").unwrap();
        Checklist::new(&panel, &Board::find("alchitry-cu").unwrap(), 69_047_619).unwrap()
    }

    #[test]
    fn a_reversed_plug_must_explain_two_thirds_of_six_misfits_on_three_pins() {
        let (Checklist { plug, steps, .. }, readings) = (checklist(), Readings::default());
        let mut diagnosis = Diagnosis::new(&plug, &steps, &readings);
        let unwired = Fault::Open((0..plug.pin_count).collect());
        let adapters =
            [diagnosis.with(&[]), diagnosis.with(&[Fault::Mirrored]), diagnosis.with(&[unwired])];
        // For each pin that has one: a reading that fits just these of the sound, reversed and unwired adapters.
        let fitting = |wanted: [bool; 3]| {
            let source = &adapters[usize::from(wanted[1])];
            let on_pin = |pin| {
                let probes = (0..steps.len()).map(|step| Probe { step, spot: Spot::Point(pin) });
                let reading = |probe| Evidence {
                    probe,
                    less: None,
                    volts: diagnosis.expectation.of(source, probe).middle(),
                };
                probes.map(reading).find(|it| {
                    adapters.each_ref().map(|adapter| diagnosis.expectation.fits(adapter, it))
                        == wanted
                })
            };
            Vec::from_iter((0..plug.pin_count).filter_map(on_pin))
        };
        let [telling, dead, contrary] =
            [[false, true, false], [false, true, true], [true, false, false]].map(fitting);
        let wild = Evidence { volts: 50.0, ..telling[0] };
        for (explained, wild_count, contrary_count, is_reversed) in [
            (telling[..6].to_vec(), 0, 0, true),
            (telling[..5].to_vec(), 0, 0, false),
            (telling[..3].repeat(2), 0, 0, true),
            (telling[..2].repeat(3), 0, 0, false),
            (dead[..6].to_vec(), 0, 0, false),
            (telling[..6].to_vec(), 3, 0, true),
            (telling[..5].to_vec(), 3, 0, false),
            (telling[..6].repeat(2), 0, 1, true),
            (telling[..6].repeat(2), 0, 2, false),
        ] {
            diagnosis.evidence =
                [&explained, &vec![wild; wild_count], &contrary[..contrary_count]].concat();
            let expected = is_reversed.then(|| vec![Fault::Mirrored]);
            assert!(
                diagnosis.whole_plug() == expected,
                "{} {wild_count} {contrary_count}",
                explained.len()
            );
        }
    }

    #[test]
    fn a_wrong_level_is_the_rails_or_a_supplys_or_backlight_inputs_above_300_mv() {
        let (Checklist { plug, steps, .. }, readings) = (checklist(), Readings::default());
        let diagnosis = Diagnosis::new(&plug, &steps, &readings);
        for (net, volts, is_level) in [
            (Net::Rail, 0.0, true),
            (Net::Vdd, 0.3, false),
            (Net::Vdd, 0.301, true),
            (Net::Pwm, 1.0, true),
            (Net::Ground, 1.0, false),
        ] {
            let probe = Probe { step: 0, spot: Spot::Point(plug.points_of(net)[0]) };
            let found = diagnosis.wrong_level(&Evidence { probe, less: None, volts });
            assert!(found == is_level.then_some(Fault::Level(net, volts)), "{volts}");
        }
    }
}
