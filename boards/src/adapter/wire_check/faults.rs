//! The faults that an adapter can have, and the choice of candidate faults for a set of failed readings.

use paneldrive_spec::Lane;

use super::circuit::{Adapter, Resistors, Switching};
use super::plug::{Net, Plug, on_other_link};
use crate::adapter::wiring::parts::E24;

/// With up to this many suspect pairs, every cyclic permutation of the pairs is tried as a fault. One link has five
/// pairs. With more suspect pairs, only permutations of two or three pairs are tried.
const MOST_PAIRS_IN_ANY_ORDER: usize = 5;

/// One of a pair's resistors. The index is the board's leg (0 plus, 1 minus), and `None` means both legs.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Series(Option<usize>),
    ToGround(Option<usize>),
    Across,
}

/// A wiring fault. Each `usize` indexes `Plug::points`. If several faults fit, the lowest `rank` is preferred.
#[derive(Clone, PartialEq)]
pub enum Fault {
    /// The optional EDID wires are absent. This is not reported as a fault.
    NoEdidWires,
    Crossed(Lane),
    /// The board's own pull-ups are still fitted. The fields are the affected legs, and the pull-ups' value in ohms.
    PullUps(Vec<Net>, f64),
    Open(Vec<usize>),
    /// The bitstream inverts the output enable of the true LVDS pads.
    ReversedEnable,
    Switch(Net, Switching),
    Short(usize, usize),
    /// A pair's series resistors and its resistors to ground are swapped.
    ResistorsExchanged(Lane),
    Resistor(Lane, Part, f64),
    LinksExchanged,
    /// Pairs on the wrong pins. Each listed pair is wired to the pins of the next listed pair, and the last pair to the
    /// pins of the first. The flag is `true` if the pair's polarity is also reversed.
    Pairs(Vec<(Lane, bool)>),
    EnablesExchanged(Net, Net),
    SuppliesExchanged,
    Pins(usize, usize),
    Level(Net, f64),
    Mirrored,
    Shifted(isize),
}

impl Fault {
    pub fn rank(&self) -> u8 {
        match self {
            Self::NoEdidWires => 0,
            Self::Crossed(_) | Self::PullUps(..) => 1,
            Self::Open(_) => 2,
            Self::Switch(..) | Self::ReversedEnable => 3,
            Self::ResistorsExchanged(_) => 4,
            Self::Short(..) => 5,
            Self::Resistor(..) => 6,
            Self::LinksExchanged => 7,
            Self::Pairs(_) => 8,
            Self::EnablesExchanged(..) | Self::SuppliesExchanged => 9,
            Self::Pins(..) => 10,
            Self::Level(..) | Self::Mirrored | Self::Shifted(_) => 11,
        }
    }

    /// Returns (intended point, actual point) for each misplaced wire.
    /// The actual point is `None` if the wire is shifted past the end of the plug.
    pub fn moves(&self, plug: &Plug) -> Vec<(usize, Option<usize>)> {
        let both_ways = |a: usize, b: usize| vec![(a, Some(b)), (b, Some(a))];
        // Returns the panel's own plus and minus pins, swapped if `is_crossed`. `plug.pair` lists the pins in the order
        // of the board's outputs, so undo any swap that `--invert` made.
        let pins = |lane: Lane, is_crossed: bool| {
            let [plus, minus] = plug.pair(lane);
            if plug.lvds.is_inverted(lane) == is_crossed { [plus, minus] } else { [minus, plus] }
        };
        let onto = |from: Lane, to: Lane, is_crossed| {
            pins(from, false).into_iter().zip(pins(to, is_crossed).map(Some))
        };
        let numbered = 0..plug.pin_count;
        match self {
            Self::Crossed(lane) => onto(*lane, *lane, true).collect(),
            Self::Pins(a, b) => both_ways(*a, *b),
            Self::Pairs(ring) => {
                let targets = ring.iter().cycle().skip(1);
                ring.iter().zip(targets).flat_map(|(from, to)| onto(from.0, to.0, from.1)).collect()
            }
            Self::LinksExchanged => plug
                .lvds
                .lanes()
                .into_iter()
                .flat_map(|lane| onto(lane, on_other_link(lane), false))
                .collect(),
            Self::SuppliesExchanged => {
                let [vdd, vled] = [Net::Vdd, Net::Vled].map(|net| plug.points_of(net));
                let all = |from: &[usize], to: &[usize]| {
                    Vec::from_iter(to.iter().map(|to| (from[0], Some(*to))))
                };
                [all(&vdd, &vled), all(&vled, &vdd)].concat()
            }
            Self::Mirrored => numbered.clone().zip(numbered.rev().map(Some)).collect(),
            Self::Shifted(pins) => {
                let to =
                    |pin: usize| pin.checked_add_signed(*pins).filter(|to| *to < plug.pin_count);
                numbered.map(|pin| (pin, to(pin))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Returns the points whose readings this fault changes most directly.
    pub fn points(&self, plug: &Plug) -> Vec<usize> {
        let with_kin = |points: &[usize]| {
            let kin = |point: &usize| match plug.points[*point].net {
                Some(Net::Leg(lane, _)) => plug.pair(lane).to_vec(),
                Some(net @ (Net::Vdd | Net::Vled)) => plug.points_of(net),
                _ => vec![*point],
            };
            points.iter().flat_map(kin).collect()
        };
        match self {
            Self::NoEdidWires => plug.points_where(|net| net.is_some_and(Net::is_for_edid)),
            Self::Open(points) => points.clone(),
            Self::PullUps(legs, _) => {
                with_kin(&plug.points_where(|net| net.is_some_and(|net| legs.contains(&net))))
            }
            Self::ReversedEnable => plug.points_where(|net| net.and_then(Net::lane).is_some()),
            Self::Short(a, b) => with_kin(&[*a, *b]),
            Self::Switch(net, _) | Self::Level(net, _) => plug.points_of(*net),
            Self::ResistorsExchanged(lane) | Self::Resistor(lane, ..) => plug.pair(*lane).to_vec(),
            Self::EnablesExchanged(a, b) => [plug.points_of(*a), plug.points_of(*b)].concat(),
            _ => self.moves(plug).into_iter().filter_map(|(_, to)| to).collect(),
        }
    }

    pub fn apply(&self, adapter: &mut Adapter<'_>) {
        let legs = |ohms: &mut [f64; 2], leg: Option<usize>, value: f64| match leg {
            Some(leg) => ohms[leg] = value,
            None => *ohms = [value; 2],
        };
        match self {
            Self::NoEdidWires | Self::Open(_) => {
                self.points(adapter.plug).into_iter().for_each(|point| adapter.nets[point] = None);
            }
            Self::Short(a, b) => match (adapter.nets[*a], adapter.nets[*b]) {
                (Some(a), Some(b)) if a != b => adapter.shorts.push([a, b]),
                (first, second) => [adapter.nets[*a], adapter.nets[*b]] = [first.or(second); 2],
            },
            Self::PullUps(legs, ohms) => {
                adapter.pull_ups.extend(legs.iter().map(|leg| (*leg, *ohms)))
            }
            Self::ReversedEnable => adapter.is_enable_reversed = true,
            Self::Switch(net, switching) => adapter.switches.push((*net, *switching)),
            Self::Level(net, volts) => adapter.levels.push((*net, *volts)),
            Self::EnablesExchanged(a, b) => adapter.exchanged_enables.push([*a, *b]),
            Self::ResistorsExchanged(lane) => {
                let Resistors { series, to_ground, .. } = &mut adapter.resistors[*lane as usize];
                std::mem::swap(series, to_ground);
            }
            Self::Resistor(lane, part, ohms) => {
                let resistors = &mut adapter.resistors[*lane as usize];
                match part {
                    Part::Series(leg) => legs(&mut resistors.series, *leg, *ohms),
                    Part::ToGround(leg) => legs(&mut resistors.to_ground, *leg, *ohms),
                    Part::Across => resistors.across = *ohms,
                }
            }
            _ => {
                let (moves, before) = (self.moves(adapter.plug), adapter.nets.clone());
                moves.iter().for_each(|(from, _)| adapter.nets[*from] = None);
                for (from, to) in moves {
                    to.into_iter().for_each(|to| adapter.nets[to] = before[from]);
                }
            }
        }
    }
}

/// Returns the candidate faults for the points in `suspects`, except wrong levels and wrong resistor values.
pub fn around(plug: &Plug, suspects: &[usize]) -> Vec<Fault> {
    let net = |point: usize| plug.points[point].net;
    let has = |net: Net| !plug.points_of(net).is_empty();
    let mut faults = Vec::from_iter(has(Net::EdidClock).then_some(Fault::NoEdidWires));
    // Try a reversed output enable only on Gowin chips. Their enable's polarity is our inference, and may be wrong.
    faults.extend((plug.board.family_name() == "gowin").then_some(Fault::ReversedEnable));
    for (load, legs) in plug.pull_ups() {
        let some = legs.iter().map(|leg| vec![*leg]).chain([legs.clone()]);
        faults.extend(some.map(|legs| Fault::PullUps(legs, load.ohms.get().into())));
    }
    let on_plug = plug.points_where(|net| net != Some(Net::Rail));
    let mut couples = Vec::new();
    for &a in suspects.iter().filter(|point| on_plug.contains(point)) {
        faults.extend(net(a).map(|_| Fault::Open(vec![a])));
        couples
            .extend(on_plug.iter().filter(|b| net(a) != net(**b)).map(|&b| (a.min(b), a.max(b))));
    }
    // Try adjacent pins first, because they are the likeliest to be shorted. If several shorts would join the same two
    // nets, keep only the first.
    couples.sort_by_key(|(a, b)| (b - a, *a));
    couples.dedup();
    let mut shorted = Vec::new();
    for (a, b) in couples {
        let ends = [a, b].map(|point| net(point).ok_or(point));
        if !shorted.contains(&ends) {
            shorted.extend([ends, [ends[1], ends[0]]]);
            faults.push(Fault::Short(a, b));
        }
        let [first, second] = [a, b].map(|point| net(point).and_then(Net::lane));
        faults.extend((first.is_none() || first != second).then_some(Fault::Pins(a, b)));
    }

    for net in [Net::Ground, Net::Vdd, Net::Vled] {
        faults.extend(Some(plug.points_of(net)).filter(|points| points.len() > 1).map(Fault::Open));
    }
    let enabled = Vec::from_iter(
        [Net::Vdd, Net::Vled, Net::Pwm, Net::Backlight].into_iter().filter(|net| has(*net)),
    );
    let has_own_switch = |net: &Net| net.is_supply() && !plug.is_cable();
    for (index, &supply) in enabled.iter().enumerate().filter(|(_, net)| has_own_switch(net)) {
        faults.extend(
            [Switching::AlwaysOn, Switching::Inverted].map(|how| Fault::Switch(supply, how)),
        );
        faults.extend(
            enabled[index + 1..].iter().map(|other| Fault::EnablesExchanged(supply, *other)),
        );
    }
    faults.extend(has(Net::Vled).then_some(Fault::SuppliesExchanged));
    faults.extend(plug.lvds.is_dual.then_some(Fault::LinksExchanged));

    let lanes = lanes_of(plug, suspects);
    for &lane in &lanes {
        faults.extend([Fault::Crossed(lane), Fault::Open(plug.pair(lane).to_vec())]);
        faults.extend(
            (!plug.has_true_lvds && !plug.is_cable()).then_some(Fault::ResistorsExchanged(lane)),
        );
    }
    let longest = if lanes.len() > MOST_PAIRS_IN_ANY_ORDER { 3 } else { lanes.len() };
    for first in 0..lanes.len() {
        add_rings(&mut vec![lanes[first]], &lanes[first + 1..], longest, &mut faults);
    }
    faults
}

pub fn lanes_of(plug: &Plug, points: &[usize]) -> Vec<Lane> {
    let is_among = |lane: &Lane| plug.pair(*lane).iter().any(|point| points.contains(point));
    plug.lvds.lanes().into_iter().filter(is_among).collect()
}

/// Adds a `Fault::Pairs` to `faults` for every cyclic permutation of pairs that starts with `ring`.
/// In a permutation of two pairs, each pair is tried with both polarities.
/// In a longer permutation, either all the pairs are reversed or none is.
fn add_rings(ring: &mut Vec<Lane>, lanes: &[Lane], longest: usize, faults: &mut Vec<Fault>) {
    let crossings: &[u32] = match ring.len() {
        1 => &[],
        2 => &[0, 3, 1, 2],
        _ => &[0, u32::MAX],
    };
    for crossed in crossings {
        let ring = ring.iter().enumerate().map(|(index, lane)| (*lane, crossed >> index & 1 == 1));
        faults.push(Fault::Pairs(ring.collect()));
    }
    for lane in lanes {
        if ring.len() < longest && !ring.contains(lane) {
            ring.push(*lane);
            add_rings(ring, lanes, longest, faults);
            ring.pop();
        }
    }
}

/// Returns one list of faults for each resistor of the pair `lane`.
/// A list has one fault for each possible value of its resistor.
pub fn wrong_resistors(plug: &Plug, lane: Lane) -> Vec<Vec<Fault>> {
    let values = [1.0, 10.0, 100.0].into_iter().flat_map(|decade| E24.map(|ohms| ohms * decade));
    let mut parts =
        Vec::from_iter((plug.has_true_lvds || !plug.is_cable()).then_some(Part::Across));
    if !plug.has_true_lvds && !plug.is_cable() {
        let legs = [Some(0), Some(1), None];
        parts.extend(legs.map(Part::Series).into_iter().chain(legs.map(Part::ToGround)));
    }
    let of_part = |part: Part| {
        // Only a series resistor is tried at 0 ohms. Any other resistor at 0 ohms is covered by `Fault::Short`.
        let bridged = matches!(part, Part::Series(_)).then_some(0.0);
        let values = [f64::INFINITY].into_iter().chain(bridged).chain(values.clone());
        values.map(|ohms| Fault::Resistor(lane, part, ohms)).collect()
    };
    parts.into_iter().map(of_part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_pairs_are_tried_in_any_order_and_more_only_in_twos_and_threes() {
        let text = paneldrive_spec::Panel::find("b133xw04")
            .unwrap()
            .toml()
            .replace("\"jeida-18\"", "'vesa-24'\nlinks = 2");
        let panel = paneldrive_spec::Panel::from_toml(&text, "").unwrap();
        let plug = super::super::Checklist::new(&panel, &crate::Board::all()[0], 1).unwrap().plug;
        let rings = |count: usize| {
            let suspects =
                Vec::from_iter(Lane::ALL[..count].iter().map(|lane| plug.pair(*lane)[0]));
            around(&plug, &suspects).iter().filter(|fault| matches!(fault, Fault::Pairs(_))).count()
        };
        // A ring of two has four polarities, and a longer ring has two.
        assert_eq!([1, 2, 5, 6].map(rings), [0, 4, 4 * 10 + 2 * (20 + 30 + 24), 4 * 15 + 2 * 40]);
        assert_eq!(Fault::Shifted(1).moves(&plug)[38..], [(38, Some(39)), (39, None)]);
        assert_eq!(Fault::Shifted(-1).moves(&plug)[..2], [(0, None), (1, Some(0))]);
    }
}
