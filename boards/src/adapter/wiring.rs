//! What to connect between a board's header and a panel's connector, and from a video source to the board.

mod advice;
mod cable;
mod circuits;
mod connection;
mod csv;
mod input;
pub(crate) mod parts;
mod svg;
mod switches;

use paneldrive_spec::{BoardLimits, Panel, PlanError};

use crate::board::{Board, video_in};
pub(crate) use cable::BLIND_GUARD;
use circuits::Circuits;
pub(crate) use circuits::{LOAD_OHMS, leg_ports};
use connection::Circuit;
pub use connection::Connection;
use csv::Item;
pub use input::{InputWire, VideoWiringError};
use parts::Netlist;
pub(crate) use switches::LoadSwitch;

/// The adapter between one board and one panel.
#[derive(Clone, Debug)]
pub struct Wiring {
    board: Board,
    panel_title: String,
    connector_title: String,
    circuits: Vec<Circuit>,
    pub(crate) netlist: Netlist,
    inputs: Vec<InputWire>,
    /// Items for the shopping list, in addition to the netlist's parts.
    other_items: Vec<Item>,
    warnings: Vec<String>,
    notes: Vec<String>,
    /// The short list of notes that is printed on the diagram.
    diagram_notes: Vec<String>,
}

fn check_possible(panel: &Panel, board: &Board) -> Result<(), PlanError> {
    board.check_safe().map_err(|error| PlanError::NotApplicable(error.to_string()))?;
    panel.check_drivable(Some(board))
}

impl Wiring {
    /// The wiring from `board` to `panel`.
    ///
    /// # Errors
    /// If the board cannot drive this kind of panel, or the board's file [is not safe](Board::check_safe).
    pub fn new(panel: &Panel, board: &Board) -> Result<Self, PlanError> {
        check_possible(panel, board)?;
        Ok(Self::of(panel, board, Circuits::of(panel, board, true), Vec::new()))
    }

    /// Returns the wiring from a video source to `board`, and from `board` to `panel`. `bits_per_colour` is 6 or 8.
    ///
    /// # Errors
    /// If the board cannot drive this kind of panel, or cannot receive video of this depth while driving the panel.
    pub fn with_video_in(
        panel: &Panel,
        board: &Board,
        bits_per_colour: u32,
    ) -> Result<Self, VideoWiringError> {
        Self::with_video_depth(panel, board, bits_per_colour.saturating_mul(3))
    }

    /// Like [`Self::with_video_in`], but takes the total number of colour wires: 24, 18, 16 or 15.
    ///
    /// # Errors
    /// If the board cannot drive this kind of panel, or cannot receive video of this depth while driving the panel.
    pub fn with_video_depth(
        panel: &Panel,
        board: &Board,
        depth_bits: u32,
    ) -> Result<Self, VideoWiringError> {
        check_possible(panel, board)?;
        let lanes = panel.link().lvds().map_or(Vec::new(), |lvds| lvds.lanes());
        let has_ddc = !video_in::takes_ddc(board.pins(), &lanes);
        let mut circuits = Circuits::of(panel, board, has_ddc);
        let inputs = input::wires(board, &lanes, depth_bits, &mut circuits.netlist)?;
        let mut wiring = Self::of(panel, board, circuits, inputs);
        wiring.warnings.splice(..0, input::warnings(board, &lanes, &wiring.inputs));
        wiring.notes.splice(..0, input::notes(board, &wiring.inputs));
        Ok(wiring)
    }

    fn of(panel: &Panel, board: &Board, circuits: Circuits<'_>, inputs: Vec<InputWire>) -> Self {
        let connector_title =
            panel.connector().map_or("pinout not given".to_owned(), |connector| {
                match connector.assumed {
                    Some(_) => format!("{} (assumed)", connector.part),
                    None => format!("socket {}", connector.part),
                }
            });
        let mut wiring = Self {
            panel_title: panel.name().to_string(),
            connector_title,
            inputs,
            ..Self::bare(board, circuits)
        };
        wiring.other_items = wiring.items_for(panel);
        wiring.warnings = wiring.warnings_for(panel);
        wiring.notes = wiring.notes_for(panel);
        let of_board = board.description().notes.iter();
        for note in of_board.filter(|note| note.applies_to(panel, !wiring.inputs.is_empty())) {
            wiring.notes.push(note.text.to_string());
            wiring.diagram_notes.extend(note.on_diagram.then(|| note.text.to_string()));
        }
        wiring.notes.push(advice::NOT_BUILT.to_owned());
        wiring
            .diagram_notes
            .push(format!("`paneldrive wiring` prints more advice. {}", advice::NOT_BUILT));
        wiring
    }

    fn bare(board: &Board, Circuits { circuits, netlist, .. }: Circuits<'_>) -> Self {
        Self {
            board: *board,
            panel_title: "An unknown panel".to_owned(),
            connector_title: "LVDS".to_owned(),
            circuits,
            netlist,
            inputs: Vec::new(),
            other_items: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            diagram_notes: Vec::new(),
        }
    }

    /// Returns the wiring for the probe design, which only reads a panel's EDID.
    pub fn of_probe(board: &Board) -> Self {
        let warning = "Connect nothing else. Most laptop LVDS plugs have the EDID supply on pin 4, its clock on 6 and its data on 7; make sure that yours does.";
        Self {
            warnings: vec![warning.to_owned()],
            notes: vec![advice::NOT_BUILT.to_owned()],
            diagram_notes: vec![advice::NOT_BUILT.to_owned()],
            ..Self::bare(board, Circuits::of_probe(board))
        }
    }

    /// The wires from the video source. Empty if there is no video source.
    pub fn inputs(&self) -> &[InputWire] {
        &self.inputs
    }

    /// Every wire to the panel.
    pub fn connections(&self) -> Vec<&Connection> {
        self.circuits.iter().flat_map(Circuit::wires).collect()
    }

    /// Returns the warnings about hazards to people or hardware.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns advice for building the adapter, other than the warnings.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The schematic, as an SVG file.
    pub fn to_svg(&self) -> String {
        svg::draw(self)
    }

    /// The parts to buy, as a CSV file.
    pub fn to_csv(&self) -> String {
        let mut items =
            vec![Item::one("board", format!("the {}", self.board.title()), "drives the panel")];
        if self.board.carrier().is_none() {
            items.extend(csv::items(&self.netlist));
        }
        csv::write(&[items, self.other_items.clone()].concat())
    }
}
