//! The text that describes each fault to the user, and says how to fix it.

use paneldrive_spec::Lane;
use serde::Serialize;

use super::circuit::{Resistors, Switching};
use super::faults::{Fault, Part};
use super::plug::{Net, Ohms, Plug, leg_name};
use crate::adapter::wiring::LOAD_OHMS;
use crate::adapter::wiring::parts::resistor;

const INVERT_PAIR_ENABLE: &str = "--invert-pair-enable";

/// The category of a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// A wire is open circuit.
    OpenWire,
    /// Two pins are joined.
    Short,
    /// A pair's plus and minus are exchanged.
    CrossedLegs,
    /// Differential pairs are swapped with each other.
    ExchangedPairs,
    /// Two individual wires are swapped, or a wire is on an unused pin.
    ExchangedWires,
    /// A resistor has the wrong value, or is missing.
    WrongResistor,
    /// A supply reaches a pin that is not meant for that supply.
    SupplyOnWrongPin,
    /// A supply has the wrong voltage, or its switch does not follow the enable.
    WrongSupply,
    /// The plug is mirrored: its pins were counted from the wrong end.
    ReversedPlug,
    /// Every wire is offset by one pin.
    ShiftedPlug,
    /// The bit clock's duty cycle makes every second bit too short.
    NarrowBit,
    /// No known fault gives these readings.
    Unexplained,
    /// A component on the board, such as a pull-up, puts an electrical load on a pin that the design uses.
    BoardLoad,
    /// The LVDS pads drive when they should float, and float when they should drive.
    ReversedEnable,
    /// The panel's description gives no limits for a supply, so that supply cannot pass the check.
    UnknownLimit,
    /// The meter's resolution is too coarse to decide a check.
    CoarseReading,
}

/// Something that is wrong with the adapter.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The fault's category.
    pub kind: FaultKind,
    /// The affected pins, named as in the file where the user records the meter readings.
    pub pins: Vec<String>,
    /// A description of the fault.
    pub cause: String,
    /// Instructions for fixing the fault.
    pub fix: String,
    /// Flags for `build` that correct the fault without rewiring.
    pub flags: Option<String>,
    /// Other causes that explain the readings equally well.
    pub alternatives: Vec<String>,
    /// The step and pin of a reading that would distinguish this cause from the alternatives.
    pub to_confirm: Option<String>,
}

impl Finding {
    pub(super) fn new(kind: FaultKind, cause: String, fix: String) -> Self {
        Self {
            kind,
            pins: Vec::new(),
            cause,
            fix,
            flags: None,
            alternatives: Vec::new(),
            to_confirm: None,
        }
    }
}

pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

fn ohms(value: f64) -> String {
    resistor(value).to_string()
}

pub fn net_name(net: Net) -> String {
    match net {
        Net::Leg(lane, leg) => return format!("the board's {}", leg_name(lane, leg)),
        Net::Ground => "ground",
        Net::Rail => "the board's 3.3 V",
        Net::EdidSupply => "the EDID supply",
        Net::EdidClock => "the EDID clock",
        Net::EdidData => "the EDID data",
        Net::Vdd => "VDD",
        Net::Vled => "the LED supply",
        Net::Pwm => "the backlight PWM",
        Net::Backlight => "the backlight enable",
    }
    .to_owned()
}

pub struct Wording<'a> {
    pub plug: &'a Plug,
    /// Every pair that was found crossed. The suggested `--invert` flag must list all of these pairs at once.
    pub crossed: Vec<Lane>,
}

impl Wording<'_> {
    /// Describes `fault` and its fix. Returns `None` for a harmless fault, such as absent EDID wires.
    pub fn of(&self, fault: &Fault) -> Option<Finding> {
        let (plug, mut points) = (self.plug, fault.points(self.plug));
        let mut finding = match fault {
            Fault::NoEdidWires => return None,
            Fault::Crossed(lane) => self.crossed(*lane),
            Fault::Open(points) => self.open(points),
            Fault::PullUps(legs, value) => {
                let (load, _) = plug.pull_ups().into_iter().find(|(_, all)| all.contains(&legs[0]))?;
                let headers = listed(legs.iter().map(|leg| self.header(*leg)));
                Finding::new(
                    FaultKind::BoardLoad,
                    format!("the board's own {} pull-up is still on {headers}, and would feed the panel while it is off", ohms(*value)),
                    load.remedy.to_string(),
                )
            }
            Fault::ReversedEnable => Finding {
                flags: Some(INVERT_PAIR_ENABLE.to_owned()),
                ..Finding::new(
                    FaultKind::ReversedEnable,
                    "the LVDS pads' enable is reversed: the pairs are driven at rest, and float when they should send".to_owned(),
                    format!("Keep the panel unplugged, as they would drive it unpowered. Build again with {INVERT_PAIR_ENABLE}, or without it if this build had it: first the wire check, and then every design for this board."),
                )
            },
            Fault::Short(a, b) => {
                points = vec![*a, *b];
                self.short(*a, *b)
            }
            Fault::Pins(a, b) => self.exchanged_pins(*a, *b),
            Fault::Pairs(ring) => self.exchanged_pairs(ring),
            Fault::Resistor(lane, part, value) => self.resistor(*lane, *part, *value),
            Fault::ResistorsExchanged(lane) => {
                let [series, to_ground] =
                    [Part::Series(None), Part::ToGround(None)].map(|part| ohms(self.wanted(*lane, part)));
                Finding::new(
                    FaultKind::WrongResistor,
                    format!(
                        "the {series} and {to_ground} resistors of pair {lane} are in each other's places"
                    ),
                    format!(
                        "Put {series} in series with each leg, and {to_ground} from each to ground."
                    ),
                )
            }
            Fault::LinksExchanged => self.exchanged_links(),
            Fault::Switch(net, switching) => self.switch(*net, *switching),
            Fault::Level(net, volts) => self.level(*net, *volts),
            Fault::EnablesExchanged(a, b) => Finding::new(
                FaultKind::SupplyOnWrongPin,
                format!("the control wires of {} and {} are exchanged", net_name(*a), net_name(*b)),
                format!(
                    "Drive {} from {}, and {} from {}.",
                    net_name(*a),
                    self.header(*a),
                    net_name(*b),
                    self.header(*b)
                ),
            ),
            Fault::SuppliesExchanged => Finding::new(
                FaultKind::SupplyOnWrongPin,
                "VDD and the LED supply are on each other's pins, which would destroy the panel"
                    .to_owned(),
                format!(
                    "Bring VDD to {}, and the LED supply to {}.",
                    self.places(Net::Vdd),
                    self.places(Net::Vled)
                ),
            ),
            Fault::Mirrored => {
                points.clear();
                Finding::new(
                    FaultKind::ReversedPlug,
                    "the plug is counted from the wrong end".to_owned(),
                    format!(
                        "Make sure of pin 1 on the panel's own socket. If you counted rightly just now, move every wire: what is on pin {} belongs on pin 1, and so on.",
                        plug.pin_count
                    ),
                )
            }
            Fault::Shifted(pins) => {
                points.clear();
                let [is, belongs] = if *pins > 0 { ["higher", "down"] } else { ["lower", "up"] };
                Finding::new(
                    FaultKind::ShiftedPlug,
                    format!("every wire is one pin {is} than it should be"),
                    format!(
                        "Make sure of pin 1: some plugs have a shield contact beside it. If you counted rightly just now, move every wire {belongs} by one."
                    ),
                )
            }
        };
        points.sort_unstable();
        finding.pins = points.into_iter().map(|point| plug.points[point].name.clone()).collect();
        Some(finding)
    }

    fn header(&self, net: Net) -> String {
        let supplies = &self.plug.board.pins().supplies;
        match (net, self.plug.board.carrier()) {
            (Net::Vdd, Some(carrier)) => return carrier.vdd.pins.to_string(),
            (Net::Vled, Some(carrier)) => return carrier.vled.pins.to_string(),
            (Net::Ground, Some(carrier)) => {
                return format!("ground ({}; or {})", carrier.vdd.ground, carrier.vled.ground);
            }
            _ => {}
        }
        match (net, self.plug.header_pin(net)) {
            (_, Some(pin)) => pin,
            (Net::Ground, _) => format!("the header's ground ({})", supplies.ground.get_ref()),
            _ => format!("the header's 3.3 V ({})", supplies.v3_3.get_ref()),
        }
    }

    fn places(&self, net: Net) -> String {
        listed(self.plug.points_of(net).into_iter().map(|point| &self.plug.points[point].place))
    }

    fn crossed(&self, lane: Lane) -> Finding {
        let lvds = self.plug.lvds;
        let inverted = lvds
            .lanes()
            .into_iter()
            .filter(|lane| lvds.is_inverted(*lane) != self.crossed.contains(lane));
        let names = Vec::from_iter(inverted.map(Lane::name)).join(",");
        let flags = format!("--invert {}", if names.is_empty() { "none" } else { &names });
        let places = listed(self.plug.pair(lane).map(|point| &self.plug.points[point].place));
        let fix = format!(
            "Exchange the wires on {places}, or add {flags} to `build` and to `wire-check`."
        );
        let cause = if lvds.is_inverted(lane) {
            format!("pair {lane} is wired straight, but is described as crossed")
        } else {
            format!("the + and - legs of pair {lane} are crossed")
        };
        Finding { flags: Some(flags), ..Finding::new(FaultKind::CrossedLegs, cause, fix) }
    }

    fn exchanged_links(&self) -> Finding {
        let finding =
            |cause: &str, fix| Finding::new(FaultKind::ExchangedPairs, cause.to_owned(), fix);
        if self.plug.are_links_exchanged {
            return finding(
                "the two links are wired straight",
                "Leave out --links-exchanged.".to_owned(),
            );
        }
        let flags =
            if self.plug.lvds.are_links_swapped { "--swap-links=false" } else { "--swap-links" };
        let fix = format!(
            "Exchange them; or add {flags} to `build`, and check the rest with `wire-check --links-exchanged`."
        );
        Finding {
            flags: Some(flags.to_owned()),
            ..finding("the two links are on each other's pins", fix)
        }
    }

    fn open(&self, points: &[usize]) -> Finding {
        let nets = Vec::from_iter(points.iter().filter_map(|point| self.plug.points[*point].net));
        let fix = match nets[..] {
            [net @ (Net::Vdd | Net::Vled), ..] if self.plug.is_cable() => format!(
                "Check that the carrier has its supply and that the cable is the right way round, and then the wire from {}.",
                self.header(net)
            ),
            [net @ (Net::Vdd | Net::Vled), ..]
                if points.len() == self.plug.points_of(net).len() =>
            {
                format!(
                    "Check that its load switch has its supply, that {} reaches the switch's enable, and the wire from the switch.",
                    self.header(net)
                )
            }
            [Net::Vdd | Net::Vled, ..] => "Join it to the other pins of that supply.".to_owned(),
            [plus @ Net::Leg(..), minus] => {
                format!("Mend the wires from {} and {}.", self.header(plus), self.header(minus))
            }
            _ => format!("Mend the wire from {}.", self.header(nets[0])),
        };
        let places = listed(points.iter().map(|point| self.plug.describe(*point)));
        Finding::new(FaultKind::OpenWire, format!("an open wire: nothing reaches {places}"), fix)
    }

    fn short(&self, a: usize, b: usize) -> Finding {
        let [first, second] = [a, b].map(|point| self.plug.describe(point));
        let fix = "Switch off, and look for a solder bridge or a stray strand between their wires."
            .to_owned();
        match [a, b].map(|point| self.plug.points[point].net) {
            [Some(net), None] | [None, Some(net)] if net.is_supply() => {
                let stray = if self.plug.points[a].net.is_none() { first } else { second };
                let fix = format!("Take it off that pin. It belongs only on {}.", self.places(net));
                Finding::new(
                    FaultKind::SupplyOnWrongPin,
                    format!("a supply is on the wrong pin: {} also reaches {stray}", net_name(net)),
                    fix,
                )
            }
            [Some(Net::Ground), _] => {
                Finding::new(FaultKind::Short, format!("a short from {second} to ground"), fix)
            }
            [_, Some(Net::Ground)] => {
                Finding::new(FaultKind::Short, format!("a short from {first} to ground"), fix)
            }
            _ => {
                Finding::new(FaultKind::Short, format!("a short between {first} and {second}"), fix)
            }
        }
    }

    fn exchanged_pins(&self, a: usize, b: usize) -> Finding {
        let net = |point: usize| self.plug.points[point].net;
        let wires = [(a, b), (b, a)].into_iter().filter_map(|(from, to)| Some((net(from)?, to)));
        let cause = wires
            .clone()
            .map(|(net, to)| format!("{} is on {}", net_name(net), self.plug.describe(to)));
        let (cause, [first, second]) = (
            Vec::from_iter(cause).join(", and "),
            [a, b].map(|point| &self.plug.points[point].place),
        );
        let fix = match (net(a), net(b)) {
            (None, _) => format!("Move that wire to {second}."),
            (_, None) => format!("Move that wire to {first}."),
            _ => format!("Exchange the wires on {first} and {second}."),
        };
        if wires.into_iter().any(|(net, _)| net.is_supply()) {
            Finding::new(
                FaultKind::SupplyOnWrongPin,
                format!("a supply is on the wrong pin: {cause}"),
                fix,
            )
        } else {
            Finding::new(FaultKind::ExchangedWires, cause, fix)
        }
    }

    fn exchanged_pairs(&self, ring: &[(Lane, bool)]) -> Finding {
        let moves =
            ring.iter().zip(ring.iter().cycle().skip(1)).map(|((from, is_crossed), (to, _))| {
                format!(
                    "{from} is on the pins of {to}{}",
                    if *is_crossed { " with its legs crossed" } else { "" }
                )
            });
        let wires = ring.iter().flat_map(|(lane, _)| [0, 1].map(|leg| Net::Leg(*lane, leg)));
        let wires = wires.map(|net| format!("{} to {}", self.header(net), self.places(net)));
        Finding::new(
            FaultKind::ExchangedPairs,
            format!("pairs are exchanged: {}", listed(moves)),
            format!("No flag mends this. Wire {}.", listed(wires)),
        )
    }

    fn wanted(&self, lane: Lane, part: Part) -> f64 {
        let wanted = Resistors::wanted(self.plug, lane);
        match part {
            Part::Series(_) => wanted.series[0],
            Part::ToGround(_) => wanted.to_ground[0],
            Part::Across => wanted.across,
        }
    }

    fn resistor(&self, lane: Lane, part: Part, value: f64) -> Finding {
        let legs = |leg: Option<usize>| {
            leg.map_or(format!("each leg of {lane}"), |leg| leg_name(lane, leg))
        };
        let place = match part {
            Part::Series(leg) if value.is_infinite() => {
                let nets = [0, 1].into_iter().filter(|each| leg.is_none_or(|leg| leg == *each));
                let headers = listed(nets.map(|leg| self.header(Net::Leg(lane, leg))));
                return Finding::new(
                    FaultKind::OpenWire,
                    format!(
                        "an open wire: the board does not reach the resistors of {}",
                        legs(leg)
                    ),
                    format!(
                        "Check the series resistor, and that it is fed from {headers}. If it is, our pin number may be wrong: look for 3.3 V on the header during that step."
                    ),
                );
            }
            Part::Series(leg) => format!("in series with {}", legs(leg)),
            Part::ToGround(leg) => format!("from {} to ground", legs(leg)),
            Part::Across => format!("across pair {lane}"),
        };
        let (wanted, with_load) = (
            ohms(self.wanted(lane, part)),
            1.0 / (1.0 / self.wanted(lane, part) + 1.0 / LOAD_OHMS),
        );
        let state = match value {
            // Give no estimate of the resistor's value, because a true LVDS pad's output resistance is too uncertain.
            _ if self.plug.has_true_lvds => "is missing or has another value".to_owned(),
            0.0 => "is bridged or left out".to_owned(),
            f64::INFINITY => "is missing".to_owned(),
            _ => format!("acts like about {}", ohms(value)),
        };
        let fix = if self.plug.has_true_lvds {
            format!("Fit {wanted} across its two header pins for this check.")
        } else if part == Part::Across && (value / with_load - 1.0).abs() < 0.15 {
            format!(
                "Fit {wanted}, 1 %, and take out any {} that stands in for the panel.",
                ohms(LOAD_OHMS)
            )
        } else {
            format!("Fit {wanted}, 1 %.")
        };
        Finding::new(
            FaultKind::WrongResistor,
            format!("a wrong resistor: the {wanted} {place} {state}"),
            fix,
        )
    }

    fn switch(&self, net: Net, switching: Switching) -> Finding {
        let (name, header) = (net_name(net), self.header(net));
        let (cause, fix) = match switching {
            Switching::AlwaysOn => (
                format!("{name} is on all the time"),
                format!(
                    "Feed it through its load switch, and drive the switch's enable from {header}."
                ),
            ),
            Switching::Inverted => (
                format!("{name} is on while its enable is low, and off while it is high"),
                "Use a load switch that is active high.".to_owned(),
            ),
        };
        Finding::new(FaultKind::WrongSupply, cause, fix)
    }

    fn level(&self, net: Net, volts: f64) -> Finding {
        let (kind, fix) = match net {
            Net::Vdd | Net::Vled => (FaultKind::WrongSupply, self.feed(net)),
            Net::EdidSupply => {
                (FaultKind::WrongSupply, format!("Take it from {}.", self.header(net)))
            }
            Net::Rail => (
                FaultKind::WrongSupply,
                format!(
                    "Check the meter, the board's supply, and that the probes are on {} and {}.",
                    self.header(net),
                    self.header(Net::Ground)
                ),
            ),
            _ => (FaultKind::WrongResistor, self.input_circuit(net)),
        };
        Finding::new(kind, format!("{} is at {volts} V", net_name(net)), fix)
    }

    fn feed(&self, net: Net) -> String {
        let Some([least, most]) = self.plug.supply_volts(net) else {
            return "Check its load switch's feed.".to_owned();
        };
        if self.plug.is_cable() {
            return format!(
                "The panel takes {least:.2} to {most:.2} V. Check the carrier's own supply; if that is right, the carrier does not suit this panel."
            );
        }
        let rating =
            self.plug.switch_of(net).filter(|switch| switch.input_volts[1] < most).map(|switch| {
                format!(" A {} takes at most {} V.", switch.part_number, switch.input_volts[1])
            });
        format!(
            "Feed its load switch with {least:.2} to {most:.2} V.{}",
            rating.unwrap_or_default()
        )
    }

    fn input_circuit(&self, net: Net) -> String {
        let Ohms { series, to_ground: pull_down, .. } = self.plug.ohms(net);
        let (header, pull_down) = (self.header(net), ohms(pull_down));
        match self.plug.shifted_volts() {
            Some([least, most]) if series > 0.0 => format!(
                "The panel takes {least:.2} to {most:.2} V there. Wire it from {header} with {} in series, and then {pull_down} to ground.",
                ohms(series)
            ),
            Some([least, most]) => format!(
                "The panel takes {least:.2} to {most:.2} V there. Put a level shifter in the wire from {header}."
            ),
            None if self.plug.is_cable() => format!("Wire it straight from {header}."),
            None => format!(
                "Wire it straight from {header}, with {pull_down} to ground and nothing in series."
            ),
        }
    }
}
