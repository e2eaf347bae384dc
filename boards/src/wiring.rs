//! What to connect between a board's header and a panel's connector.

mod advice;
mod svg;

use paneldrive_spec::{BoardLimits, ConnectorPins, Lane, PairPins, Panel, PlanError};
use serde::Serialize;

use crate::Board;
use crate::cu::HeaderPin;

const SERIES: &str = "240 \u{3a9}";
const TO_GROUND: &str = "820 \u{3a9}";
const ACROSS: &str = "130 \u{3a9}";
const PULL_DOWN: &str = "2.2 k\u{3a9}";
const OUTSIDE: &str = "outside supply";
const BOARD_VOLTS: f64 = 3.3;

/// One wire.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Connection {
    /// The design's port, or the supply's name.
    pub signal: String,
    /// Where it starts: header pins, or an outside supply.
    pub from: String,
    /// Whether `from` is a supply that must not touch the board.
    pub is_from_outside: bool,
    /// The FPGA's package ball, for a signal.
    pub ball: Option<&'static str>,
    /// The parts on the way.
    pub parts: String,
    /// Where it ends, in words.
    pub to: String,
    /// The panel connector's pins that it ends on, if it does and they are known.
    pub connector_pins: Vec<u32>,
}

/// Wires that are drawn together.
#[derive(Clone, Debug)]
enum Circuit {
    Pair { p: Connection, n: Connection },
    Switched { supply: Connection, enable: Connection, rise: String },
    PulledDown(Connection),
    Inverter(Connection),
    Plain(Connection),
}

/// The adapter between one board and one panel.
#[derive(Clone, Debug)]
pub struct Wiring {
    board_title: String,
    panel_title: String,
    connector_title: String,
    circuits: Vec<Circuit>,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Wiring {
    /// The wiring from `board` to `panel`.
    ///
    /// # Errors
    /// If the board cannot drive that kind of panel.
    pub fn new(panel: &Panel, board: &Board) -> Result<Self, PlanError> {
        let (map, lvds) = (board.pins(), panel.drivable_link()?);
        let pins = |pick: &dyn Fn(&ConnectorPins) -> Vec<u32>| {
            panel.connector().map(|connector| pick(&connector.pins)).unwrap_or_default()
        };
        let wire = |signal: &str, from: &str, parts: &str, to: &str, connector_pins| Connection {
            signal: signal.to_owned(),
            from: from.to_owned(),
            is_from_outside: from.starts_with(OUTSIDE),
            ball: None,
            parts: parts.to_owned(),
            to: to.to_owned(),
            connector_pins,
        };
        let signal = |port: &str, pin: HeaderPin, parts: &str, to: &str, connector_pins| {
            Connection { ball: Some(pin.ball), ..wire(port, pin.header, parts, to, connector_pins) }
        };
        let pull_down = format!("{PULL_DOWN} to ground");
        let switched = |name: &str,
                        from: &str,
                        connector_pins,
                        port: &str,
                        pin: HeaderPin,
                        rise: String| Circuit::Switched {
            supply: wire(
                &format!("{name} supply"),
                from,
                &format!("load switch, rising in {rise}"),
                name,
                connector_pins,
            ),
            enable: signal(port, pin, &pull_down, &format!("{name} switch's enable"), Vec::new()),
            rise,
        };

        let mut circuits = Vec::new();
        let network = format!("{SERIES} in series, {TO_GROUND} to ground, {ACROSS} across");
        let mut lanes = lvds.lanes();
        let pairs_per_link = lanes.len() / lvds.links() as usize;
        // Connectors have each link's clock after its first three data pairs.
        lanes.chunks_mut(pairs_per_link).for_each(|link| link[..4].rotate_left(1));
        for &lane in &lanes {
            let leg = |port_leg: char, pin: HeaderPin, is_to_plus: bool| {
                let pin_of = |pair: PairPins| if is_to_plus { pair.p } else { pair.n };
                let to = format!(
                    "{}{}",
                    receiver_input(lane, lvds.is_dual),
                    if is_to_plus { '+' } else { '-' }
                );
                let connector_pins = pins(&|pins| Vec::from_iter(pins.pair(lane).map(pin_of)));
                signal(&format!("{}_{port_leg}", lane.port()), pin, &network, &to, connector_pins)
            };
            let (site, is_crossed) = (map.pair(lane), lvds.is_inverted(lane));
            circuits.push(Circuit::Pair {
                p: leg('p', site.p, !is_crossed),
                n: leg('n', site.n, is_crossed),
            });
        }

        let power = panel.power();
        let vdd_from = match panel.supply().voltage.as_ref().map(|limit| limit.row("vdd")) {
            Some(row) if !advice::suits_board_voltage(&row) => {
                format!("{OUTSIDE}, {}", advice::figures(&row))
            }
            Some(_) => format!("3.3 V: {}", map.supply_headers),
            None => format!("{OUTSIDE}, see the datasheet"),
        };
        circuits.push(switched(
            "VDD",
            &vdd_from,
            pins(&|pins| pins.vdd.clone()),
            "vdd_en",
            map.vdd_en,
            power.vdd_rise.row("").range(),
        ));
        if let Some((led, rows)) = panel.backlight().led().zip(power.led.as_ref()) {
            let volts = led
                .supply_voltage
                .as_ref()
                .map_or("see the datasheet".to_owned(), |limit| advice::figures(&limit.row("")));
            circuits.extend([
                switched(
                    "VLED",
                    &format!("{OUTSIDE}, {volts}"),
                    pins(&|pins| pins.vled.clone()),
                    "vled_en",
                    map.vled_en,
                    rows.vled_rise.row("").range(),
                ),
                Circuit::PulledDown(signal(
                    "bl_pwm",
                    map.bl_pwm,
                    &pull_down,
                    "backlight PWM",
                    pins(&|pins| Vec::from_iter(pins.backlight_pwm)),
                )),
                Circuit::PulledDown(signal(
                    "bl_en",
                    map.bl_en,
                    &pull_down,
                    "backlight enable",
                    pins(&|pins| Vec::from_iter(pins.backlight_enable)),
                )),
                Circuit::Plain(wire(
                    "VLED return",
                    &format!("{OUTSIDE}, 0 V; join to ground"),
                    "",
                    "LED ground",
                    pins(&|pins| pins.vled_ground.clone()),
                )),
            ]);
        } else {
            circuits.push(Circuit::Inverter(signal(
                "bl_en",
                map.bl_en,
                &pull_down,
                "inverter's enable",
                Vec::new(),
            )));
        }
        circuits.push(Circuit::Plain(wire(
            "ground",
            map.ground_headers,
            "",
            "ground",
            pins(&|pins| pins.ground.clone()),
        )));
        let tie_low = pins(&|pins| pins.tie_low.clone());
        if !tie_low.is_empty() {
            circuits.push(Circuit::Plain(wire(
                "ground",
                map.ground_headers,
                "",
                "tied low",
                tie_low,
            )));
        }

        Ok(Self {
            board_title: board.title().to_owned(),
            panel_title: panel.name().to_string(),
            connector_title: panel
                .connector()
                .map_or("pinout not given".to_owned(), |connector| connector.part.to_string()),
            circuits,
            warnings: advice::warnings(panel),
            notes: advice::notes(panel, &lvds, &map.advice(&lanes)),
        })
    }

    /// Every wire.
    pub fn connections(&self) -> Vec<&Connection> {
        self.circuits
            .iter()
            .flat_map(|circuit| match circuit {
                Circuit::Pair { p, n } => vec![p, n],
                Circuit::Switched { supply, enable, .. } => vec![supply, enable],
                Circuit::PulledDown(wire) | Circuit::Inverter(wire) | Circuit::Plain(wire) => {
                    vec![wire]
                }
            })
            .collect()
    }

    /// What can hurt a person or the hardware.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What else to know while building the adapter.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The schematic, as an SVG file.
    pub fn to_svg(&self) -> String {
        svg::draw(self)
    }
}

/// As datasheets name it.
fn receiver_input(lane: Lane, is_dual: bool) -> String {
    let (link, pair) = (lane as usize / 5 + 1, lane as usize % 5);
    let name = pair.checked_sub(1).map_or("RxCLKIN".to_owned(), |number| format!("RxIN{number}"));
    if is_dual { format!("link {link} {name}") } else { name }
}

impl Connection {
    /// `pin 9`, `pins 2, 3`, or nothing.
    pub fn pins_text(&self) -> String {
        let numbers: Vec<String> = self.connector_pins.iter().map(u32::to_string).collect();
        match numbers.len() {
            0 => String::new(),
            1 => format!("pin {}", numbers[0]),
            _ => format!("pins {}", numbers.join(", ")),
        }
    }
}
