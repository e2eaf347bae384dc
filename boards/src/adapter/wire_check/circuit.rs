//! A DC model that predicts meter readings on an adapter, with or without faults.
//!
//! Each net is a voltage source behind a resistance. Each reading is computed at four tolerance
//! corners, and may lie anywhere between the results.

use paneldrive_hdl::wire_check::Order;
use paneldrive_spec::Lane;

use super::plug::{Net, Ohms, Plug};
use super::steps::Step;
use crate::adapter::wiring::LOAD_OHMS;

const CORNERS: usize = 4;
/// The assumed output resistance of a pad. Lattice's iCE40 data sheet and TN1253 quote 20 and 30 ohm.
const PAD_OHMS: [f64; 2] = [20.0, 40.0];
/// The next two ranges are the LVDS output limits from Gowin's DS117 for the GW1NR-9. They are assumed for every true LVDS
/// pad.
const LVDS_COMMON_VOLTS: [f64; 2] = [1.125, 1.375];
const LVDS_SWING_VOLTS: [f64; 2] = [0.25, 0.45];
/// The assumed range of an LVDS pad's output resistance: low for a terminated driver, high for a current source.
/// This range affects only the readings that are predicted for a faulty adapter.
const LVDS_PAD_OHMS: [f64; 2] = [50.0, 2000.0];
/// The resistance to ground of a load switch that is off, with and without output discharge.
const OFF_SWITCH_OHMS: [f64; 2] = [100.0, 100e3];
const WIRE_OHMS: f64 = 1e-3;
/// `NO_WIRE_VOLTS` is the range of noise that a meter reads on an unconnected pin. `FLOATING_VOLTS` is the range for a
/// tri-stated pad, and is wider because the pad leaks.
const NO_WIRE_VOLTS: Span = Span { least: -0.1, most: 0.1 };
const FLOATING_VOLTS: Span = Span { least: -0.1, most: 2.0 };
/// The voltage of a supply that is shorted to ground, assuming a short-circuit current of at most a few amps.
const SHORTED_SUPPLY_VOLTS: Span = Span { least: 0.0, most: 1.5 };
/// The range used for a supply whose limits are unknown, so that wiring faults can still be found.
/// A supply with unknown limits never passes the check.
const ANY_SUPPLY_VOLTS: [f64; 2] = [1.0, 60.0];

#[derive(Clone, Copy)]
pub struct Span {
    pub least: f64,
    pub most: f64,
}

impl Span {
    pub fn at(volts: f64) -> Self {
        Self { least: volts, most: volts }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    pub fn within(self, [least, most]: [f64; 2]) -> Self {
        Self { least: self.least.max(least), most: self.most.min(most) }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { least: self.least - other.most, most: self.most - other.least }
    }

    pub fn widened(self, share: f64, volts: f64) -> Self {
        let slack = |end: f64| share * end.abs() + volts;
        Self { least: self.least - slack(self.least), most: self.most + slack(self.most) }
    }

    /// Returns the limits for display, rounded inwards to 0.01 V. A negative lower limit becomes 0.
    pub fn printed(self) -> [f64; 2] {
        let least = if self.least > 0.0 { (self.least * 100.0).ceil() } else { 0.0 };
        [least / 100.0, (self.most * 100.0).floor() / 100.0]
    }

    pub fn middle(self) -> f64 {
        (self.least + self.most) / 2.0
    }

    pub fn holds(self, volts: f64) -> bool {
        (self.least..=self.most).contains(&volts)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.least <= other.most && other.least <= self.most
    }
}

/// One pair's resistors, in ohms, indexed by leg (plus, minus). A missing resistor is infinite.
#[derive(Clone, Copy)]
pub struct Resistors {
    pub series: [f64; 2],
    pub to_ground: [f64; 2],
    pub across: f64,
}

impl Resistors {
    pub fn wanted(plug: &Plug, lane: Lane) -> Self {
        let legs = [0, 1].map(|leg| plug.ohms(Net::Leg(lane, leg)));
        Self {
            series: legs.map(|leg| leg.series),
            to_ground: legs.map(|leg| leg.to_ground),
            across: if plug.has_true_lvds { LOAD_OHMS } else { legs[0].across },
        }
    }
}

/// The ways in which a faulty load switch responds to its enable.
#[derive(Clone, Copy, PartialEq)]
pub enum Switching {
    AlwaysOn,
    Inverted,
}

/// A model of an adapter as built, including any faults.
#[derive(Clone)]
pub struct Adapter<'a> {
    pub plug: &'a Plug,
    pub rail_volts: f64,
    /// The net connected to each entry of `plug.points`.
    pub nets: Vec<Option<Net>>,
    pub shorts: Vec<[Net; 2]>,
    pub resistors: [Resistors; Lane::ALL.len()],
    /// Nets whose high level is wrong, each with its actual voltage.
    pub levels: Vec<(Net, f64)>,
    pub switches: Vec<(Net, Switching)>,
    /// Each entry is two nets whose enable wires are swapped.
    pub exchanged_enables: Vec<[Net; 2]>,
    /// The board's own pull-ups to 3.3 V, as (leg, ohms).
    pub pull_ups: Vec<(Net, f64)>,
    /// Whether the output enable of the true LVDS pads is inverted, so that the pads drive when they should float, and
    /// float when they should drive.
    pub is_enable_reversed: bool,
}

/// A Norton equivalent source: the summed conductance and short-circuit current of parallel branches.
#[derive(Clone, Copy, Default)]
struct Norton {
    siemens: f64,
    amps: f64,
}

impl Norton {
    fn and(self, volts: f64, ohms: f64) -> Self {
        Self { siemens: self.siemens + 1.0 / ohms, amps: self.amps + volts / ohms }
    }
}

impl<'a> Adapter<'a> {
    pub fn sound(plug: &'a Plug, rail_volts: f64) -> Self {
        Self {
            plug,
            rail_volts,
            nets: plug.points.iter().map(|point| point.net).collect(),
            shorts: Vec::new(),
            resistors: Lane::ALL.map(|lane| Resistors::wanted(plug, lane)),
            levels: Vec::new(),
            switches: Vec::new(),
            exchanged_enables: Vec::new(),
            pull_ups: Vec::new(),
            is_enable_reversed: false,
        }
    }

    /// Returns the number of tolerance corners to evaluate.
    /// The number doubles if the EDID clock or data line is shorted, because that line may be either high or low.
    pub fn corner_count(&self) -> usize {
        let is_edid_line = |net: &Net| matches!(net, Net::EdidClock | Net::EdidData);
        if self.shorts.iter().flatten().any(is_edid_line) { 2 * CORNERS } else { CORNERS }
    }

    /// Returns what an ideal meter reads at `point` during `step`, at one tolerance corner.
    pub fn reading(&self, step: &Step, point: usize, corner: usize) -> Span {
        let Some(net) = self.nets[point] else { return NO_WIRE_VOLTS };
        match self.volts(net, step.order, corner) {
            None => FLOATING_VOLTS,
            Some(volts) if step.is_from_rail => Span::at(self.level(Net::Rail, corner) - volts),
            Some(_) if self.is_shorted_supply(net, step.order) => SHORTED_SUPPLY_VOLTS,
            Some(volts) => Span::at(volts),
        }
    }

    fn is_shorted_supply(&self, net: Net, order: Order) -> bool {
        let is_live = net == Net::EdidSupply || (net.is_supply() && self.is_on(net, order));
        is_live && self.shorts.iter().any(|pair| pair.contains(&net) && pair.contains(&Net::Ground))
    }

    /// Whether `points` are an undriven pair joined by a resistor, so that the voltage between them is 0.
    pub fn is_floating_pair(&self, step: &Step, points: [usize; 2]) -> bool {
        let [Some(net @ Net::Leg(lane, _)), Some(other)] = points.map(|point| self.nets[point])
        else {
            return false;
        };
        other.lane() == Some(lane)
            && self.resistors[lane as usize].across.is_finite()
            && self.volts(net, step.order, 0).is_none()
    }

    /// Solves for the voltage of `net` by nodal analysis. `None` if nothing drives the net.
    fn volts(&self, net: Net, order: Order, corner: usize) -> Option<f64> {
        let (mut nets, mut links) = (vec![net], Vec::new());
        let mut next = 0;
        while let Some(&net) = nets.get(next) {
            let shorted = self.shorts.iter().filter(|pair| pair.contains(&net));
            let shorted = shorted.map(|pair| (pair[usize::from(pair[0] == net)], WIRE_OHMS));
            let partner = match net {
                Net::Leg(lane, leg) => {
                    Some((Net::Leg(lane, 1 - leg), self.resistors[lane as usize].across))
                }
                _ => None,
            };
            for (other, ohms) in shorted.chain(partner).filter(|link| link.1.is_finite()) {
                let index = nets.iter().position(|known| *known == other).unwrap_or(nets.len());
                if index == nets.len() {
                    nets.push(other);
                }
                links.push((next, index, 1.0 / ohms));
            }
            next += 1;
        }

        // Kirchhoff's current law at each net, with the sources' currents in the last column.
        let (count, width) = (nets.len(), nets.len() + 1);
        let (mut matrix, mut is_driven) = (vec![0.0; count * width], false);
        for (row, net) in nets.iter().enumerate() {
            let pull_ups = self.pull_ups.iter().filter(|pull_up| pull_up.0 == *net);
            let source = pull_ups.fold(self.source(*net, order, corner), |source, (_, ohms)| {
                source.and(self.level(Net::Rail, corner), *ohms)
            });
            (matrix[row * width + row], matrix[row * width + count]) =
                (source.siemens, source.amps);
            is_driven |= source.siemens > 0.0;
        }
        for (row, column, siemens) in links {
            matrix[row * width + row] += siemens;
            matrix[row * width + column] -= siemens;
        }
        for pivot in (1..count).rev() {
            for row in 0..pivot {
                let factor = matrix[row * width + pivot] / matrix[pivot * width + pivot];
                for column in 0..width {
                    matrix[row * width + column] -= factor * matrix[pivot * width + column];
                }
            }
        }
        // Clamp to 0 V. The current-source model of a pad can give a negative voltage, but a real pad cannot.
        is_driven.then(|| (matrix[count] / matrix[0]).max(0.0))
    }

    fn level(&self, net: Net, corner: usize) -> f64 {
        match (self.levels.iter().find(|level| level.0 == net), net) {
            (Some((_, volts)), _) => *volts,
            (_, Net::Vdd | Net::Vled) => {
                self.plug.supply_volts(net).unwrap_or(ANY_SUPPLY_VOLTS)[corner & 1]
            }
            (_, Net::Pwm | Net::Backlight) => {
                self.plug.shifted_volts().map_or(self.rail_volts, |volts| volts[corner & 1])
            }
            _ => self.rail_volts,
        }
    }

    fn is_on(&self, net: Net, order: Order) -> bool {
        let exchanged = self.exchanged_enables.iter().find(|pair| pair.contains(&net));
        let enable = exchanged.map_or(net, |pair| pair[usize::from(pair[0] == net)]);
        let is_enabled = matches!(
            (enable, order),
            (Net::Vdd, Order::Vdd)
                | (Net::Vled, Order::Vled)
                | (Net::Pwm, Order::Pwm)
                | (Net::Backlight, Order::Backlight)
        );
        match self.switches.iter().find(|switch| switch.0 == net) {
            None => is_enabled,
            Some((_, Switching::AlwaysOn)) => true,
            Some((_, Switching::Inverted)) => !is_enabled,
        }
    }

    fn source(&self, net: Net, order: Order, corner: usize) -> Norton {
        let [first, second] = [corner & 1, corner >> 1 & 1];
        let (none, high_volts) = (Norton::default(), self.level(net, corner));
        let pad = |is_high: bool, series_ohms: f64| {
            let (volts, ohms) =
                if is_high { (high_volts, PAD_OHMS[first]) } else { (0.0, PAD_OHMS[second]) };
            none.and(volts, ohms + series_ohms)
        };
        match net {
            Net::Ground => none.and(0.0, WIRE_OHMS / 1e3),
            Net::Rail | Net::EdidSupply => none.and(high_volts, WIRE_OHMS),
            Net::Vdd | Net::Vled if self.is_on(net, order) => none.and(high_volts, WIRE_OHMS),
            Net::Vdd | Net::Vled => none.and(0.0, OFF_SWITCH_OHMS[first ^ second]),
            Net::Pwm | Net::Backlight => {
                let Ohms { series, to_ground: pull_down, .. } = self.plug.ohms(net);
                let is_high = self.is_on(net, order);
                if series == 0.0 {
                    return pad(is_high, 0.0).and(0.0, pull_down);
                }
                // With a divider, `high_volts` is the divider's output. Model the net as that voltage behind the
                // divider's Thevenin resistance.
                none.and(
                    if is_high { high_volts } else { 0.0 },
                    series * pull_down / (series + pull_down),
                )
            }
            Net::EdidClock | Net::EdidData => {
                // While any output is active the design polls the EDID memory, so either line may be high or low.
                let is_held = net == Net::EdidClock && order == Order::ClockLow;
                let is_low = is_held || (order.is_guarded() && (second == 1) == (corner < CORNERS));
                if is_low { pad(false, 0.0) } else { none }
                    .and(high_volts, self.plug.ohms(net).to_rail)
            }
            Net::Leg(lane, leg) => {
                let Resistors { series, to_ground, .. } = self.resistors[lane as usize];
                let is_driven =
                    matches!(order, Order::Plus(_) | Order::Minus(_)) != self.is_enable_reversed;
                let driver = match (is_driven, self.plug.has_true_lvds) {
                    (true, true) => {
                        let (ohms, is_one) =
                            (LVDS_PAD_OHMS[first ^ second], order == Order::Plus(lane));
                        let half_volts = LVDS_SWING_VOLTS[second] * (0.5 + ohms / LOAD_OHMS);
                        let sign = if is_one == (leg == 0) { 1.0 } else { -1.0 };
                        none.and(LVDS_COMMON_VOLTS[first] + sign * half_volts, ohms)
                    }
                    (true, false) => {
                        pad(order == [Order::Plus(lane), Order::Minus(lane)][leg], series[leg])
                    }
                    _ => none,
                };
                driver.and(0.0, to_ground[leg])
            }
        }
    }
}
