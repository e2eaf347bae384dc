//! The points that the user can measure with a meter, and the net that should be on each point.

use paneldrive_spec::units::Volts;
use paneldrive_spec::{Lane, Limit, Lvds, Panel};

use crate::adapter::wiring::parts::{self, Netlist, Place};
use crate::adapter::wiring::{LoadSwitch, leg_ports};
use crate::board::pins::{Ball, DDC_PORTS, ENABLE_PORTS, LOGIC_VOLTS};
use crate::board::{Board, Load, LoadKind};

/// Our assumed relative tolerance for a supply whose description gives only a nominal voltage.
pub const NOMINAL_SHARE: f64 = 0.05;
/// Our assumed ratio of minimum to maximum logic-high voltage.
/// The ratio gives the missing limit if the panel's description has only a minimum or only a maximum.
pub const LEAST_HIGH_SHARE: f64 = 0.8;

/// A supply or signal on the adapter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Net {
    Ground,
    /// The board's 3.3 V, at its header.
    Rail,
    EdidSupply,
    EdidClock,
    EdidData,
    Vdd,
    Vled,
    Pwm,
    Backlight,
    /// One wire of an LVDS pair, as the board drives it: 0 is plus and 1 is minus.
    Leg(Lane, usize),
}

impl Net {
    pub fn is_supply(self) -> bool {
        matches!(self, Self::EdidSupply | Self::Vdd | Self::Vled)
    }

    pub fn is_for_edid(self) -> bool {
        matches!(self, Self::EdidSupply | Self::EdidClock | Self::EdidData)
    }

    pub fn lane(self) -> Option<Lane> {
        if let Self::Leg(lane, _) = self { Some(lane) } else { None }
    }
}

pub struct Point {
    /// The point's name in a file of readings: its pin number, or a word if the point has no pin number.
    pub name: String,
    /// The name in messages, such as `pin 9`.
    pub place: String,
    /// The pin's function on the panel, such as `VDD`.
    pub purpose: String,
    pub net: Option<Net>,
}

/// The resistors that the `wiring` command specifies for one net. A missing series resistor is 0 ohms, and any other
/// missing resistor is infinite.
#[derive(Clone, Copy)]
pub struct Ohms {
    pub series: f64,
    pub to_ground: f64,
    pub to_rail: f64,
    pub across: f64,
}

const NO_RESISTORS: Ohms =
    Ohms { series: 0.0, to_ground: f64::INFINITY, to_rail: f64::INFINITY, across: f64::INFINITY };

pub struct Plug {
    /// The connector's pins in numerical order, followed by the measuring points that have no pin number.
    pub points: Vec<Point>,
    pub pin_count: usize,
    pub lvds: Lvds,
    pub board: Board,
    pub has_true_lvds: bool,
    /// Whether the adapter deliberately swaps the two LVDS links.
    pub are_links_exchanged: bool,
    /// The adapter's parts and their connections, as the `wiring` command specifies them.
    pub netlist: Netlist,
    /// Each net's resistors, cached from `netlist` because the diagnosis reads them often.
    ohms: Vec<(Net, Ohms)>,
    /// `vdd_volts` and `vled_volts` are the minimum and maximum of the logic supply and the LED supply, if known.
    vdd_volts: Option<[f64; 2]>,
    vled_volts: Option<[f64; 2]>,
    /// The minimum and maximum logic-high voltage of the backlight inputs. A missing limit is 0 or infinite.
    pub high_volts: [f64; 2],
}

pub fn leg_name(lane: Lane, leg: usize) -> String {
    format!("{lane}{}", ['+', '-'][leg])
}

pub fn on_other_link(lane: Lane) -> Lane {
    Lane::ALL[(lane as usize + Lane::ALL.len() / 2) % Lane::ALL.len()]
}

fn range(limit: Option<&Limit<Volts>>) -> Option<[f64; 2]> {
    let limit = limit?;
    let near = |share: f64| limit.typ.map(|typ| typ * (1.0 + share));
    Some([limit.min.or(near(-NOMINAL_SHARE))?, limit.max.or(near(NOMINAL_SHARE))?])
}

impl Plug {
    pub fn new(
        panel: &Panel,
        lvds: Lvds,
        board: &Board,
        netlist: Netlist,
        are_links_exchanged: bool,
    ) -> Self {
        let led = panel.backlight().led();
        let pin_count = panel.connector().map_or(0, |connector| connector.pin_count as usize);
        let unused = |number: usize| Point {
            name: number.to_string(),
            place: format!("pin {number}"),
            purpose: "unused".to_owned(),
            net: None,
        };
        let high = led.and_then(|led| led.logic_high.clone()).unwrap_or_default();
        let mut plug = Self {
            points: (1..=pin_count).map(unused).collect(),
            pin_count,
            lvds,
            board: *board,
            are_links_exchanged,
            has_true_lvds: board.family().has_true_lvds,
            netlist,
            ohms: Vec::new(),
            vdd_volts: range(panel.supply().voltage.as_ref()),
            vled_volts: range(led.and_then(|led| led.supply_voltage.as_ref())),
            high_volts: [high.min.unwrap_or(0.0), high.max.unwrap_or(f64::INFINITY)],
        };

        let pins = panel.connector().map(|connector| &connector.pins);
        macro_rules! numbers {
            ($key:ident) => {
                pins.iter().flat_map(|pins| pins.$key.clone()).collect::<Vec<u32>>()
            };
        }
        plug.add(Net::Ground, "ground", "ground", &numbers!(ground));
        plug.add(Net::Vdd, "vdd", "VDD", &numbers!(vdd));
        for lane in lvds.lanes() {
            let input = if are_links_exchanged { on_other_link(lane) } else { lane };
            let pair = pins.and_then(|pins| pins.pair(input));
            for (leg, number) in
                [pair.map(|pair| pair.p), pair.map(|pair| pair.n)].iter().enumerate()
            {
                let net = Net::Leg(lane, leg ^ usize::from(lvds.is_inverted(lane)));
                plug.add(net, &leg_name(input, leg), &leg_name(input, leg), number.as_slice());
            }
        }
        if board.pins().ddc.is_some() && pins.is_none_or(|pins| pins.edid_clock.is_some()) {
            plug.add(Net::EdidSupply, "edid-supply", "EDID supply", &numbers!(edid_supply));
            plug.add(Net::EdidClock, "edid-clock", "EDID clock", &numbers!(edid_clock));
            plug.add(Net::EdidData, "edid-data", "EDID data", &numbers!(edid_data));
        }
        if led.is_some() {
            plug.add(Net::Ground, "led-ground", "LED ground", &numbers!(vled_ground));
            plug.add(Net::Vled, "vled", "LED supply", &numbers!(vled));
            plug.add(Net::Pwm, "pwm", "backlight PWM", &numbers!(backlight_pwm));
            plug.add(Net::Backlight, "enable", "backlight enable", &numbers!(backlight_enable));
        } else {
            plug.add_loose(
                Net::Backlight,
                "enable",
                "inverter's enable",
                "the wire to the inverter",
            );
        }
        if !numbers!(tie_low).is_empty() {
            plug.add(Net::Ground, "", "tied low", &numbers!(tie_low));
        }
        let rail = format!("the header's 3.3 V ({})", board.pins().supplies.v3_3.get_ref());
        plug.add_loose(Net::Rail, "board", "board's supply", &rail);
        let nets = plug.points.iter().filter_map(|point| point.net);
        plug.ohms = nets.filter_map(|net| Some((net, plug.look_up(net)?))).collect();
        plug
    }

    /// Assigns `net` to the pins in `numbers`.
    /// If `numbers` is empty, adds a point called `name` instead, and the user must look up its pin number.
    fn add(&mut self, net: Net, name: &str, purpose: &str, numbers: &[u32]) {
        for number in numbers {
            let point = &mut self.points[*number as usize - 1];
            (point.net, point.purpose) = (Some(net), purpose.to_owned());
        }
        if numbers.is_empty() {
            self.add_loose(net, name, purpose, &format!("the {purpose} pin"));
        }
    }

    fn add_loose(&mut self, net: Net, name: &str, purpose: &str, place: &str) {
        let [name, purpose, place] = [name, purpose, place].map(str::to_owned);
        self.points.push(Point { name, place, purpose, net: Some(net) });
    }

    /// Returns the indices of the points whose net satisfies `is_wanted`.
    pub fn points_where(&self, is_wanted: impl Fn(Option<Net>) -> bool) -> Vec<usize> {
        (0..self.points.len()).filter(|point| is_wanted(self.points[*point].net)).collect()
    }

    pub fn points_of(&self, net: Net) -> Vec<usize> {
        self.points_where(|other| other == Some(net))
    }

    /// Returns the points for the board's plus and minus outputs of `lane`.
    pub fn pair(&self, lane: Lane) -> [usize; 2] {
        [0, 1].map(|leg| self.points_of(Net::Leg(lane, leg))[0])
    }

    /// Names a point for messages, such as `pin 9 (d0+)`.
    pub fn describe(&self, point: usize) -> String {
        let Point { place, purpose, .. } = &self.points[point];
        if point < self.pin_count { format!("{place} ({purpose})") } else { place.clone() }
    }

    /// The panel's limits for VDD or the LED supply, if they are known.
    pub fn supply_volts(&self, net: Net) -> Option<[f64; 2]> {
        if net == Net::Vdd { self.vdd_volts } else { self.vled_volts }
    }

    /// The load switch of VDD or the LED supply. A carrier has its own, so then there is none.
    pub fn switch_of(&self, net: Net) -> Option<&'static LoadSwitch> {
        Some(self.netlist.switch_of(if net == Net::Vdd { "VDD" } else { "VLED" })?.0)
    }

    /// If the backlight inputs need level shifting, returns their logic-high range. They need it if the range excludes
    /// 3.3 V.
    pub fn shifted_volts(&self) -> Option<[f64; 2]> {
        let [least, most] = self.high_volts;
        let least = if least > 0.0 { least } else { LEAST_HIGH_SHARE * most };
        let most = if most.is_finite() { most } else { least / LEAST_HIGH_SHARE };
        (!(self.high_volts[0]..=self.high_volts[1]).contains(&LOGIC_VOLTS)).then_some([least, most])
    }

    /// Whether only the cable to the panel is checked. That is the case if the board has a carrier PCB, which replaces
    /// the hand-wired adapter.
    pub fn is_cable(&self) -> bool {
        self.board.carrier().is_some()
    }

    /// Whether the check covers the EDID wires, which a ready-made cable lacks.
    pub fn checks_edid(&self) -> bool {
        !self.is_cable() && !self.points_of(Net::EdidClock).is_empty()
    }

    /// Returns the name and the ball of the FPGA port that drives `net`, or that enables `net`'s load switch.
    fn driver(&self, net: Net) -> Option<(String, &'static Ball)> {
        let pins = self.board.pins();
        let enable = |index: usize| (ENABLE_PORTS[index].to_owned(), pins.enables()[index]);
        Some(match net {
            Net::Ground | Net::Rail | Net::EdidSupply => return None,
            Net::EdidClock => (DDC_PORTS[0].to_owned(), &pins.ddc.as_ref()?.scl),
            Net::EdidData => (DDC_PORTS[1].to_owned(), &pins.ddc.as_ref()?.sda),
            Net::Vdd => enable(0),
            Net::Vled => enable(1),
            Net::Pwm => enable(2),
            Net::Backlight => enable(3),
            Net::Leg(lane, leg) => (leg_ports(&lane.port())[leg].clone(), &pins.pair(lane)?[leg]),
        })
    }

    fn look_up(&self, net: Net) -> Option<Ohms> {
        let (port, _) = self.driver(net)?;
        let or_gap = |place| self.netlist.ohms(&port, place).unwrap_or(f64::INFINITY);
        Some(Ohms {
            series: self.netlist.ohms(&port, Place::Series).unwrap_or(0.0),
            to_ground: or_gap(Place::To(&parts::Net::Ground)),
            to_rail: or_gap(Place::To(&parts::Net::Rail)),
            across: or_gap(Place::Across),
        })
    }

    pub fn ohms(&self, net: Net) -> Ohms {
        self.ohms.iter().find(|entry| entry.0 == net).map_or(NO_RESISTORS, |entry| entry.1)
    }

    /// Returns each of the board's pull-ups that loads a pair in use, with the legs affected.
    pub fn pull_ups(&self) -> Vec<(&'static Load, Vec<Net>)> {
        let loads = self.board.description().loads.iter();
        let with_legs = |load: &'static Load| {
            let legs =
                self.points.iter().filter_map(|point| point.net.filter(|net| net.lane().is_some()));
            let is_loaded = |leg: &Net| {
                self.driver(*leg)
                    .is_some_and(|(_, ball)| load.balls.iter().any(|own| own.name == ball.name))
            };
            (load, Vec::from_iter(legs.filter(is_loaded)))
        };
        let pull_ups = loads.filter(|load| load.kind == LoadKind::PullUp).map(with_legs);
        pull_ups.filter(|(_, legs)| !legs.is_empty()).collect()
    }

    /// Returns, as text, the header pin that drives `net` or enables `net`'s load switch.
    pub fn header_pin(&self, net: Net) -> Option<String> {
        let name = self.board.pins().header_pin(self.driver(net)?.1)?;
        if name.starts_with("test point") {
            return Some(name);
        }
        Some(format!("header pin {}", name.trim_start_matches("pin ")))
    }
}
