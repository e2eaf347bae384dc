//! The range allowed for each reading, and for differences of readings, given part and meter tolerances.

use paneldrive_hdl::wire_check::Order;

use super::circuit::{Adapter, Span};
use super::plug::Net;
use super::steps::{Probe, Spot, Step};

/// The allowed 3.3 V rail: the iCE40's 3.14 to 3.46 V for LVCMOS33, plus meter error.
pub const RAIL_VOLTS: Span = Span { least: 3.1, most: 3.5 };
/// An expected voltage below this is treated as a low level.
const LOW_VOLTS: f64 = 0.2;
/// The lowest predicted voltage at which a supply pin counts as switched on.
/// A lower voltage means that the pin is shorted or is fed by another wire.
const LEAST_SUPPLY_VOLTS: f64 = 0.9;
const LOW_SLACK_VOLTS: f64 = 0.1;
const LOGIC_SLACK_VOLTS: f64 = 0.2;
/// The relative tolerance of a pair's voltages, which covers 1 % resistors and a 0.5 % meter.
const LEG_SHARE: f64 = 0.02;
const LEG_SLACK_VOLTS: f64 = 0.012;
/// The error of a meter with 0.01 V resolution: two counts of its last digit.
pub const COARSE_ERROR_VOLTS: f64 = 0.02;
/// How far the high levels of a pair's two legs may differ.
const BALANCE_SLACK_VOLTS: f64 = 0.06;

/// One reading, or the difference `probe - less`. A difference has a tighter tolerance than either reading.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub probe: Probe,
    pub less: Option<Probe>,
    pub volts: f64,
}

impl Evidence {
    pub fn probes(&self) -> impl Iterator<Item = Probe> {
        [self.probe].into_iter().chain(self.less)
    }

    /// Returns the indices of the measured test points. A multi-pin reading (`Spot::Others`) adds no index.
    pub fn points(&self) -> impl Iterator<Item = usize> {
        self.probes().filter_map(|probe| match probe.spot {
            Spot::Point(point) => Some(point),
            Spot::Others => None,
        })
    }
}

pub struct Expectation<'a> {
    pub steps: &'a [Step],
    /// The relative tolerance of the board's 3.3 V rail, or 0 if the rail was measured.
    pub rail_share: f64,
    /// The meter's error: [`COARSE_ERROR_VOLTS`], or 0 if the pairs were read with 1 mV resolution.
    pub meter_volts: f64,
}

impl Expectation<'_> {
    pub fn fits(&self, adapter: &Adapter<'_>, evidence: &Evidence) -> bool {
        self.of_evidence(adapter, evidence).holds(evidence.volts)
    }

    pub fn of_evidence(&self, adapter: &Adapter<'_>, evidence: &Evidence) -> Span {
        let Some(less) = evidence.less else { return self.of(adapter, evidence.probe) };
        let (Spot::Point(first), Spot::Point(second)) = (evidence.probe.spot, less.spot) else {
            unreachable!("differences are between a pair's points")
        };
        let is_one_step = less.step == evidence.probe.step;
        let floats =
            is_one_step && adapter.is_floating_pair(&self.steps[less.step], [first, second]);
        let difference = over_corners(adapter, |corner| {
            if floats {
                return Span::at(0.0);
            }
            let from = adapter.reading(&self.steps[evidence.probe.step], first, corner);
            from.minus(adapter.reading(&self.steps[less.step], second, corner))
        });
        let slack_volts = if is_one_step { LEG_SLACK_VOLTS } else { BALANCE_SLACK_VOLTS };
        difference.widened(LEG_SHARE + self.rail_share, slack_volts + 2.0 * self.meter_volts)
    }

    pub fn of(&self, adapter: &Adapter<'_>, probe: Probe) -> Span {
        let step = &self.steps[probe.step];
        match probe.spot {
            Spot::Point(point) => self.at(adapter, step, point),
            Spot::Others => {
                step.others.iter().fold(Span::at(-LOW_SLACK_VOLTS), |highest, point| {
                    let span = self.at(adapter, step, *point);
                    // The user reports the highest voltage among these pins. The EDID wires are optional, so an EDID pin
                    // must not raise the lower limit for that voltage.
                    let is_optional = adapter.plug.points[*point].net.is_some_and(Net::is_for_edid)
                        && span.least < RAIL_VOLTS.most;
                    let least =
                        if is_optional { highest.least } else { highest.least.max(span.least) };
                    Span { least, most: highest.most.max(span.most) }
                })
            }
        }
    }

    fn at(&self, adapter: &Adapter<'_>, step: &Step, point: usize) -> Span {
        let span = over_corners(adapter, |corner| adapter.reading(step, point, corner));
        let has_own_level = |net: Net| adapter.levels.iter().any(|level| level.0 == net);
        let drives_pairs = matches!(step.order, Order::Plus(_) | Order::Minus(_));
        match adapter.nets[point] {
            _ if span.most < LOW_VOLTS => span.widened(0.0, LOW_SLACK_VOLTS),
            Some(net) if has_own_level(net) => span.widened(LEG_SHARE, LOW_SLACK_VOLTS),
            Some(Net::Rail) => RAIL_VOLTS,
            // The span is already the panel's own supply limits, so add only 1 mV for rounding.
            Some(Net::Vdd | Net::Vled)
                if span.least > LEAST_SUPPLY_VOLTS && span.least < span.most =>
            {
                span.widened(0.0, 1e-3)
            }
            Some(Net::Leg(..)) if drives_pairs => {
                span.widened(LEG_SHARE + self.rail_share, LEG_SLACK_VOLTS + self.meter_volts)
            }
            Some(Net::Pwm | Net::Backlight) if adapter.shorts.is_empty() && !step.is_from_rail => {
                span.widened(self.rail_share, LOGIC_SLACK_VOLTS).within(adapter.plug.high_volts)
            }
            Some(Net::Leg(..)) if span.most < 1.0 => span.widened(0.0, LOW_SLACK_VOLTS),
            _ => span.widened(self.rail_share, LOGIC_SLACK_VOLTS),
        }
    }
}

fn over_corners(adapter: &Adapter<'_>, at: impl Fn(usize) -> Span) -> Span {
    (1..adapter.corner_count()).fold(at(0), |span, corner| span.hull(at(corner)))
}
