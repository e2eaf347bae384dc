//! What to connect between a board's header and a panel's connector.

mod advice;
mod circuits;
mod svg;

use paneldrive_spec::{BoardLimits, Panel, PlanError};
use serde::Serialize;

use crate::Board;
use circuits::Circuits;

const SERIES: &str = "240 \u{3a9}";
const TO_GROUND: &str = "820 \u{3a9}";
const ACROSS: &str = "130 \u{3a9}";
const PULL_DOWN: &str = "2.2 k\u{3a9}";
const PULL_UP: &str = "4.7 k\u{3a9}";
const COUPLING: &str = "100 nF";
const AUX_SERIES: &str = "220 \u{3a9}";
const AUX_TERMINATION: &str = "49.9 \u{3a9}";
const WEAK_PULL: &str = "100 k\u{3a9}";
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
    Pair {
        p: Connection,
        n: Connection,
    },
    /// With the part in series with each leg, if there is one.
    DirectPair {
        p: Connection,
        n: Connection,
        part: Option<&'static str>,
    },
    Aux {
        p: Connection,
        n: Connection,
        receivers: Box<[Connection; 2]>,
    },
    Switched {
        supply: Connection,
        enable: Connection,
        rise: String,
    },
    PulledDown(Connection, &'static str),
    PulledUp(Connection),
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
        panel.check_drivable(Some(board))?;
        let map = board.pins();
        Ok(Self {
            board_title: board.title().to_owned(),
            panel_title: panel.name().to_string(),
            connector_title: panel
                .connector()
                .map_or("pinout not given".to_owned(), |connector| connector.part.to_string()),
            circuits: Circuits { panel, map: &map }.all(),
            warnings: advice::warnings(panel, &map),
            notes: advice::notes(panel, &map),
        })
    }

    /// The few wires that `board`'s probe needs.
    pub fn of_probe(board: &Board) -> Self {
        let map = board.pins();
        let warning = "Connect nothing else. Most laptop LVDS plugs have the EDID supply on pin 4, its clock on 6 and its data on 7; make sure that yours does.";
        Self {
            board_title: board.title().to_owned(),
            panel_title: "An unknown panel".to_owned(),
            connector_title: "LVDS".to_owned(),
            circuits: circuits::ddc(&map, None)
                .into_iter()
                .chain([circuits::ground(&map, Vec::new())])
                .collect(),
            warnings: vec![warning.to_owned()],
            notes: vec!["This circuit has not been built or measured.".to_owned()],
        }
    }

    /// Every wire.
    pub fn connections(&self) -> Vec<&Connection> {
        self.circuits
            .iter()
            .flat_map(|circuit| match circuit {
                Circuit::Pair { p, n } | Circuit::DirectPair { p, n, .. } => vec![p, n],
                Circuit::Aux { p, n, receivers } => vec![p, n, &receivers[0], &receivers[1]],
                Circuit::Switched { supply, enable, .. } => vec![supply, enable],
                Circuit::PulledDown(wire, _)
                | Circuit::PulledUp(wire)
                | Circuit::Inverter(wire)
                | Circuit::Plain(wire) => {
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
